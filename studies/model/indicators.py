"""The quality indicators by name, and which of them a study has."""

from collections.abc import Sequence

from indicators.fronts import MOST_FOR_VOLUME
from studies.model.errors import InputError
from studies.model.notices import suggest

HYPERVOLUME, EPSILON, IGD_PLUS, SEGMENTS = "hv_difference", "epsilon", "igd_plus", "segment_hv_difference"
VALUE = "value"
INDICATOR_NAMES = {
    HYPERVOLUME: "hypervolume difference",
    EPSILON: "additive epsilon",
    IGD_PLUS: "IGD+",
    SEGMENTS: "segment hypervolume difference",
    VALUE: "objective value",
}


def indicators_for(objectives: int, segments: bool = False) -> list[str]:
    """The indicators of a study with so many objectives. The first decides, unless the user names another."""
    if objectives == 1:
        return [VALUE]
    if objectives > MOST_FOR_VOLUME:
        return [IGD_PLUS, EPSILON]
    return [HYPERVOLUME, EPSILON, IGD_PLUS, *[SEGMENTS] * (segments and objectives == 2)]


def check_indicator(name: str | None, available: Sequence[str], setting: str) -> None:
    """Refuse a deciding indicator that the study does not have. `setting` is where the user named it."""
    if name is None or name in available:
        return
    if name not in INDICATOR_NAMES:
        raise InputError(f"{setting}: unknown indicator {name!r}.{suggest(name, available)}")
    needs = {
        SEGMENTS: "a study with two objectives and compare.segments = true",
        HYPERVOLUME: f"2 to {MOST_FOR_VOLUME} objectives",
        VALUE: "a single objective",
    }.get(name, "two objectives or more")
    raise InputError(f"{setting}: {name!r} needs {needs}. Choose from: {', '.join(available)}.")
