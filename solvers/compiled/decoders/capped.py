"""Aneja-Nair with a limit on points, always splitting the widest gap next.

A gap is the Euclidean distance between neighbouring points, with each objective scaled by the order's range.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.compiled.decoders import DECODE
from solvers.compiled.decoders.aneja_nair import corner_between
from solvers.compiled.jit import Floats, Records, inline
from solvers.compiled.points import get, put
from solvers.compiled.timing import Timing, least_earliness, least_tardiness


class Capped(NamedTuple):
    width: int
    gaps: Floats  # the squared gap to the right of each point; 0 once it is known to hide no corner


def new(parameters: Mapping[str, Any], width: int) -> Capped:
    return Capped(parameters["max_points"], np.zeros(parameters["max_points"]))


@DECODE.played_by(Capped)
def decode(decoder: Capped, timing: Timing, points: Records) -> int:
    start, end, gaps = least_earliness(timing), least_tardiness(timing), decoder.gaps
    put(points, 0, start)
    if end[0] == 0:
        return 1
    put(points, 1, end)
    scale = 1 / end[0], 1 / (start[1] - end[1])
    gaps[0], gaps[1], count = 2.0, 0.0, 2
    while count < decoder.width:
        widest = 0
        for index in range(1, count):
            if gaps[index] > gaps[widest]:
                widest = index
        if gaps[widest] == 0:
            break
        left, right = get(points, widest), get(points, widest + 1)
        found = corner_between(timing, left, right)
        if found[0] == left[0]:
            gaps[widest] = 0
            continue
        for index in range(count, widest + 1, -1):
            points[index], gaps[index] = points[index - 1], gaps[index - 1]
        put(points, widest + 1, found)
        gaps[widest], gaps[widest + 1] = _gap(left, found, scale), _gap(found, right, scale)
        count += 1
    return count


@inline
def _gap(left: tuple[int, int], right: tuple[int, int], scale: tuple[float, float]) -> float:
    return ((right[0] - left[0]) * scale[0]) ** 2 + ((left[1] - right[1]) * scale[1]) ** 2
