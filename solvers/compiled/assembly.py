"""Puts the compiled parts of each solver together."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from solvers.catalog import decoder_of, revision_of
from solvers.compiled.archive import Archive, new_archive
from solvers.compiled.decoders import new_decoder
from solvers.compiled.evolution import loop
from solvers.compiled.evolution.crowding import new_crowding
from solvers.compiled.evolution.decoded import new_decoded
from solvers.compiled.evolution.indicator import new_indicator
from solvers.compiled.evolution.margins import new_margins
from solvers.compiled.evolution.roles import new_pool
from solvers.compiled.evolution.timed import new_timed
from solvers.compiled.jit import compiled
from solvers.compiled.memetic import search as memetic
from solvers.compiled.memetic_1 import search as memetic_1
from solvers.compiled.timing import Timing

# Past this size revision 1 of memetic caps its decoder: all corners would cost more than the search itself.
_EXACT_UP_TO = 1000
_CAP = 32


class Search(NamedTuple):
    """A solver ready to run. `advance(archive, steps, evaluations)` is that of its loop."""

    advance: Callable[[Archive, int, int], int]
    archive: Archive


def assemble(solver: str, timing: Timing, parameters: Mapping[str, Any], seed: int, width: int) -> Search:
    """`width` is the room for one order's corners."""
    size, timed = len(timing.jobs), solver == "nsga2"
    search: Any
    advance: Any
    if solver != "memetic":
        search, advance = _evolution(solver, timing, parameters, seed, width), loop.advance
        width = search.pool.points.shape[1]
    elif revision_of(parameters) == 1:
        decoder = new_decoder("exact" if size <= _EXACT_UP_TO else "an-capped", {"max_points": _CAP}, width)
        search, advance = memetic_1.new_memetic(decoder, timing, parameters, seed), memetic_1.advance
        width = decoder.width
    else:
        search, advance = memetic.new_memetic(timing, parameters, seed, width), memetic.advance
        width = len(search.breeder.points)
    return Search(partial(compiled(advance, search), search), new_archive(size, width, timed=timed))


def _evolution(
    solver: str, timing: Timing, parameters: Mapping[str, Any], seed: int, width: int
) -> loop.Evolution:
    population, timed = parameters["population"], solver == "nsga2"
    encoding: Any
    survival: Any
    if timed:
        encoding, width = new_timed(timing, parameters), 1
    else:
        decoder = new_decoder(decoder_of(solver, parameters), parameters, width)
        encoding, width = new_decoded(decoder, timing, parameters), decoder.width
    if solver != "dibea":
        survival = new_crowding(population, width)
    elif revision_of(parameters) == 1:
        survival = new_indicator(population, width, parameters["kappa"])
    else:
        survival = new_margins(population, width)
    pool = new_pool(population, len(timing.jobs), width, timed=timed)
    return loop.new_evolution(encoding, survival, pool, parameters, seed)
