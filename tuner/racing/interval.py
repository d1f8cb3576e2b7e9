"""The interval for the difference between two finalists."""

import numpy as np
from scipy.special import stdtrit

from tuner.history.runs import Floats
from tuner.result import Difference

CONFIDENCE = 0.95
SKEWNESS = 3
"""The term for this skewness keeps the level on exponential scores, whose own is 2, from 3 cases on."""
WIDEST = 2.5
"""The interval is at most so many times as wide as Student's. The term overshoots with very few cases."""


def difference(tuned: Floats, default: Floats, challengers: float, failed: int = 0) -> Difference:
    """The paired t interval, widened for the choice among `challengers` (Bonferroni), and for skew.

    A few cases mostly miss a long tail, and then look both better and steadier than they are. They cannot
    show the skew either, so the quantile gets the Cornish-Fisher term for a skewness of `SKEWNESS`.
    """
    gaps = tuned - default
    count, mean = len(gaps), float(gaps.mean())
    if count < 2 or failed:
        return Difference(mean, None, None, count, CONFIDENCE, failed)
    student = stdtrit(count - 1, 1 - (1 - CONFIDENCE) / (2 * max(challengers, 1)))
    quantile = min(student + SKEWNESS * (2 * student**2 + 1) / (6 * np.sqrt(count)), WIDEST * student)
    margin = float(quantile * np.hypot.reduce(gaps - mean) / np.sqrt(count * (count - 1)))
    return Difference(mean, mean - margin, mean + margin, count, CONFIDENCE)
