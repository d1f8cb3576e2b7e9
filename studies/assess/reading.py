"""The runs in one file, in PISA's layout or as a long table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from solvers.space import suggest
from studies.assess.sheet import Sheet, read_sheet
from studies.errors import InputError
from studies.report.scores import group_by

_KEYS = {
    "size": ("size", "group"),
    "instance": ("instance", "problem", "inst"),
    "solver": ("solver", "algorithm", "algo", "alg", "method"),
    "run": ("run", "replicate", "replication", "repetition", "repeat", "rep", "set", "seed"),
}
_BOOKKEEPING = ("", "unnamed0", "index", "id", "point", "evaluations", "generation", "cpuseconds")


class Key(NamedTuple):
    """What a file says of a run. None stands for a column that it does not have."""

    size: str | None
    instance: str | None
    solver: str | None
    run: str


@dataclass(frozen=True)
class FrontFile:
    """`objectives` is None for a file with no header. Runs that are not `labelled` count from 1."""

    path: Path
    objectives: tuple[str, ...] | None
    labelled: bool
    runs: dict[Key, np.ndarray]

    @property
    def width(self) -> int:
        return next(iter(self.runs.values())).shape[1]


def read_fronts(path: Path, objectives: Sequence[str] = ()) -> FrontFile:
    """Read one file. In a file with a header, `objectives` picks the columns."""
    sheet = read_sheet(path)
    keys = _key_columns(sheet)
    columns = _objective_columns(sheet, objectives)
    points = sheet.numbers(columns)
    for row in sheet.rows:
        for role, column in keys.items():
            if not row.cells[column]:
                raise InputError(f"{path}, row {row.line}, column {column + 1}: the {role} is missing")

    def labels(index: int) -> tuple[str | None, ...]:
        row = sheet.rows[index]
        named = [row.cells[keys[role]] if role in keys else None for role in _KEYS]
        return (*named[:3], named[3] or str(row.stretch))

    runs = {}
    for place, own in group_by(group_by(range(len(points)), labels).items(), lambda run: run[0][:3]).items():
        for number, (label, rows) in enumerate(own, 1):
            runs[Key._make((*place, label[3] if "run" in keys else str(number)))] = points[rows]
    names = tuple(sheet.header[column] for column in columns) if sheet.header else None
    return FrontFile(path, names, "run" in keys, runs)


def _plain(name: str) -> str:
    """A header without its letter case and punctuation, and "run_id" as "run"."""
    return re.sub(r"(?<=...)(id|name|number|no)$", "", re.sub(r"[\W_]", "", name.casefold()))


def _key_columns(sheet: Sheet) -> dict[str, int]:
    names = [_plain(name) for name in sheet.header or ()]
    found = {role: [names.index(word) for word in words if word in names] for role, words in _KEYS.items()}
    return {role: columns[0] for role, columns in found.items() if columns}


def _objective_columns(sheet: Sheet, wanted: Sequence[str]) -> list[int]:
    header = sheet.header
    if header is None:
        if (width := len(sheet.rows[0].cells)) > 3:
            raise InputError(
                f"{sheet.path}, row {sheet.rows[0].line}: has {width} columns, but a front has 2 or 3 "
                "objectives. Add a header that names the columns, such as instance,run,f1,f2"
            )
        return list(range(width))
    if repeated := [name for name in header if name and header.count(name) > 1]:
        raise InputError(f"{sheet.path}: the header names the column {repeated[0]!r} twice")
    for name in wanted:
        if name not in header:
            raise InputError(f"{sheet.path}: the header has no column {name!r}.{suggest(name, header)}")
    known = {*_BOOKKEEPING, *(word for words in _KEYS.values() for word in words)}
    names = wanted or [name for name in header if _plain(name) not in known]
    if len(names) not in (2, 3):
        raise InputError(
            f"{sheet.path}: a front has 2 or 3 objectives, but the columns that could hold them are "
            f"{', '.join(names) or 'none'}. Name them with --objectives"
        )
    return [header.index(name) for name in names]
