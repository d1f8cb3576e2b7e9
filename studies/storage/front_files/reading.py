"""The runs in one file, in PISA's layout or as a long table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from studies.model.errors import InputError
from studies.model.grouping import group_by
from studies.storage.front_files.columns import ROLES, key_columns, objective_columns
from studies.storage.front_files.sheet import Row, Sheet, read_sheet

_WHOLE = re.compile(r"([0-9]{1,18})(?:[.,]0+)?")
_FEWEST_RUN_NUMBERS = 3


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
    doubts: Sequence[str] = ()

    @property
    def width(self) -> int:
        return next(iter(self.runs.values())).shape[1]


def read_fronts(path: Path, objectives: Sequence[str] = ()) -> FrontFile:
    """Read one file. In a file with a header, `objectives` picks the columns."""
    sheet = read_sheet(path)
    columns = objective_columns(sheet, objectives)
    keys = key_columns(sheet, columns)
    points = sheet.numbers(columns)
    if is_list := len(columns) == 1 and "run" not in keys and sheet.rows[0].stretch == sheet.rows[-1].stretch:
        sheet = replace(sheet, rows=[row._replace(stretch=row.line) for row in sheet.rows])
    rows_of = group_by(range(len(points)), lambda index: _key(sheet, sheet.rows[index], keys))
    if not objectives:
        _check_for_run_numbers(sheet, points)
        _check_size_is_no_objective(sheet, keys, rows_of)
        _check_one_value_a_run(sheet, columns, rows_of)
    _check_run_columns_agree(sheet, keys, rows_of)
    runs = {}
    for own in group_by(rows_of, lambda key: key[:3]).values():
        for number, key in enumerate(own, 1):
            runs[key if "run" in keys else key._replace(run=str(number))] = points[rows_of[key]]
    names = tuple(sheet.header[column] for column in columns) if sheet.header else None
    doubts = list(_doubts(sheet, columns, rows_of))
    if is_list and len(points) > 1:
        doubts.append(
            "With one objective, no column of runs and no empty rows, each row is taken for a run of its "
            "own. If the rows are steps of one run, the verdicts are void: add a column of runs."
        )
    if sheet.header is None and len(columns) > 3 and not objectives:
        doubts.append(f"All {len(columns)} columns are taken for objectives. If some are not, add a header.")
    return FrontFile(path, names, "run" in keys, runs, doubts)


def _key(sheet: Sheet, row: Row, keys: dict[str, list[int]]) -> Key:
    """Several columns of one role, such as problem and instance, make a name together."""
    labels = {}
    for role, columns in keys.items():
        cells = []
        for column in columns[:1] if role == "run" else sorted(columns):
            if not (cell := row.cells[column]):
                raise InputError(f"{sheet.path}, row {row.line}, column {column + 1}: the {role} is missing")
            whole = role in ("run", "size") and _WHOLE.fullmatch(cell)
            cells.append(str(int(whole[1])) if whole else cell)
        labels[role] = " ".join(cells)
    return Key._make((*map(labels.get, ROLES[:3]), labels.get("run", str(row.stretch))))


def _check_for_run_numbers(sheet: Sheet, points: np.ndarray) -> None:
    """With no header, a column that counts 1, 1, 2, 2, 3, 3 would pass for a third objective."""
    if sheet.header is None and points.shape[1] > 3:
        for column, steps in enumerate(np.diff(points, axis=0).T):
            if len(steps) and (points[:, column] % 1 == 0).all() and np.isin(steps, (0, 1)).mean() > 0.7:
                raise InputError(
                    f"{sheet.path}: column {column + 1} could number the runs or the rows, or be an "
                    "objective. Add a header such as instance,run,f1,f2, or name all columns with "
                    "--objectives"
                )
    if sheet.header or points.shape[1] != 3 or sheet.rows[-1].stretch > sheet.rows[0].stretch:
        return
    for column in (0, 2):
        first, steps = points[0, column], np.diff(points[:, column])
        counts = first in (0, 1) and np.isin(steps, (0, 1)).all()
        if counts and _FEWEST_RUN_NUMBERS <= steps.sum() + 1 <= len(points) / 2:
            raise InputError(
                f"{sheet.path}: column {column + 1} could number the runs, or be an objective. Add a header "
                f"such as {'f1 f2 run' if column else 'run f1 f2'}, or name all three with --objectives"
            )


def _check_size_is_no_objective(
    sheet: Sheet, keys: dict[str, list[int]], rows_of: dict[Key, list[int]]
) -> None:
    """A size of a model, taken for that of an instance, would break each front into its points."""
    splits_runs = 2 * len({key[1:] for key in rows_of}) <= len(rows_of)
    if sheet.header and splits_runs and 2 * len(rows_of) > len(sheet.rows):
        raise InputError(
            f"{sheet.path}: the column {sheet.header[keys['size'][0]]!r} could group the instances, or be an "
            "objective. Name the objectives with --objectives"
        )


def _check_one_value_a_run(sheet: Sheet, columns: list[int], rows_of: dict[Key, list[int]]) -> None:
    """Several rows of one objective may be a front whose other objective was taken for something else."""
    if sheet.header and len(columns) == 1 and any(len(rows) > 1 for rows in rows_of.values()):
        raise InputError(
            f"{sheet.path}: {sheet.header[columns[0]]!r} seems to be the only objective, yet some runs have "
            "several rows. Name the objectives with --objectives. With one, the best row of each run counts"
        )


def _check_run_columns_agree(sheet: Sheet, keys: dict[str, list[int]], rows_of: dict[Key, list[int]]) -> None:
    for column in keys.get("run", ())[1:]:
        if sheet.header and _varies_within_a_run(sheet, column, rows_of):
            raise InputError(
                f"{sheet.path}: the columns {sheet.header[keys['run'][0]]!r} and {sheet.header[column]!r} "
                "could each name the run, but they disagree. Keep one that tells all runs apart"
            )


def _doubts(sheet: Sheet, objectives: Sequence[int], rows_of: dict[Key, list[int]]) -> Iterator[str]:
    """What may have been misread, though the file makes sense as it was read."""
    if sheet.header is None and sheet.rows[0].cells in (["0"], ["0", "1"], ["0", "1", "2"]):
        yield (
            f"{sheet.path.name}: the first row, {' '.join(sheet.rows[0].cells)}, is read as a point. "
            "If it is a header that pandas wrote, name the columns."
        )
    for column, name in enumerate(sheet.header or ()):
        if column not in objectives and _varies_within_a_run(sheet, column, rows_of):
            values = {row.cells[column] for row in sheet.rows}
            counts_points = len(values) >= max(map(len, rows_of.values()))
            if not counts_points:
                yield f"The column {name!r} is not used, so rows that differ in it are pooled into one run."


def _varies_within_a_run(sheet: Sheet, column: int, rows_of: dict[Key, list[int]]) -> bool:
    return any(len({sheet.rows[index].cells[column] for index in rows}) > 1 for rows in rows_of.values())
