"""What every test of two solvers gives."""

from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class Effect:
    """How far one solver's values lie above another's.

    The interval is infinite when there are too few runs to bound it, or when failed runs decide an end.

    Attributes:
        median: The estimate of that shift.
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
