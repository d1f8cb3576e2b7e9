"""A solver of the package `solvers`."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

import solvers
from instances import Instance
from solvers.catalog import REVISION, revision_of, space_for
from solvers.space import Space, Value
from studies.model.fronts import Fronts, pack
from studies.model.runs import RunRequest, RunResult


@dataclass(frozen=True)
class BuiltIn:
    """The solver with the name `built_in`. It runs in the worker's own process.

    `marks` are the parameters that name the search which its study tunes. A run's own parameters say which
    search it makes, so a configuration from elsewhere keeps its own.
    """

    built_in: str
    marks: dict[str, Value] = field(default_factory=dict, hash=False)
    code = None

    def space(self, parameters: Mapping[str, Value] | None = None) -> Space:
        """That of its own search, or of the one that `parameters` ask for."""
        return space_for(self.built_in, self.marks if parameters is None else parameters)

    def unmarked(self, parameters: Mapping[str, Value]) -> dict[str, Value]:
        """`parameters` without what names a search, for another solver to borrow."""
        return {name: value for name, value in parameters.items() if name != REVISION}

    def other_search(self, parameters: Mapping[str, Value]) -> str | None:
        """The search that `parameters` ask for, in words, unless it is its own."""
        asked = revision_of(parameters)
        return None if asked == revision_of(self.marks) else f"revision {asked}"

    def warm_up(self) -> None:
        """Compile the solver, or load what was compiled."""
        solvers.warm_up(self.built_in, int(revision_of(self.marks)))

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
