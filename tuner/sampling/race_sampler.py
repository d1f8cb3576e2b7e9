"""paretune's own Optuna sampler."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from optuna import Study
from optuna.distributions import BaseDistribution
from optuna.pruners import WilcoxonPruner
from optuna.samplers import BaseSampler
from optuna.trial import FrozenTrial, TrialState

from solvers.space import Space
from tuner.experiments import Configuration
from tuner.history import plain_study
from tuner.history.tuning_study import WAVE, Wave
from tuner.params import DEFAULT_PARAMS
from tuner.sampling import mixture
from tuner.sampling.proposal import Situation
from tuner.sampling.thompson import thompson
from tuner.surrogates.distributions import as_parameter, constant_distributions, to_optuna
from tuner.surrogates.encoding import Encoding, Point
from tuner.surrogates.gaussian_process import one_thread
from tuner.surrogates.notes import Arrays
from tuner.surrogates.of_plain_study import domains_of, plain_posterior
from tuner.surrogates.of_tuning import Carried, TuningView, view_of

CENTRE = Carried("centre")


class NoProposal(Exception):
    """The sampler has no other configuration for this wave."""


@dataclass
class _Offers:
    """The proposals that are left for one wave of a tuning, and the one that the latest trial got."""

    domains: dict[str, BaseDistribution]
    wave: int = 0
    left: Iterator[Point] | None = None
    latest: tuple[int, Configuration] | None = None


_offers: WeakKeyDictionary[Study, _Offers] = WeakKeyDictionary()


class RaceSampler(BaseSampler):
    """Proposes trials from a Gaussian process, which it fits to the differences within shared cases.

    It reads only the study. In a plain study with one objective, a step is a case if the pruner is a
    `RacePruner` or a `WilcoxonPruner`, or if a trial's value is the mean or the sum of its reports. Otherwise
    it fits the trials' values, and a pruned or failed trial counts as the worst. The first 10 trials are
    random, and beyond 200 the best and the latest 100 are used. A proposal depends only on the seed, the
    trial's number and the finished trials, so a stored study resumes exactly.

    The study of a `Tuning` also holds the space's conditions and forbidden rules, and the sampler keeps to
    them. A subclass may change any value that `sample_relative` returns.

    Args:
        seed: Decides every random choice, in a `Tuning` together with that one's seed. Without it, a plain
            study draws one.
        spread: Whether parameters that seem not to matter keep being varied over their whole range.

    Example:
        >>> import optuna
        >>> study = optuna.create_study(sampler=RaceSampler(seed=1))
        >>> study.optimize(lambda trial: (trial.suggest_float("x", -5, 5) - 2) ** 2, n_trials=30)
        >>> round(study.best_params["x"])
        2
    """

    def __init__(self, seed: int | None = None, *, spread: bool = True) -> None:
        self._seed, self._spread = seed, spread
        self._entropy = np.random.SeedSequence(seed).entropy

    def infer_relative_search_space(self, study: Study, trial: FrozenTrial) -> dict[str, BaseDistribution]:
        """A tuning's parameters with constant bounds, or else all that a completed trial had."""
        if len(study.directions) > 1:
            raise ValueError("RaceSampler takes a study with one objective.")
        if view := _tuning_of(study, trial):
            return dict(_offers_of(study, view).domains)
        ended = study.get_trials(deepcopy=False, states=plain_study.ENDED)
        completed = [each for each in ended if each.state == TrialState.COMPLETE]
        telling = ended if completed and _steps_are_cases(study, ended) else completed
        return domains_of(telling) if len(telling) >= DEFAULT_PARAMS.startup_trials else {}

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        """A value for each parameter of `search_space`, or in a tuning for each that is active."""
        if view := _tuning_of(study, trial):
            proposal = self._proposal(study, trial, view)
            return {name: value for name, value in proposal.items() if name in search_space}
        if not search_space:
            return {}
        ended = study.get_trials(deepcopy=False, states=plain_study.ENDED)
        trials = plain_study.modelled(study, ended, DEFAULT_PARAMS.most_modelled)
        read = plain_study.runs_of_cases if _steps_are_cases(study, ended) else plain_study.runs_of_values
        with one_thread():
            posterior = plain_posterior(trials, read(study, trials), search_space)
            rng = self._generator(None, trial.number)
            rows = thompson(Situation(posterior, rng, self._spread), None, 1)
        point = next(chain(posterior.encoding.decode(rows), posterior.encoding.uniform(rng)))
        return {name: to_optuna(point.parameters[name], domain) for name, domain in search_space.items()}

    def sample_independent(
        self, study: Study, trial: FrozenTrial, param_name: str, param_distribution: BaseDistribution
    ) -> Any:
        """In a tuning, that parameter of the trial's proposal if it still fits. Otherwise a random value."""
        domain: Any = param_distribution
        if view := _tuning_of(study, trial):
            proposal = self._proposal(study, trial, view)
            value = proposal.get(param_name)
            if param_name in proposal and (hasattr(domain, "choices") or domain.low <= value <= domain.high):
                return value
        rng = self._generator(view, trial.number, zlib.crc32(param_name.encode(errors="replace")))
        point = next(Encoding(Space((as_parameter(param_name, domain),))).uniform(rng))
        return to_optuna(point.parameters[param_name], domain)

    def _generator(self, tuning: TuningView | None, *key: int) -> np.random.Generator:
        entropy = self._entropy
        if tuning:
            entropy = tuning.setup.seed if self._seed is None else [tuning.setup.seed, self._seed]
        return np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=key))

    def _proposal(self, study: Study, trial: FrozenTrial, view: TuningView) -> Configuration:
        """The wave's next offer that is not in it yet."""
        offers, wave = _offers_of(study, view), trial.user_attrs[WAVE]
        if offers.latest is None or offers.latest[0] != trial.number:
            if offers.left is None or offers.wave != wave["number"]:
                offers.wave, offers.left = wave["number"], self._offers_for(study, view, wave)
            posterior = view.posterior(study)
            barred = {each - 1 for each in wave["taken"]} | (posterior.rejected if posterior else set())
            if (
                point := next((each for each in offers.left if view.number(each) not in barred), None)
            ) is None:
                raise NoProposal
            offers.latest = trial.number, point.parameters
        return offers.latest[1]

    def _offers_for(self, study: Study, view: TuningView, wave: Wave) -> Iterator[Point]:
        """Each wave has its own random numbers, so it makes no difference which ones the notes answered."""
        number, is_final, encoding = wave["number"], wave["stage"] == "final", view.setup.encoding
        rng, anywhere = self._generator(view, number), encoding.uniform(self._generator(view, number, 1))
        posterior = view.posterior(study)
        if posterior is None or not encoding.axes:
            return chain(encoding.decode(mixture.opening(view.setup, wave["room"], rng)), anywhere)
        situation, centre = Situation(posterior, rng, self._spread, is_final), CENTRE.before(study, number)

        def work_out() -> Arrays:
            if is_final:
                return {"rows": mixture.finalists(situation, centre)}
            return {"rows": mixture.wave(situation, centre, wave["room"])}

        rows = posterior.recall(f"proposals for wave {number}", work_out)["rows"]
        CENTRE.hand_on(study, number, centre, rows[0])
        return chain(encoding.decode(rows), () if is_final else anywhere)


def _tuning_of(study: Study, trial: FrozenTrial) -> TuningView | None:
    return view_of(study) if WAVE in trial.user_attrs else None


def _offers_of(study: Study, view: TuningView) -> _Offers:
    if study not in _offers:
        _offers[study] = _Offers(constant_distributions(view.setup.encoding))
    return _offers[study]


def _steps_are_cases(study: Study, ended: list[FrozenTrial]) -> bool:
    if isinstance(study.pruner, plain_study.CasePruner | WilcoxonPruner):
        return all(trial.intermediate_values for trial in ended if trial.state == TrialState.COMPLETE)
    return plain_study.values_are_of_cases(ended)
