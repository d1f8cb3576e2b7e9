"""Questions about single orders, asked from Python."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from solvers.compiled.decoders import decode_order, new_decoder
from solvers.compiled.jit import Integers, Order, compiled
from solvers.compiled.points import TooManyCornersError, new_points, objectives
from solvers.compiled.timing import Timing, time_corner

Answer = TypeVar("Answer")


def with_width(size: int, attempt: Callable[[int], Answer]) -> Answer:
    """Call `attempt` with room for one order's corners, and again with more if an order has more.

    Orders rarely have more corners than jobs, but nothing guarantees it.
    """
    width = size + 16
    while True:
        try:
            return attempt(width)
        except TooManyCornersError:
            width *= 4


def corners(timing: Timing, order: Order, name: str, parameters: Mapping[str, Any]) -> Integers:
    """The points that a decoder gives for the order."""

    def attempt(width: int) -> Integers:
        decoder = new_decoder(name, parameters, width)
        points = new_points(decoder.width)
        return objectives(points[: compiled(decode_order, decoder)(decoder, timing, order, points)])

    return with_width(len(order), attempt)


def corner_times(timing: Timing, order: Order, earliness: int) -> Integers:
    """The completion times of the order's corner with that earliness."""
    completion = np.zeros(len(order), np.int64)
    compiled(time_corner)(timing, order, earliness, completion)
    return completion
