"""The encoding of the decoder-based solvers: a genotype is an order, and a decoder gives its points."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.compiled.decoders import decode_order
from solvers.compiled.evolution.roles import EVALUATE, FOUND, MUTATE, RECOMBINE, Pool
from solvers.compiled.operators import reinsert, swap, two_point
from solvers.compiled.rng import Generator, two_below, uniform
from solvers.compiled.timing import Timing


class Decoded(NamedTuple):
    decoder: Any
    timing: Timing
    between: bool
    swap_share: float
    missing: NDArray[np.uint8]


def new_decoded(decoder: Any, timing: Timing, parameters: Mapping[str, Any]) -> Decoded:
    total = parameters["swap_weight"] + parameters["reinsert_weight"]
    between = parameters["crossover"] == "between"
    return Decoded(
        decoder, timing, between, parameters["swap_weight"] / total, np.zeros(len(timing.jobs), np.uint8)
    )


@FOUND.played_by(Decoded)
def found(encoding: Decoded, pool: Pool, slot: int, rng: Generator) -> None:
    """The order is the whole genotype."""


@RECOMBINE.played_by(Decoded)
def recombine(
    encoding: Decoded, pool: Pool, parent: int, mate: int, start: int, stop: int, child: int
) -> None:
    orders = pool.orders
    two_point(orders[parent], orders[mate], start, stop, encoding.between, orders[child], encoding.missing)


@MUTATE.played_by(Decoded)
def mutate(encoding: Decoded, pool: Pool, slot: int, rng: Generator) -> bool:
    order = pool.orders[slot]
    if len(order) < 2:
        return False
    first, second = two_below(rng, len(order))
    if uniform(rng) < encoding.swap_share:
        swap(order, first, second)
    else:
        reinsert(order, first, second)
    return True


@EVALUATE.played_by(Decoded)
def evaluate(encoding: Decoded, pool: Pool, slot: int) -> int:
    return decode_order(encoding.decoder, encoding.timing, pool.orders[slot], pool.points[slot])
