"""The user's solver as a study sees it, whether function or command."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from instances.instance import Instance
from solvers import Budget
from solvers.space import Space, Value
from studies.external.command import Command, load_command
from studies.external.function import Function, load_function
from studies.external.instance_files import OpaqueInstance
from studies.external.output import OwnRun
from studies.external.process import RunFailed
from studies.external.settings import OwnSolverSettings
from studies.external.task import Task

TIMEOUT_FACTOR = 10
TIMEOUT_GRACE_SECONDS = 30
EVALUATIONS_TIMEOUT_SECONDS = 3600


@dataclass(frozen=True)
class OwnSolver:
    """A checked solver of the user's. It pickles, so that any worker can run it."""

    program: Command | Function
    space: Space
    timeout: float | None = None

    @property
    def fingerprint(self) -> str:
        """A hash that changes with the solver's code or command line."""
        return hashlib.sha256(json.dumps(self.program.describe()).encode()).hexdigest()

    def check_budget(self, budget: Budget) -> None:
        """Raise InputError if the solver cannot be given this kind of budget."""
        self.program.check_budget(budget)

    def warm_up(self) -> None:
        """Do what can be done before any clock starts."""
        self.program.warm_up()

    def run(
        self,
        instance: Instance | OpaqueInstance,
        parameters: Mapping[str, Value],
        seed: int,
        budget: Budget,
        objectives: int = 2,
    ) -> OwnRun:
        """One run, or RunFailed. On jobs, the solver works in their integer units and we convert back."""
        timeout = self.timeout or _default_timeout(budget)
        run = self.program.run(Task(instance, dict(parameters), seed, budget, objectives, timeout))
        if isinstance(instance, OpaqueInstance):
            return run
        if (run.points < 0).any():
            raise RunFailed(f"gave a negative earliness or tardiness: {run.points.min():g}")
        return replace(run, points=run.points / instance.objective_scale)


def load_own_solver(settings: OwnSolverSettings, folder: Path) -> OwnSolver:
    """Check all that can be checked without a run. Paths in `settings` are relative to `folder`."""
    space, folder = settings.own_space(), folder.absolute()
    if settings.command is None:
        return OwnSolver(load_function(settings.function or "", folder), space, settings.timeout)
    switches = {name: entry.switch for name, entry in settings.space.items()}
    return OwnSolver(load_command(settings.command, space, switches, folder), space, settings.timeout)


def _default_timeout(budget: Budget) -> float:
    if budget.seconds is None:
        return EVALUATIONS_TIMEOUT_SECONDS
    return TIMEOUT_FACTOR * budget.seconds + TIMEOUT_GRACE_SECONDS
