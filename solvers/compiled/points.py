"""Arrays of (earliness, tardiness) points, each with the number of the genotype it belongs to."""

import numpy as np

from solvers.compiled.jit import Integers, Records, inline, records


class TooManyCornersError(Exception):
    """An order has more corners than its array holds. The caller starts again with a wider one."""


def new_points(shape: int | tuple[int, int]) -> Records:
    return records(shape, earliness=np.int64, tardiness=np.int64, owner=np.int64)


def objectives(points: Records) -> Integers:
    """The points as a plain array of two columns."""
    return np.column_stack((points["earliness"], points["tardiness"]))


@inline
def put(points: Records, index: int, point: tuple[int, int]) -> None:
    points[np.uint64(index)].earliness, points[np.uint64(index)].tardiness = point


@inline
def get(points: Records, index: int) -> tuple[int, int]:
    return points[np.uint64(index)].earliness, points[np.uint64(index)].tardiness
