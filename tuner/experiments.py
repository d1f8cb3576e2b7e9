"""What a tuning asks for and what it is told."""

from dataclasses import dataclass
from typing import Literal, Protocol, get_args

from solvers.space import Value

Configuration = dict[str, Value]

MINIMUM_RUNS = 4

Goal = Literal["balanced", "mean"]
"""What to make small: a loss in which every instance has the same say, or the mean score."""
GOALS: tuple[str, ...] = get_args(Goal)


class TuningError(RuntimeError):
    """A tuning cannot go on, for instance because its first runs all failed."""


@dataclass(frozen=True)
class Experiment:
    """One run to make: a configuration on a case, which is an instance with a seed.

    Attributes:
        index: Its number, from 0.
        configuration_id: The number of its configuration, from 1.
        parameters: The values of the active parameters.
        instance: The number of its instance, from 0.
        case: The number of its case, from 0.
        seed: The seed for the solver.
        bound: With capping, the time after which the run should stop.
    """

    index: int
    configuration_id: int
    parameters: Configuration
    instance: int
    case: int
    seed: int
    bound: float | None = None


@dataclass(frozen=True)
class Outcome:
    """How a run went.

    Attributes:
        score: Lower is better. None means that the run crashed or hung.
        error: What went wrong.
        rejected: Whether the configuration must not win, nor be planned for again.
        seconds: The time that the run took, which a time budget needs.
        capped: Whether it was stopped early, so that its score is only a lower bound. That is also assumed of
            a run that reached a lowered bound.
    """

    score: float | None
    error: str | None = None
    rejected: bool = False
    seconds: float | None = None
    capped: bool = False


@dataclass(frozen=True)
class Capping:
    """Adaptive capping, for scores that are running times.

    Attributes:
        limit: The bound of a run that is not capped.
        digits: The decimal places to which a lower bound is rounded up.
    """

    limit: float
    digits: int = 2


class Experimenter(Protocol):
    """Asks for experiments and is told their outcomes: a tuning, or a run-off."""

    @property
    def done(self) -> bool:
        """Whether it has its result."""

    def ask(self) -> list[Experiment]:
        """All experiments that may run now and were not handed out before."""

    def tell(self, experiment: Experiment, outcome: Outcome) -> None:
        """Report how an experiment went, in any order."""
