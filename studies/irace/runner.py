"""Calling irace's target runner, and reading the cost that it prints."""

import hashlib
import math
import os
import re
import shlex
import shutil
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from solvers.space import Value, suggest
from studies.external.process import Process, RunFailed
from studies.irace.instances import ScenarioInstance
from studies.irace.options import Options

USUAL_LINE = "{configurationID} {instanceID} {seed} {instance} {bound} {targetRunnerArgs}"

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_PLACEHOLDERS = ("targetRunner", *_PLACEHOLDER.findall(USUAL_LINE))


class Call(NamedTuple):
    """One run of the target algorithm."""

    configuration_id: int
    parameters: dict[str, Value]
    instance_id: str
    instance: ScenarioInstance
    seed: int


class Answer(NamedTuple):
    """The cost, and the time that the runner reported or else the CPU time it took."""

    cost: float
    seconds: float


@dataclass(frozen=True)
class TargetRunner:
    """A runner, the template of its arguments, and the `folder` it runs in."""

    program: Path
    launcher: Path | None
    line: str
    switches: Mapping[str, str]
    folder: Path
    bound: float | None
    retries: int
    timeout: float | None

    def describe(self) -> dict[str, Any]:
        """What decides the costs, by the name of its option."""
        return {
            "targetRunner": hashlib.sha256(self.program.read_bytes()).hexdigest(),
            "targetCmdline": self.line,
            "boundMax": self.bound,
        }

    def switches_of(self, parameters: Mapping[str, Value]) -> str:
        """Each active parameter's switch and value, in the order of the parameter file."""
        active = (name for name in self.switches if name in parameters)
        return " ".join(self.switches[name] + _text(parameters[name]) for name in active)

    def arguments(self, call: Call) -> list[str]:
        """The command line. As under irace, spaces and quotes split it into words; nothing is expanded."""
        parts = {
            "targetRunner": shlex.quote(str(self.program)),
            "configurationID": str(call.configuration_id),
            "instanceID": call.instance_id,
            "seed": str(call.seed),
            "instance": shlex.join(call.instance.arguments),
            "bound": _text(self.bound) if self.bound else "",
            "targetRunnerArgs": self.switches_of(call.parameters),
        }
        line = _PLACEHOLDER.sub(lambda match: parts[match[1]], self.line)
        try:
            return [str(self.launcher or self.program), *shlex.split(line)]
        except ValueError as error:
            raise RunFailed(f"cannot split the arguments {line!r} into words: {error}") from None

    def run(self, call: Call, cancel: threading.Event) -> Answer:
        """Make the call, again up to `retries` times if it fails. RunFailed if the last one does."""
        for _ in range(self.retries):
            with suppress(RunFailed):
                return self._run_once(call, cancel)
        return self._run_once(call, cancel)

    def _run_once(self, call: Call, cancel: threading.Event) -> Answer:
        if cancel.is_set():
            raise RunFailed("cancelled")
        with Process(self.arguments(call), folder=self.folder) as process:
            output, cpu_seconds = process.finish(self.timeout, cancel)
        try:
            numbers = [float(word) for word in output.split()]
        except ValueError:
            numbers = []
        if len(numbers) not in (1, 2) or any(map(math.isnan, numbers)):
            raise RunFailed(f"printed {output.strip()[:200]!r} instead of 'cost' or 'cost time'")
        return Answer(numbers[0], numbers[1] if numbers[1:] else cpu_seconds)


def read_runner(options: Options, switches: Mapping[str, str]) -> TargetRunner:
    """The runner that the scenario describes, checked against the disk."""
    folder = options.path("execDir") or Path.cwd()
    if not folder.is_dir():
        raise options.error("execDir", f"is not a folder: {folder}")
    launcher = _program(options, "targetRunnerLauncher", must_run=True)
    program = _program(options, "targetRunner", must_run=launcher is None)
    assert program is not None
    return TargetRunner(
        program,
        launcher,
        _line(options, launched=launcher is not None),
        switches,
        folder,
        bound=options.number("boundMax") or None,
        retries=options.count("targetRunnerRetries") or 0,
        timeout=options.number("targetRunnerTimeout") or None,
    )


def _text(value: Value) -> str:
    """A value as irace passes it: a real has no exponent and no trailing zeros."""
    return format(Decimal(f"{value + 0:.15g}"), "f") if isinstance(value, float) else str(value)


def _program(options: Options, name: str, *, must_run: bool) -> Path | None:
    path = options.path(name) or (options.usual_path("target-runner") if name == "targetRunner" else None)
    if path is None:
        return None
    if not path.is_file():
        text = options.text(name) or os.sep
        if os.sep in text or not (found := shutil.which(text)):
            raise options.error(name, f"was not found: {path}")
        path = Path(found).absolute()
    if must_run and not os.access(path, os.X_OK):
        raise options.error(name, f"is not executable: {path}. Use chmod +x, or set targetRunnerLauncher")
    return path


def _line(options: Options, *, launched: bool) -> str:
    name, line = "targetCmdline", options.text("targetCmdline") or USUAL_LINE
    if launched and (outer := options.text("targetRunnerLauncherArgs")):
        name, line = "targetRunnerLauncherArgs", outer.replace("{targetRunnerArgs}", line)
    for placeholder in _PLACEHOLDER.findall(line):
        if placeholder not in _PLACEHOLDERS:
            hint = suggest(placeholder, _PLACEHOLDERS)
            raise options.error(name, f"has an unknown placeholder {{{placeholder}}}.{hint}")
    if "{targetRunnerArgs}" not in line:
        raise options.error(name, "never passes the parameters: add {targetRunnerArgs}")
    return f"{{targetRunner}} {line}" if launched and "{targetRunner}" not in line else line
