"""The Aneja-Nair decoder (Management Science 25, 1979): every corner, by timing at each segment's normal."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from solvers.compiled.decoders import DECODE
from solvers.compiled.jit import Records, inline
from solvers.compiled.points import TooManyCornersError, get, put
from solvers.compiled.timing import Timing, least_earliness, least_tardiness, weighted


class AnejaNair(NamedTuple):
    width: int


def new(parameters: Mapping[str, Any], width: int) -> AnejaNair:
    return AnejaNair(width)


@inline
def corner_between(timing: Timing, left: tuple[int, int], right: tuple[int, int]) -> tuple[int, int]:
    """A corner between two others. If there is none it is `left`, since ties go to less earliness."""
    return weighted(timing, left[1] - right[1], right[0] - left[0])


@DECODE.played_by(AnejaNair)
def decode(decoder: AnejaNair, timing: Timing, points: Records) -> int:
    # points[:count] are final. points[waiting:] are corners found further right, the nearest first.
    put(points, 0, least_earliness(timing))
    count, waiting = 1, decoder.width
    if least_tardiness(timing)[0]:
        waiting -= 1
        put(points, waiting, least_tardiness(timing))
    while waiting < decoder.width:
        left, right = get(points, count - 1), get(points, waiting)
        found = corner_between(timing, left, right)
        if found[0] == left[0]:
            put(points, count, right)
            count, waiting = count + 1, waiting + 1
        elif waiting == count:
            raise TooManyCornersError
        else:
            waiting -= 1
            put(points, waiting, found)
    return count
