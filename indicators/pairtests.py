"""What every test of two solvers gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class Effect:
    """How far one solver's values lie above another's.

    The interval is infinite when there are too few runs to bound it, or when failed runs decide an end.

    Attributes:
        median: The estimate of the median difference between a run of each on the same instance.
        low: The lower end of its confidence interval.
        high: The upper end.
        wins: The share of comparisons in which the first solver has the lower value, with ties as half.
    """

    median: float
    low: float
    high: float
    wins: float

    def reversed(self) -> "Effect":
        """The same effect, seen from the other solver."""
        return Effect(0.0 - self.median, 0.0 - self.high, 0.0 - self.low, 1 - self.wins)


class PairTest(Protocol):
    """A two-sided test that looks at two solvers alone. An infinite value stands for a failed run.

    Attributes:
        p_value: Not corrected for other pairs.
        direction: Negative when the first solver has the lower values.
        least_p: The least p-value that samples of this size can give.
    """

    p_value: float
    direction: float
    least_p: float

    def effect(self, level: float) -> Effect:
        """The shifts that the test accepts at `level`. They leave out 0 exactly when the test rejects."""


def joint_effect(effects: Sequence[Effect], wins: float, *, is_shown: bool) -> Effect:
    """The effect of tests that must all agree: the first's estimate, and the span of all intervals."""
    ends = [end for effect in effects for end in (effect.low, effect.high)] + [0.0] * (not is_shown)
    return Effect(effects[0].median, min(ends), max(ends), wins)
