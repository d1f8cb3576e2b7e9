"""What a walk is told: the parameters for the sectors, and fixed values for the anchors.

The hypervolume hardly sees the ends of the front or its least sum, so a tuning would starve the anchors.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple, get_type_hints

ANCHORS_SHARE = 0.35  # of the work
ANCHORS_SLOTS = 320
ANCHORED = {
    "relax_rate": 0.1,
    "crossover_rate": 0.6,
    "kicks": 0.5,
    "kick": 5,
    "kick_span": 24,
    "temperature": 0.1,
    "patience": 6,
    "span": 24,
    "far_work": 2,
    "reach": 6,
    "polish": 0,
}


class Settings(NamedTuple):
    relax_rate: float
    crossover_rate: float
    kicks: float
    kick: int
    kick_span: int
    temperature: float
    patience: int
    span: int
    far_work: float
    reach: int
    polish: int


def new_settings(parameters: Mapping[str, Any]) -> Settings:
    return Settings(*(kind(parameters[name]) for name, kind in get_type_hints(Settings).items()))
