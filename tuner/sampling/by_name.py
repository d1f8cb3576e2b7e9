"""The samplers that a tuning can be given by name. Importing this module loads none of them."""

import warnings
from importlib.util import find_spec
from typing import TYPE_CHECKING, Literal, get_args

from solvers.space import ParameterError, suggest

if TYPE_CHECKING:
    from optuna.samplers import BaseSampler

SamplerName = Literal["race", "tpe", "cmaes", "gp", "random"]
SAMPLER_NAMES: tuple[str, ...] = get_args(SamplerName)
PACKAGES = {"cmaes": "cmaes", "gp": "torch"}


def check_sampler(choice: "str | BaseSampler") -> None:
    """Raise ParameterError unless there is such a sampler, and all that it needs is installed."""
    name = choice if isinstance(choice, str) else _name_of(choice)
    if name not in SAMPLER_NAMES:
        raise ParameterError(f"unknown sampler {name!r}.{suggest(name, SAMPLER_NAMES)}")
    if name in PACKAGES and find_spec(PACKAGES[name]) is None:
        raise ParameterError(
            f"the sampler {name!r} needs the package {PACKAGES[name]}. "
            f"Install it with: pip install {PACKAGES[name]}"
        )


def _name_of(sampler: object) -> str:
    """The name of a sampler that needs the same packages."""
    from optuna import samplers

    if not isinstance(sampler, samplers.BaseSampler):
        return str(sampler)
    kinds = {"cmaes": samplers.CmaEsSampler, "gp": samplers.GPSampler}
    return next((name for name, kind in kinds.items() if isinstance(sampler, kind)), "race")


def make_sampler(choice: "str | BaseSampler", seed: int) -> "BaseSampler":
    """The sampler of that name, set up for conditional spaces, or else `choice` itself, once checked."""
    from optuna import samplers

    from tuner.sampling.race_sampler import RaceSampler

    check_sampler(choice)
    if isinstance(choice, samplers.BaseSampler):
        return choice
    if choice == "race":
        return RaceSampler()
    if choice == "random":
        return samplers.RandomSampler(seed=seed)
    with warnings.catch_warnings(action="ignore"):  # Optuna calls some of these options experimental.
        # The trials still running are the best ones, which a "constant liar" would take for the worst.
        tpe = samplers.TPESampler(seed=seed, multivariate=True, group=True, constant_liar=False)
        if choice == "tpe":
            return tpe
        # TPE chooses what these two cannot: conditional parameters, and for CMA-ES the categorical ones.
        kind = samplers.CmaEsSampler if choice == "cmaes" else samplers.GPSampler
        return kind(seed=seed, independent_sampler=tpe, warn_independent_sampling=False)
