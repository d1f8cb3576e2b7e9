"""A run as a small immutable request, and what a worker does with one."""

import time
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import moocore
import numpy as np

import solvers
from instances import Instance
from solvers import Budget
from solvers.space import Value
from studies.external import OpaqueInstance, OwnSolver, RunFailed
from studies.running.machine import Machine, this_machine
from studies.storage.fronts import Fronts, pack
from studies.storage.records import RunKey, RunResult

Solver = str | OwnSolver
"""A built-in solver's name, or a user's own solver."""


@dataclass(frozen=True, slots=True)
class RunRequest:
    """All that a worker needs for one run. Time-bounded runs that share a `block` are compared in pairs."""

    key: RunKey
    solver: Solver
    instance: Instance | OpaqueInstance
    parameters: dict[str, Value]
    seed: int
    budget: Budget
    maximise: tuple[bool, ...] = (False, False)
    checkpoints: tuple[float, ...] = ()
    segments: bool = False
    block: Hashable = None

    @property
    def built_in(self) -> str | None:
        """The solver's name, unless it is a user's own."""
        return self.solver if isinstance(self.solver, str) else None


class Death(RunResult):
    """The result of a run whose process was killed. Unlike other failures, it earns another attempt."""


def prepare(wanted: Sequence[Solver]) -> Machine | str:
    """Load and compile the solvers before any clock starts. Returns this machine, or what went wrong."""
    try:
        for solver in wanted:
            if isinstance(solver, str):
                solvers.warm_up(solver)
            else:
                solver.warm_up()
    except Exception as error:
        return _describe(error)
    return this_machine()


def execute(request: RunRequest) -> RunResult:
    """Make the run. A failure is a result too."""
    started = time.perf_counter()
    try:
        result = _run(request)
    except Exception as error:
        died = isinstance(error, RunFailed) and error.died
        result = (Death if died else RunResult)(error=_describe(error))
    host, processor = this_machine()
    return result._replace(wall_seconds=time.perf_counter() - started, host=host, processor=processor)


def _run(request: RunRequest) -> RunResult:
    if isinstance(request.solver, str):
        assert isinstance(request.instance, Instance)
        return _run_built_in(request, request.solver, request.instance)
    run = request.solver.run(
        request.instance, request.parameters, request.seed, request.budget, len(request.maximise)
    )
    points = moocore.filter_dominated(run.points, maximise=request.maximise)
    return RunResult(pack(Fronts(points)), evaluations=run.evaluations, cpu_seconds=run.cpu_seconds)


def _run_built_in(request: RunRequest, solver: str, instance: Instance) -> RunResult:
    result = solvers.solve(
        instance,
        solver,
        budget=request.budget,
        parameters=request.parameters,
        seed=request.seed,
        checkpoints=request.checkpoints,
    )
    fronts = Fronts(
        _in_users_units(result.points, instance),
        [
            (kept.fraction, kept.evaluations, kept.cpu_seconds, _in_users_units(kept.points, instance))
            for kept in result.checkpoints
        ],
        _in_users_units(result.segments(), instance) if request.segments else None,
    )
    return RunResult(
        pack(fronts),
        evaluations=int(result.evaluations),
        cpu_seconds=float(result.cpu_seconds),
        points_per_order=float(result.points_per_order),
    )


def _in_users_units(points: np.ndarray, instance: Instance) -> np.ndarray:
    return points if instance.objective_scale == 1 else points / float(instance.objective_scale)


def _describe(error: Exception) -> str:
    return str(error) if isinstance(error, RunFailed) else f"{type(error).__name__}: {error}"
