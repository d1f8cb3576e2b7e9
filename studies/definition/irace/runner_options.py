"""The options of a scenario that describe its target runner."""

import os
import shutil
from collections.abc import Mapping
from pathlib import Path

from studies.definition.irace.options import Options
from studies.model.notices import suggest
from studies.targets.batch_jobs import QUERIES
from studies.targets.runner import ACLIB_LINE, PLACEHOLDER, USUAL_LINE, TargetRunner

LEAST_TIME = 0.01
_PLACEHOLDERS = ("targetRunner", *PLACEHOLDER.findall(USUAL_LINE))


def read_runner(options: Options, switches: Mapping[str, str]) -> TargetRunner:
    """The runner that the scenario describes, checked against the disk."""
    folder = options.path("execDir") or Path.cwd()
    if not folder.is_dir():
        raise options.error("execDir", f"is not a folder: {folder}")
    launcher = _program(options, "targetRunnerLauncher", must_run=True)
    program = _program(options, "targetRunner", must_run=launcher is None)
    assert program is not None
    line = _line(options, launched=launcher is not None)
    if launcher is None and _is_bare_script(program):
        launcher, line = Path("/bin/sh"), f"{{targetRunner}} {line}"
    if is_aclib := bool(options.count("aclib", 1)):
        switches = {name: f"-{switch} " for name, switch in switches.items()}
    least_time = options.number("minMeasurableTime")
    return TargetRunner(
        program,
        launcher,
        line,
        switches,
        folder,
        bound=options.number("boundMax") or None,
        retries=options.count("targetRunnerRetries") or 0,
        timeout=options.number("targetRunnerTimeout") or None,
        penalty=options.number("boundPar") or 1,
        least_time=(LEAST_TIME if least_time is None else least_time) if options.number("maxTime") else 0,
        evaluator=_evaluator(options),
        batch_system=_batch_system(options),
        is_aclib=is_aclib,
    )


def _evaluator(options: Options) -> tuple[str, ...]:
    if (program := _program(options, "targetEvaluator", must_run=True)) is None:
        return ()
    return ("/bin/sh", str(program)) if _is_bare_script(program) else (str(program),)


def _batch_system(options: Options) -> str | None:
    name = "".join(options.texts("batchmode")).lower()
    if name in ("", "0", "false"):
        return None
    if name not in QUERIES:
        raise options.error("batchmode", f"cannot be {name!r}.{suggest(name, QUERIES)}")
    if not options.text("targetEvaluator"):
        raise options.error(
            "batchmode", "needs a targetEvaluator, since the runner prints only the id of its job"
        )
    if not shutil.which(query := QUERIES[name][0][0]):
        raise options.error("batchmode", f"is {name!r}, but the command {query} was not found")
    return name


def _is_bare_script(program: Path) -> bool:
    """Text with no `#!` line. The system will not start it, but irace's shell runs it as a script."""
    with program.open("rb") as stream:
        start = stream.read(256)
    return not start.startswith(b"#!") and b"\0" not in start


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
    if options.count("aclib", 1):
        line = f"--cutoff {{bound}} {ACLIB_LINE}" if options.number("boundMax") else ACLIB_LINE
    if launched and (outer := options.text("targetRunnerLauncherArgs")):
        name, line = "targetRunnerLauncherArgs", outer.replace("{targetRunnerArgs}", line)
    for placeholder in PLACEHOLDER.findall(line):
        if placeholder not in _PLACEHOLDERS:
            hint = suggest(placeholder, _PLACEHOLDERS)
            raise options.error(name, f"has an unknown placeholder {{{placeholder}}}.{hint}")
    if "{targetRunnerArgs}" not in line:
        raise options.error(name, "never passes the parameters: add {targetRunnerArgs}")
    return f"{{targetRunner}} {line}" if launched and "{targetRunner}" not in line else line
