"""The weighted-sum decoder: optimal timings at the weights i / (n_alpha - 1), both ends included."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from solvers.compiled.decoders import DECODE
from solvers.compiled.jit import Records
from solvers.compiled.points import put
from solvers.compiled.timing import Timing, least_earliness, least_tardiness, weighted


class WeightedSum(NamedTuple):
    width: int


def new(parameters: Mapping[str, Any], width: int) -> WeightedSum:
    return WeightedSum(parameters["n_alpha"])


@DECODE.played_by(WeightedSum)
def decode(decoder: WeightedSum, timing: Timing, points: Records) -> int:
    last, end = least_earliness(timing), least_tardiness(timing)
    put(points, 0, last)
    count, steps = 1, decoder.width - 1
    for step in range(1, steps + 1):
        if last[0] == end[0]:
            break
        point = weighted(timing, steps - step, step) if step < steps else end
        if point[0] != last[0]:
            put(points, count, point)
            count, last = count + 1, point
    return count
