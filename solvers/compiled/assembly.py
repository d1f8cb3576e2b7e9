"""Puts the compiled parts of each solver together."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from solvers.catalog import decoder_of
from solvers.compiled.archive import Archive, new_archive
from solvers.compiled.decoders import new_decoder
from solvers.compiled.evolution import loop
from solvers.compiled.evolution.crowding import new_crowding
from solvers.compiled.evolution.decoded import new_decoded
from solvers.compiled.evolution.indicator import new_indicator
from solvers.compiled.evolution.roles import new_pool
from solvers.compiled.evolution.timed import new_timed
from solvers.compiled.jit import compiled
from solvers.compiled.memetic import search as memetic
from solvers.compiled.timing import Timing

# Past this size the memetic solver caps its decoder: all corners would cost more than the search itself.
_EXACT_UP_TO = 1000
_CAP = 32


class Search(NamedTuple):
    """A solver ready to run. `advance(archive, steps, evaluations)` is that of its loop."""

    advance: Callable[[Archive, int, int], int]
    archive: Archive


def assemble(solver: str, timing: Timing, parameters: Mapping[str, Any], seed: int, width: int) -> Search:
    """`width` is the room for one order's corners."""
    size = len(timing.jobs)
    if solver == "memetic":
        decoder = new_decoder("exact" if size <= _EXACT_UP_TO else "an-capped", {"max_points": _CAP}, width)
        walkers = memetic.new_memetic(decoder, timing, parameters, seed)
        archive = new_archive(size, decoder.width, timed=False)
        return Search(partial(compiled(memetic.advance, walkers), walkers), archive)

    population, timed = parameters["population"], solver == "nsga2"
    encoding: Any
    if timed:
        encoding, width = new_timed(timing, parameters), 1
    else:
        decoder = new_decoder(decoder_of(solver, parameters), parameters, width)
        encoding, width = new_decoded(decoder, timing, parameters), decoder.width
    survival = (
        new_indicator(population, width, parameters["kappa"])
        if solver == "dibea"
        else new_crowding(population, width)
    )
    evolution = loop.new_evolution(
        encoding, survival, new_pool(population, size, width, timed=timed), parameters, seed
    )
    return Search(
        partial(compiled(loop.advance, evolution), evolution), new_archive(size, width, timed=timed)
    )
