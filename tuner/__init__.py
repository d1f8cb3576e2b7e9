"""A space and a way to score runs in; a frozen configuration out."""

from tuner.experiments import Experiment, Outcome, TuningError
from tuner.result import Tuned

__all__ = ["Experiment", "Outcome", "Tuned", "TuningError"]
