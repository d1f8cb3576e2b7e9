"""A space and a way to score runs in; a frozen configuration out."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tuner.experiments import MINIMUM_RUNS, Capping, Experiment, Outcome, TuningError
from tuner.result import Tuned

if TYPE_CHECKING:
    from tuner.racing.race_pruner import RacePruner
    from tuner.sampling.race_sampler import RaceSampler
    from tuner.tuning import Tuning

__all__ = [
    "MINIMUM_RUNS",
    "Capping",
    "Experiment",
    "Outcome",
    "RacePruner",
    "RaceSampler",
    "Tuned",
    "Tuning",
    "TuningError",
]

_HOMES = {"RacePruner": "racing.race_pruner", "RaceSampler": "sampling.race_sampler", "Tuning": "tuning"}


def __getattr__(name: str) -> Any:
    """Load Optuna and SciPy only when a tuning is wanted."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
