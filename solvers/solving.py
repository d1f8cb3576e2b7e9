"""The entry points. They import numba only when called."""

import time
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from instances import Instance, generate_bky
from solvers.budget import Budget
from solvers.catalog import DECODER_NAMES, REVISION, decoder_space, fitting_revision, space_for
from solvers.result import Genotypes, Result
from solvers.space import ParameterError, Value

DEFAULT_SOLVER = "memetic"


def solve(
    instance: Instance,
    solver: str | None = None,
    *,
    budget: Budget,
    parameters: Mapping[str, Value] | None = None,
    seed: int = 1,
    checkpoints: Sequence[float] = (),
) -> Result:
    """Run a solver and return every non-dominated point that it met.

    Args:
        instance: The jobs.
        solver: One of `SOLVER_NAMES`. By default it is the latest revision of memetic.
        budget: What it may spend. A budget of `result.evaluations` repeats any run exactly.
        parameters: Those that are left out take their defaults. For a solver that is named, that of
            `revision` is 1, so that a stored configuration keeps its search.
        seed: Decides every random choice.
        checkpoints: Rising fractions of the budget at which to keep the front.
    """
    given = parameters or {}
    if solver is None:
        solver, given = DEFAULT_SOLVER, {REVISION: fitting_revision(DEFAULT_SOLVER, given), **given}
    values = space_for(solver, given).complete(given)
    if not all(earlier < later for earlier, later in pairwise([0, *checkpoints, 1])):
        raise ParameterError(f"checkpoints must be rising fractions between 0 and 1, not {list(checkpoints)}")

    from solvers.compiled.assembly import assemble
    from solvers.compiled.orders import with_width
    from solvers.compiled.timing import new_timing
    from solvers.runner import Runner

    timing, spent = new_timing(instance), 0.0

    def attempt(width: int) -> Result:
        nonlocal spent
        runner = Runner(assemble(solver, timing, values, seed, width), spent)
        try:
            return runner.run(instance, budget, checkpoints)
        finally:
            spent = runner.seconds

    return with_width(instance.size, attempt)


def decode(
    instance: Instance,
    order: ArrayLike,
    decoder: str = "an",
    *,
    parameters: Mapping[str, Value] | None = None,
) -> Result:
    """The trade-offs of one order of the jobs.

    Args:
        instance: The jobs.
        order: Their numbers, from 0.
        decoder: One of `DECODER_NAMES`.
        parameters: May hold n_alpha for the decoder ws, or max_points for an-capped.
    """
    values = decoder_space(decoder).complete(parameters or {})
    if not np.array_equal(np.sort(np.ravel(order)), np.arange(instance.size)):
        raise ParameterError(f"the order must name each of the {instance.size} jobs of {instance.name} once")

    from solvers.compiled.orders import corners
    from solvers.compiled.timing import new_timing

    timing, orders = new_timing(instance), np.array(order, np.uint32).reshape(1, -1)
    corners(timing, orders[0, :1], decoder, values)  # compiles, before the clock starts
    started = time.thread_time()
    points = corners(timing, orders[0], decoder, values)
    genotypes = Genotypes(np.zeros(len(points), np.int64), orders, np.zeros((1, 0), np.int64))
    return Result(instance, points, 1, time.thread_time() - started, float(len(points)), (), genotypes)


def warm_up(solver: str, revision: int = 1) -> None:
    """Compile a `solver`'s `revision`, or load it from the cache. `solve` does so before its clock starts."""
    (instance,) = generate_bky(3, 1, 0)
    choices = [{"decoder": name} for name in DECODER_NAMES] if solver == "dibea" else [{}]
    for parameters in choices:
        solve(instance, solver, budget=Budget(evaluations=1), parameters={REVISION: revision, **parameters})
