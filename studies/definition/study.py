"""Reading a study file or preset."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from instances.decoding import read_text
from solvers import Budget
from solvers.space import suggest
from studies.configs import fingerprint
from studies.definition.entrants import Entrant, about_solver, load_entrants
from studies.definition.settings import StudySettings
from studies.errors import InputError
from studies.presets import PRESETS, preset_text
from studies.report.data import Size

SEED_LIMIT = 2**31
LONGEST_QUOTE = 60


@dataclass(frozen=True)
class Study:
    """A checked study. `source` is the file or preset as the user named it; paths start from `folder`."""

    source: str
    text: str
    folder: Path
    settings: StudySettings
    entrants: tuple[Entrant, ...]

    @property
    def title(self) -> str:
        """The heading of its report."""
        return self.settings.title or Path(self.source).stem

    @property
    def maximise(self) -> tuple[bool, ...]:
        """For each objective, whether more is better."""
        return tuple(name in self.settings.instances.maximise for name in self.settings.instances.objectives)

    def budget(self, size: Size) -> Budget:
        """What one run at this size may spend."""
        given = self.settings.budget
        if given.seconds_per_job is not None:
            return Budget(seconds=float(f"{given.seconds_per_job * int(size):.12g}"))
        return Budget(seconds=given.seconds, evaluations=given.evaluations)

    def seed(self, *purpose: Any) -> int:
        """A seed that depends on the study's seed and `purpose` alone, so it stays put when a study grows."""
        return int(fingerprint([self.settings.seed, *purpose]), 16) % SEED_LIMIT


def load_study(source: str | Path) -> Study:
    """The study in the file `source`, or else the preset of that name."""
    path = Path(source)
    if path.is_file():
        text = read_text(path)
    elif str(source) in PRESETS:
        text = preset_text(str(source))
    else:
        raise InputError(f"{source} is neither a study file nor a preset.{suggest(str(source), PRESETS)}")
    try:
        settings = _parse(text)
        entrants = load_entrants(settings.solvers, path.parent)
        study = Study(str(source), text, path.parent, settings, entrants)
        _check_budget(study)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return study


def _parse(text: str) -> StudySettings:
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}{_toml_hint(text, str(error))}") from None
    if isinstance(table.get("format"), int) and table["format"] > 1:
        raise InputError(f"format {table['format']} is from a newer release. Upgrade paretune to read it.")
    try:
        return StudySettings.model_validate(table)
    except ValidationError as error:
        raise InputError("\n  ".join(_explain(problem) for problem in error.errors())) from None


def _toml_hint(text: str, error: str) -> str:
    """Name what the eye misses on the line of an error: a look-alike character, or a Windows path."""
    place = re.search(r"at line (\d+), column (\d+)", error)
    if place is None:
        return ""
    line = text.split("\n")[int(place[1]) - 1]
    character = line[int(place[2]) - 1 :][:1]
    if re.search(r'"[^"]*\\', line):
        return ". In a path, write / instead of \\"
    return (
        ""
        if character.isascii()
        else f". It has a {unicodedata.name(character, 'stray character').lower()} there"
    )


def _explain(problem: Any) -> str:
    """One of pydantic's findings, in the terms of the file. Entries of lists count from 1."""
    steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in problem["loc"])
    place = "".join(steps).removeprefix(".")
    if problem["type"] == "missing":
        return f"{place} is missing"
    if problem["type"] == "extra_forbidden":
        return f"{place}: unknown key"
    if problem["type"] == "value_error":
        return f"{place}: {problem['ctx']['error']}".removeprefix(": ")
    if problem["type"] in ("model_type", "dict_type"):
        expected = "should be a table"
    elif place == "solvers" and isinstance(problem["input"], dict):
        return "solvers: head each entry with [[solvers]], in double brackets"
    else:
        expected = problem["msg"].removeprefix("Input ").replace(" after validation", "")
    return f"{place} = {repr(problem['input'])[:LONGEST_QUOTE]}: {expected}"


def _check_budget(study: Study) -> None:
    for entrant in study.entrants:
        if not isinstance(entrant.solver, str):
            with about_solver(entrant.label):
                entrant.solver.check_budget(study.budget(1))
