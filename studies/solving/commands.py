"""The functions behind `paretune solve` and `paretune decode`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import solvers
from instances import Instance, ReadOptions, read_instance
from instances.decoding import Notify
from instances.reading import NO_OPTIONS
from solvers.space import Value
from studies.model.errors import InputError, StudyError
from studies.solving.output import check_out, write_solution
from studies.solving.picking import Pick, UnmetCap, choose
from studies.solving.settings import run_budget, run_configuration
from studies.solving.solution import Solution

KNEE = Pick()


class CapError(StudyError):
    """A cap on tardiness was not met. `solution` holds the front, with its least tardy schedule chosen."""

    def __init__(self, message: str, solution: Solution) -> None:
        super().__init__(message)
        self.solution = solution


def solve_file(
    file: str | Path | Instance,
    *,
    solver: str | None = None,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int = 1,
    parameters: Mapping[str, Value] | None = None,
    configs: str | Path | None = None,
    options: ReadOptions = NO_OPTIONS,
    pick: Pick = KNEE,
    out: str | Path | None = None,
    notify: Notify | None = None,
) -> Solution:
    """Search for the front of a list of jobs, and choose one schedule from it.

    Args:
        file: A file of jobs, or an Instance.
        solver: A built-in solver. By default it is memetic.
        seconds: The CPU seconds to spend. By default they are N/100, for N jobs.
        evaluations: A budget of evaluations instead.
        seed: Decides every random choice.
        parameters: Values that replace those of `configs`.
        configs: A configs.json. Without it, the tuned values that ship with paretune are used.
        options: How to read the file.
        pick: Which schedule to choose. If its cap is not met, the files are written even so, and CapError is
            raised.
        out: A folder for the front, the schedule and a page.
        notify: Is called with each notice.
    """
    instance = _prepare(file, options, out, notify)
    budget = run_budget(instance.size, seconds, evaluations)
    name, values = run_configuration(solver, instance.size, configs, parameters or {}, notify or _ignore)
    result = solvers.solve(instance, name, budget=budget, parameters=values, seed=seed)
    return _finish(instance, result, {"solver": name, "seed": seed, "parameters": values}, pick, out)


def decode_file(
    file: str | Path | Instance,
    order: Sequence[int] | None = None,
    *,
    decoder: str = "an",
    parameters: Mapping[str, Value] | None = None,
    options: ReadOptions = NO_OPTIONS,
    pick: Pick = KNEE,
    out: str | Path | None = None,
    notify: Notify | None = None,
) -> Solution:
    """The trade-offs of one order of the jobs.

    `file`, `options`, `pick`, `out` and `notify` are as in `solve_file`.

    Args:
        order: Positions in the file, from 1. None is the file's own order.
        decoder: The decoder that turns the order into schedules.
        parameters: May hold n_alpha for the decoder ws, or max_points for an-capped.
    """
    instance = _prepare(file, options, out, notify)
    jobs = range(1, instance.size + 1) if order is None else order
    _check_order(jobs, instance.size)
    result = solvers.decode(instance, np.array(jobs, dtype=np.int64) - 1, decoder, parameters=parameters)
    return _finish(instance, result, {"decoder": decoder, "parameters": dict(parameters or {})}, pick, out)


def _ignore(_notice: str) -> None:
    """Stands in for `notify` when the caller wants no notices."""


def _prepare(
    file: str | Path | Instance, options: ReadOptions, out: str | Path | None, notify: Notify | None
) -> Instance:
    if out is not None:
        check_out(Path(out), None if isinstance(file, Instance) else Path(file))
    return file if isinstance(file, Instance) else read_instance(file, options, notify=notify)


def _finish(
    instance: Instance, result: solvers.Result, settings: dict[str, Any], pick: Pick, out: str | Path | None
) -> Solution:
    try:
        solution = Solution(instance, result, settings, pick, choose(instance, result, pick))
    except UnmetCap as error:
        nearest = _finish(instance, result, settings, Pick(max_tardiness=error.least), out)
        remedy = "search for longer" if "solver" in settings else "try another order"
        raise CapError(f"{error}, so that one is chosen. Raise the cap, or {remedy}", nearest) from None
    if out is not None:
        write_solution(solution, Path(out))
    return solution


def _check_order(order: Sequence[int], size: int) -> None:
    jobs, counts = range(1, size + 1), Counter(order)
    faults = (
        *(f"there is no job {job}" for job in counts if job not in jobs),
        *(f"job {job} is listed more than once" for job, count in counts.items() if count > 1),
        *(f"job {job} is missing" for job in jobs if job not in counts),
    )
    if faults:
        raise InputError(f"the order must list each job from 1 to {size} once, but {faults[0]}")
