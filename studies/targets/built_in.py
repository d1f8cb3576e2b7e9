"""A solver of the package `solvers`."""

from dataclasses import dataclass

import numpy as np

import solvers
from instances import Instance
from studies.model.fronts import Fronts, pack
from studies.model.runs import RunRequest, RunResult


@dataclass(frozen=True)
class BuiltIn:
    """The solver with the name `built_in`. It runs in the worker's own process.

    `revision` is the one to compile in advance. A run's parameters say which one it uses.
    """

    built_in: str
    revision: int = 1
    code = None

    def warm_up(self) -> None:
        """Compile the solver, or load what was compiled."""
        solvers.warm_up(self.built_in, self.revision)

    def run(self, request: RunRequest) -> RunResult:
        """Make one run. Its fronts are in the units of the user's file."""
        assert request.budget is not None
        instance = request.instance
        result = solvers.solve(
            instance,
            self.built_in,
            budget=request.budget,
            parameters=request.parameters,
            seed=request.seed,
            checkpoints=request.checkpoints,
        )
        fronts = Fronts(
            in_users_units(result.points, instance),
            [
                (kept.fraction, kept.evaluations, kept.cpu_seconds, in_users_units(kept.points, instance))
                for kept in result.checkpoints
            ],
            in_users_units(result.segments(), instance) if request.segments else None,
        )
        return RunResult(
            pack(fronts),
            evaluations=int(result.evaluations),
            cpu_seconds=float(result.cpu_seconds),
            points_per_order=float(result.points_per_order),
        )


def in_users_units(points: np.ndarray, instance: Instance) -> np.ndarray:
    """Undo the scaling that made an instance's times and weights whole numbers."""
    return points if instance.objective_scale == 1 else points / float(instance.objective_scale)
