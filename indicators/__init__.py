"""Fronts in; numbers and verdicts out. Every objective is minimised, and lower values are better."""

from indicators.attainment import attained_share, attainment_surface
from indicators.comparison import (
    Comparison,
    Pair,
    compare_instances,
    compare_paired,
    compare_tunings,
    compare_unpaired,
)
from indicators.fronts import FrontError, nondominated
from indicators.pairtests import Effect
from indicators.reference import Reference
from indicators.robust import RobustReference

__all__ = [
    "Comparison",
    "Effect",
    "FrontError",
    "Pair",
    "Reference",
    "RobustReference",
    "attained_share",
    "attainment_surface",
    "compare_instances",
    "compare_paired",
    "compare_tunings",
    "compare_unpaired",
    "nondominated",
]
