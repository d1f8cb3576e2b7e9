"""The posterior of a study that a user drives with `study.optimize`."""

from collections.abc import Mapping, Sequence
from typing import Any

from optuna.distributions import BaseDistribution
from optuna.trial import FrozenTrial

from solvers.space import Space
from tuner.history.runs import Runs
from tuner.surrogates.distributions import as_parameter, from_optuna
from tuner.surrogates.encoding import Encoding
from tuner.surrogates.posterior import Posterior
from tuner.surrogates.setup import Setup


def domains_of(trials: Sequence[FrozenTrial]) -> dict[str, BaseDistribution]:
    """Every parameter that one of `trials` had a choice of, with its latest distribution."""
    domains = {name: domain for trial in trials for name, domain in trial.distributions.items()}
    return {name: domains[name] for name in sorted(domains) if not domains[name].single()}


def plain_posterior(
    trials: Sequence[FrozenTrial], runs: Runs, domains: Mapping[str, BaseDistribution], **fitting: Any
) -> Posterior:
    """Each of `trials` is a configuration of its own, even if another has the same parameters."""
    encoding = Encoding(Space(tuple(as_parameter(name, domain) for name, domain in domains.items())))
    points = [encoding.encode(from_optuna(trial.params, domains)) for trial in trials]
    return Posterior(Setup(encoding, int(runs.instance.max()) + 1), points, runs, **fitting)
