"""What a design can find, before any run is made."""

import math

import scipy

from indicators.over_tunings import LOST_FREEDOM

POWER = 0.8
ENOUGH_TUNINGS = 5
"""Fewer show too little of their luck."""


def fewest_blocks(level: float) -> int:
    """How many blocks, or instances, it takes for even a unanimous result to reach `level`."""
    return math.floor(2 - math.log2(level))


def detectable_luck(tunings: int, level: float) -> float:
    """The difference that the test over tunings finds with `POWER`, in standard deviations of tuning luck.

    Sample variances are seldom equal, so Welch's test has on average about three quarters of Student's
    degrees of freedom.
    """
    freedom = max(1.5 * (tunings - 1) - LOST_FREEDOM, tunings - 1)
    quantiles = scipy.special.stdtrit(freedom, [1 - level / 2, POWER])
    return float(quantiles.sum() * math.sqrt(2 / tunings))
