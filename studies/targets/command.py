"""A solver that is a program: its command line, and one run of it."""

import json
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from solvers import Budget
from solvers.space import Space, Value
from studies.model.errors import InputError, RunFailed
from studies.model.notices import suggest
from studies.model.runs import RunRequest
from studies.targets.instance_files import instance_file
from studies.targets.output import OwnRun, Wanted, from_text
from studies.targets.process import MAX_OUTPUT_BYTES, Process, single_threaded_environment
from studies.targets.programs import check_programs, file_digest

_PLACEHOLDER = re.compile(r"\{(\{[\w.-]+\}|[^\W\d][\w.-]*)\}")
_BUDGETS = ("seconds", "evaluations")
_LISTS = ("budget", "parameters")
_FILES = {"parameter_file": "parameters.json", "front_file": "front.txt"}
_RESERVED = ("instance", "seed", "python", *_BUDGETS, *_LISTS)
_USUAL_ARGUMENTS = ("--instance", "{instance}", "--seed", "{seed}", "{budget}", "{parameters}")
_SCRIPT_SUFFIXES = {".py", ".r", ".jl", ".jar", ".sh", ".js", ".rb", ".pl", ".lua", ".m", ".awk"}


@dataclass(frozen=True)
class Command:
    """A command line with placeholders. `switches` are for the parameters that `{parameters}` passes.

    `programs` are the files that it names with code in them, each with its hash, and `files` are the
    placeholders of files that it has.
    """

    template: tuple[str, ...]
    switches: Mapping[str, str]
    folder: Path
    programs: tuple[tuple[str, str], ...]
    files: tuple[str, ...] = ()

    def describe(self) -> dict[str, Any]:
        """What decides the results, wherever the study's folder lies."""
        digests = tuple(digest for _, digest in self.programs)
        return {"command": self.template, "switches": dict(self.switches), "programs": digests}

    def check_budget(self, budget: Budget) -> None:
        """Refuse a kind of budget that the command line has no place for."""
        for unit in _placeholders(self.template) & set(_BUDGETS):
            if getattr(budget, unit) is None:
                raise InputError(f"the command takes {{{unit}}}, but the study's budget is not in {unit}")

    def warm_up(self) -> None:
        """RunFailed unless this machine has the same programs. They start afresh for each run."""
        check_programs(self.programs, self.folder)
        try:
            _check_program(self.template[0], self.folder)
        except InputError as error:
            raise RunFailed(str(error)) from None

    def arguments(self, request: RunRequest, path: Path | str, scratch: Path = Path()) -> list[str]:
        """The command line of one run. A word that names an inactive parameter is left out."""
        parameters, seed, budget = request.parameters, request.seed, request.budget
        assert budget is not None
        self.check_budget(budget)
        unit = "evaluations" if budget.seconds is None else "seconds"
        given = {"instance": str(path), "seed": seed, "python": sys.executable, unit: getattr(budget, unit)}
        files = {name: str(scratch / _FILES[name]) for name in self.files}
        texts = {name: _text(value) for name, value in (parameters | given | files).items()}
        lists = {"{budget}": [f"--{unit}", texts[unit]], "{parameters}": self._parameter_words(texts)}
        words: list[str] = []
        for word in self.template:
            if word in lists:
                words += lists[word]
            elif _placeholders([word]) <= texts.keys():
                words.append(_PLACEHOLDER.sub(lambda match: texts.get(match[1], match[1]), word))
        return words

    def run(self, request: RunRequest, wanted: Wanted, timeout: float) -> OwnRun:
        """Run the program once, in the study's folder if this machine has it, and read its front."""
        with instance_file(request.instance) as path, tempfile.TemporaryDirectory(prefix="paretune-") as name:
            scratch = Path(name)
            if "parameter_file" in self.files:
                (scratch / _FILES["parameter_file"]).write_text(json.dumps(request.parameters))
            arguments, folder = (
                self.arguments(request, path, scratch),
                self.folder if self.folder.is_dir() else scratch,
            )
            with Process(arguments, folder=folder, environment=single_threaded_environment()) as process:
                output, cpu_seconds = process.finish(timeout)
            if "front_file" in self.files:
                output = _written(scratch / _FILES["front_file"])
        return from_text(output, wanted, cpu_seconds)

    def _parameter_words(self, texts: Mapping[str, str]) -> list[str]:
        words = []
        for name, switch in self.switches.items():
            if name in texts:
                # The "x" stands for the value, which joins the last word unless a space comes first.
                *leading, last = f"{switch}x".split()
                words += [*leading, last[:-1] + texts[name]]
        return words


def load_command(
    words: Sequence[str], space: Space, switches: Mapping[str, str | None], folder: Path
) -> Command:
    """Check a study file's `command` against its space and the disk."""
    template = tuple(words) if _placeholders(words) - {"python"} else (*words, *_USUAL_ARGUMENTS)
    _check_placeholders(template, space)
    _check_program(template[0], folder)
    unnamed = [name for name in switches if name not in _placeholders(template)]
    files = tuple(sorted(_placeholders(template) & _FILES.keys() - set(space.names)))
    if unnamed and "{parameters}" not in template and "parameter_file" not in files:
        raise InputError(f'the command never passes {", ".join(unnamed)}: add "{{parameters}}" to it')
    passed = {name: f"--{name} " if (switch := switches[name]) is None else switch for name in unnamed}
    programs = tuple((word, file_digest(folder / word)) for word in template if _is_program(folder / word))
    return Command(template, passed, folder, programs, files)


def _written(path: Path) -> str:
    if not path.is_file():
        raise RunFailed("wrote nothing to {front_file}")
    if path.stat().st_size > MAX_OUTPUT_BYTES:
        raise RunFailed(f"wrote more than {MAX_OUTPUT_BYTES // 2**20} MB to {{front_file}}")
    return path.read_text(encoding="utf-8-sig", errors="replace")


def _text(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def _placeholders(words: Sequence[str]) -> set[str]:
    return {name for word in words for name in _PLACEHOLDER.findall(word) if not name.startswith("{")}


def _check_placeholders(template: Sequence[str], space: Space) -> None:
    for name in set(space.names) & set(_RESERVED):
        raise InputError(f"a command's parameter cannot be called {name!r}, which is a placeholder")
    known = (*_RESERVED, *_FILES, *space.names)
    for word in template:
        for name in _placeholders([word]):
            alone = word == f"{{{name}}}"
            if name not in known:
                raise InputError(f"the command has an unknown placeholder {{{name}}}.{suggest(name, known)}")
            if name in _LISTS and not alone:
                raise InputError(f"{{{name}}} must be a word of its own in the command, not part of {word!r}")
            if name in space.names and space[name].condition and alone:
                raise InputError(
                    f"{name!r} has a condition, so its switch must come and go with it: "
                    f'write "--{name}={{{name}}}", or leave it to "{{parameters}}"'
                )
    if "instance" not in _placeholders(template):
        raise InputError('the command never passes the instance: add "{instance}" to it')


def _check_program(program: str, folder: Path) -> None:
    if program == "{python}" or shutil.which(folder / program if os.sep in program else program):
        return
    if os.path.isfile(folder / program):
        cure = "make it executable (chmod +x)" if os.sep in program else f'write "./{program}"'
        raise InputError(f"the command cannot start {program!r}: {cure}")
    hint = ". No shell is involved: give each word as an item of the list" if " " in program else ""
    raise InputError(f"the command's program {program!r} was not found{hint}")


def _is_program(path: Path) -> bool:
    is_code = path.suffix.lower() in _SCRIPT_SUFFIXES or os.access(path, os.X_OK)
    return is_code and os.path.isfile(path) and os.access(path, os.R_OK)
