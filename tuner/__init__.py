"""A space and a way to score runs in; a frozen configuration out."""

from typing import TYPE_CHECKING, Any

from tuner.experiments import MINIMUM_RUNS, Experiment, Outcome, TuningError
from tuner.result import Tuned

if TYPE_CHECKING:
    from tuner.tuning import Tuning

__all__ = ["MINIMUM_RUNS", "Experiment", "Outcome", "Tuned", "Tuning", "TuningError"]


def __getattr__(name: str) -> Any:
    """Load Optuna and SciPy only when a tuning is wanted."""
    if name == "Tuning":
        from tuner.tuning import Tuning

        return Tuning
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
