"""The user's solver as a study sees it, whether function or command."""

import hashlib
import json
from dataclasses import dataclass

import moocore

from instances import Instance
from studies.model.errors import RunFailed
from studies.model.fronts import Fronts, pack
from studies.model.runs import RunRequest, RunResult
from studies.targets.built_in import in_users_units
from studies.targets.command import Command
from studies.targets.function import Function
from studies.targets.output import Points, Wanted

TIMEOUT_FACTOR = 10
TIMEOUT_GRACE_SECONDS = 30
EVALUATIONS_TIMEOUT_SECONDS = 3600


@dataclass(frozen=True)
class OwnSolver:
    """A checked solver of the user's, and the wall seconds to wait for one of its runs."""

    program: Command | Function
    timeout: float | None = None
    built_in = ""

    @property
    def code(self) -> str:
        """A hash that changes with the solver's code or command line."""
        return hashlib.sha256(json.dumps(self.program.describe()).encode()).hexdigest()

    def warm_up(self) -> None:
        """Do what can be done before any clock starts."""
        self.program.warm_up()

    def run(self, request: RunRequest) -> RunResult:
        """One run, or RunFailed. On jobs, the solver works in their integer units and we convert back."""
        assert request.budget is not None
        seconds = request.budget.seconds
        usual = TIMEOUT_FACTOR * seconds + TIMEOUT_GRACE_SECONDS if seconds else EVALUATIONS_TIMEOUT_SECONDS
        wanted = Wanted(len(request.maximise), request.budget, request.checkpoints)
        run = self.program.run(request, wanted, self.timeout or usual)
        checkpoints = [
            (fraction, None if seconds else int(spent), spent if seconds else None, _front(points, request))
            for fraction, spent, points in run.checkpoints
        ]
        fronts = pack(Fronts(_front(run.points, request), checkpoints))
        return RunResult(fronts, evaluations=run.evaluations, cpu_seconds=run.cpu_seconds, notice=run.notice)


def _front(points: Points, request: RunRequest) -> Points:
    if isinstance(request.instance, Instance):
        if (points < 0).any():
            raise RunFailed(f"gave a negative earliness or tardiness: {points.min():g}")
        points = in_users_units(points, request.instance)
    if len(request.maximise) == 1:
        return points.max(keepdims=True) if request.maximise[0] else points.min(keepdims=True)
    return moocore.filter_dominated(points, maximise=request.maximise)
