"""Reading a study from a file, a preset or Python objects."""

import os
import re
import tomllib
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from studies.definition.fit import check_fit, objectives_of
from studies.definition.listed import ListedProblem
from studies.definition.meanings import TODAY, Meanings
from studies.definition.presets import PRESETS
from studies.definition.python_study import as_table, as_text
from studies.definition.settings import READ_OPTIONS, StudySettings
from studies.definition.solvers import Solver, load_solvers, untuned_twins
from studies.definition.sources import Origin
from studies.definition.splits import DrawnInstances
from studies.definition.study import IN_PYTHON, Study
from studies.definition.study_text import study_text
from studies.model.documents import Pin
from studies.model.errors import LOADING, InputError, StudyWhileLoading
from studies.model.indicators import check_indicator, indicators_for
from studies.model.notices import suggest
from studies.model.runs import COMPARE, TUNE
from tuner.parts import part_name
from tuner.storage.address import without_passwords

LONGEST_QUOTE = 60

StudySource = str | Path | Mapping[str, Any] | StudySettings


def load_study(source: StudySource, meanings: Meanings = TODAY) -> Study:
    """The study in `source`: Python objects, a file or a preset."""
    if os.environ.get(LOADING):
        raise StudyWhileLoading
    if isinstance(source, Mapping | StudySettings):
        table = as_table(source)
        return replace(
            _study(lambda: table, as_text(table), IN_PYTHON, meanings),
            title=table.get("title") or "Study",
        )
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a study is a dict, a StudySettings, a file or a preset, not {source!r:.60}")
    if Path(source).is_file():
        return parse_study(study_text(Path(source)), str(source), meanings)
    if str(source) not in PRESETS:
        raise InputError(f"{source} is neither a study file nor a preset.{suggest(str(source), PRESETS)}")
    return parse_study(meanings.preset(str(source)), str(source), meanings)


def parse_study(text: str, source: str, meanings: Meanings = TODAY) -> Study:
    """The study that `text` describes. Its paths start from the folder of the file `source`."""
    return _study(lambda: _parse(text), text, source, meanings)


def _study(read: Callable[[], dict[str, Any]], text: str, source: str, meanings: Meanings) -> Study:
    try:
        settings = _validate(read())
        origin = Origin(source, settings.instances, settings.seed)
        listed = ListedProblem(origin) if settings.instances.is_listed else None
        solvers = load_solvers(settings.solvers, Path(source).parent, settings.budget.at(1), meanings)
        solvers += tuple(untuned_twins(solvers)) if settings.compare.defaults else ()
        objectives = objectives_of(settings, listed)
        check_fit(settings, solvers, listed)
        available = indicators_for(len(objectives), settings.compare.segments)
        check_indicator(settings.compare.indicator, available, "compare.indicator")
    except InputError as error:
        raise InputError(f"{source}: {str(error).removeprefix(f'{source}: ')}") from None
    return Study(
        source=source,
        text=without_passwords(text),
        title=settings.title or Path(source).stem,
        seed=settings.seed,
        problem=listed or DrawnInstances(origin),
        solvers=solvers,
        pins=tuple(_pins(settings, solvers, listed)),
        tune=settings.tune,
        compare=settings.compare,
        reference=settings.reference,
        objectives=objectives,
        maximise=tuple(name in settings.instances.maximise for name in objectives),
        budgets=settings.budget,
        own_scales=(lambda: listed.scales) if listed else dict,
    )


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}{_toml_hint(text, str(error))}") from None


def _validate(table: dict[str, Any]) -> StudySettings:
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
    place = "".join(steps).removeprefix(".").replace(".None", "")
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
    return f"{place} = {without_passwords(repr(problem['input']))[:LONGEST_QUOTE]}: {expected}"


def _pins(settings: StudySettings, solvers: Sequence[Solver], listed: ListedProblem | None) -> Iterator[Pin]:
    yield Pin("kind", "study")
    instances = settings.instances.model_dump(mode="json", exclude={"train", "test"})
    instances["train"] = "a list" if listed else settings.instances.train
    if listed:
        trained_on = [(member.name, member.instance.digest) for _, member in listed.train]
        yield Pin("the list or content of instances.train", trained_on, TUNE)
    else:
        yield Pin("instances.test_on_train", settings.instances.test_on_train)
    for key in ("generate", "train", "objectives", "maximise", *READ_OPTIONS):
        yield Pin(f"instances.{key}", instances.get(key))
    for stage in (TUNE, COMPARE):
        yield Pin("budget", settings.budget.model_dump(exclude_none=True), stage)
    yield Pin("tune.runs", settings.tune.runs, TUNE, may_rise=True)
    yield Pin("tune.goal", settings.tune.goal, TUNE)
    yield Pin("tune.chain", settings.tune.chain, TUNE)
    yield Pin("tune.sampler", part_name(settings.tune.sampler), TUNE)
    yield Pin("tune.pruner", part_name(settings.tune.pruner), TUNE)
    yield Pin("compare.segments", settings.compare.segments, COMPARE)
    for solver in solvers:
        given = solver.settings.model_dump(mode="json", exclude_defaults=True, exclude={"function"})
        keys = ("name", "config_from", "fixed", "ranges", "starts", "space", "forbidden")
        values = {key: given.get(key) for key in keys} | {
            "tune": solver.is_tuned,
            "the code": solver.target.code,
        }
        for key, value in values.items():
            yield Pin(f"{key} of solver {solver.label!r}", value, label=solver.label)
        yield Pin(
            f"deterministic of solver {solver.label!r}", solver.settings.deterministic, TUNE, solver.label
        )
