"""Calling irace's target runner and target evaluator."""

import hashlib
import math
import os
import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any

from solvers.space import Value
from studies.model.errors import RunFailed
from studies.model.runs import CAPPED, REJECTED, RunRequest, RunResult
from studies.targets.batch_jobs import wait_for_job
from studies.targets.process import Finished, Process
from studies.targets.programs import check_programs, file_digest
from studies.targets.runner_output import Reported, aclib_result, cost_and_time, job_id, time_alone

USUAL_LINE = "{configurationID} {instanceID} {seed} {instance} {bound} {targetRunnerArgs}"
ACLIB_LINE = "--instance {instance} --seed {seed} --config {targetRunnerArgs}"
PLACEHOLDER = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class ScenarioInstance:
    """An instance as the scenario names it, and the arguments that pass it to the runner, under its `id`."""

    name: str
    arguments: tuple[str, ...]
    folder: Path
    id: str = ""

    @cached_property
    def digest(self) -> str:
        """A hash of the arguments. If the first is a file, its content counts instead of its path."""
        first, *rest = self.arguments
        first = file_digest(self.folder / first) if os.path.isfile(self.folder / first) else self.name
        return hashlib.sha256(ascii([first, *rest]).encode()).hexdigest()

    @property
    def unordered_digest(self) -> str:
        """The same, since nothing is known of the instance's content."""
        return self.digest


@dataclass(frozen=True)
class TargetRunner:
    """A runner, the template of its arguments, and the `folder` it runs in.

    Attributes:
        bound: The time that a run may take, unless its request has a lower one.
        penalty: A cost that reaches `bound` counts as this many times the bound.
        least_time: A shorter time counts as this.
        evaluator: The command that gives the costs, if the runner does not.
        batch_system: Where the runner submits its jobs, if it does.
    """

    program: Path
    launcher: Path | None
    line: str
    switches: Mapping[str, str]
    folder: Path
    bound: float | None
    retries: int
    timeout: float | None
    penalty: float = 1
    least_time: float = 0
    evaluator: tuple[str, ...] = ()
    batch_system: str | None = None
    is_aclib: bool = False
    digest: str = field(init=False)
    built_in = ""
    code = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "digest", file_digest(self.program))

    def describe(self) -> dict[str, Any]:
        """What decides the costs, by the name of its option."""
        return {
            "targetRunner": self.digest,
            "targetCmdline": self.line,
            "boundMax": self.bound,
            "boundPar": self.penalty,
            "targetEvaluator": self.evaluator and file_digest(Path(self.evaluator[-1])),
        }

    def switches_of(self, parameters: Mapping[str, Value]) -> str:
        """Each active parameter's switch and value, in the order of the parameter file."""
        active = (name for name in self.switches if name in parameters)
        return " ".join(self.switches[name] + _word(_text(parameters[name])) for name in active)

    def arguments(self, request: RunRequest) -> list[str]:
        """The command line. As under irace, spaces and quotes split it into words; nothing is expanded."""
        parts = {
            "targetRunner": shlex.quote(str(self.program)),
            "configurationID": str(request.configuration_id),
            "instanceID": request.instance.id,
            "seed": str(request.seed),
            "instance": shlex.join(request.instance.arguments),
            "bound": _text(request.bound or self.bound) if self.bound else "",
            "targetRunnerArgs": self.switches_of(request.parameters),
        }
        line = PLACEHOLDER.sub(lambda match: parts[match[1]], self.line)
        try:
            return [str(self.launcher or self.program), *shlex.split(line)]
        except ValueError as error:
            raise RunFailed(f"cannot split the arguments {line!r} into words: {error}") from None

    def warm_up(self) -> None:
        """RunFailed unless this machine has the same runner. It starts afresh for each run."""
        check_programs([(str(self.program), self.digest)], self.folder)

    def run(self, request: RunRequest) -> RunResult:
        """Make the call, again up to `retries` times if it fails. RunFailed if the last one does."""
        try:
            cost, time = self._patiently(lambda: self._call(request))
        except RunFailed as error:
            raise RunFailed(f"the runner {error}", error.failure) from None
        return self._judged(request, RunResult(cpu_seconds=time), Reported(cost, time), "runner")

    def evaluate(self, request: RunRequest, result: RunResult, ids: Sequence[int]) -> RunResult:
        """`result` with the evaluator's cost or error. `ids` are those of the case's configurations."""
        own = request.configuration_id, request.instance.id, request.seed, *request.instance.arguments
        arguments = [*self.evaluator, *map(str, (*own, len(ids), *ids))]
        try:
            reported = self._patiently(lambda: cost_and_time(self._finish(arguments).output))
        except RunFailed as error:
            return result._replace(error=f"the evaluator {error}", failure=error.failure)
        return self._judged(request, result, reported, "evaluator")

    def _judged(self, request: RunRequest, result: RunResult, reported: Reported, speaker: str) -> RunResult:
        cost, time = reported
        result = result if time is None else result._replace(cpu_seconds=max(time, self.least_time))
        if cost is not None and math.isinf(cost):
            error = f"the {speaker} rejected the configuration with an infinite cost"
            return result._replace(error=error, failure=REJECTED)
        if cost is None or self.bound is None:
            return result._replace(cost=cost)
        if request.bound and request.bound < self.bound and (time or 0) >= request.bound:
            return result._replace(failure=CAPPED)
        return result._replace(
            cost=self.bound * self.penalty if cost >= self.bound and self.penalty != 1 else cost
        )

    def _patiently(self, call: Callable[[], Reported]) -> Reported:
        for _ in range(self.retries):
            with suppress(RunFailed):
                return call()
        return call()

    def _call(self, request: RunRequest) -> Reported:
        """What the runner reported. A missing time is the cost under capping, and else the CPU time."""
        output, cpu_seconds = self._finish(self.arguments(request))
        if self.batch_system:
            wait_for_job(self.batch_system, job_id(output), self.folder, self.timeout)
            return Reported()
        cost, time = (time_alone if self.evaluator else aclib_result if self.is_aclib else cost_and_time)(
            output
        )
        if time is None:
            time = cost if request.bound and cost is not None and math.isfinite(cost) else cpu_seconds
        return Reported(cost, time)

    def _finish(self, arguments: Sequence[str]) -> Finished:
        with Process(arguments, folder=self.folder) as process:
            return process.finish(self.timeout)


def _word(text: str) -> str:
    """A value with a space is quoted, unless it is blank or brings its own quotes."""
    return (
        shlex.quote(text)
        if text.strip() and re.search(r"\s", text) and not re.search("['\"]", text)
        else text
    )


def _text(value: Value) -> str:
    """A value as irace passes it: a real has no exponent and no trailing zeros."""
    return format(Decimal(f"{value + 0:.15g}"), "f") if isinstance(value, float) else str(value)
