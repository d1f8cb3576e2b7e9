"""Which run each row of a table belongs to."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from studies.model.errors import InputError
from studies.model.grouping import group_by
from studies.storage.front_files.columns import find_column
from studies.storage.front_files.runs import BLOCKS, WHOLE_FILE, Key
from studies.storage.front_files.sheet import Sheet, whole_number
from studies.storage.front_files.vocabulary import KEYS, plain


class Labels(NamedTuple):
    """The columns of size, instance, solver and run that a sheet has, and the rows of each run."""

    keys: dict[str, list[int]]
    rows_of: dict[Key, list[int]]

    @property
    def columns(self) -> set[int]:
        return {column for own in self.keys.values() for column in own}

    def varies_within_a_run(self, cells: Sequence[object]) -> bool:
        return any(len({cells[index] for index in rows}) > 1 for rows in self.rows_of.values())


def key_columns(sheet: Sheet, objectives: Collection[int], runs: str | None) -> dict[str, list[int]]:
    """The columns of each role, by their names. `runs` is the user's word on what tells the runs apart."""
    chosen = [] if runs in (None, BLOCKS, WHOLE_FILE) else [find_column(sheet, str(runs), "--runs")]
    if set(chosen) & set(objectives):
        raise InputError(
            f"{sheet.source}: column {sheet.label(chosen[0])} is in both --runs and --objectives"
        )
    names = {
        at: plain(name) for at, name in enumerate(sheet.header or ()) if at not in (*objectives, *chosen)
    }
    found = {
        role: [at for word in words for at, name in names.items() if name == word]
        for role, words in KEYS.items()
    }
    return {role: columns for role, columns in (found | ({"run": chosen} if runs else {})).items() if columns}


def label_rows(sheet: Sheet, keys: dict[str, list[int]], blocks: Sequence[int]) -> Labels:
    """Without a column of runs, the rows of a run are those with the same number in `blocks`."""
    parts: list[Sequence[object]] = [
        role_labels(sheet, role, keys[role]) if role in keys else [None] * len(blocks) for role in KEYS
    ]
    rows = list(zip(*parts[:3], parts[3] if "run" in keys else blocks, strict=True))
    groups = group_by(range(len(rows)), rows.__getitem__)
    labels = Labels(keys, {Key._make((*key[:3], str(key[3]))): own for key, own in groups.items()})
    if "run" in keys and sheet.rows[-1].section:
        _check_sections(sheet, labels.rows_of)
    return labels


def role_labels(sheet: Sheet, role: str, columns: list[int]) -> list[str]:
    """Several columns of one role, such as problem and instance, make a name together."""
    parts = []
    for column in columns[:1] if role == "run" else sorted(columns):
        cells = sheet.cells(column)
        if "" in cells:
            line = sheet.rows[cells.index("")].line
            raise InputError(f"{sheet.source}, row {line}, column {column + 1}: the {role} is missing")
        numeric = (cell for cell in set(cells) if role in ("run", "size") or "e+" in cell)
        whole = {cell: str(number) for cell in numeric if (number := whole_number(cell)) is not None}
        parts.append([whole.get(cell, cell) for cell in cells])
    return parts[0] if len(parts) == 1 else [" ".join(cells) for cells in zip(*parts, strict=True)]


def _check_sections(sheet: Sheet, rows_of: Mapping[Key, list[int]]) -> None:
    """Tables that were joined end to end may each count their runs from 1."""
    for key, rows in rows_of.items():
        if sheet.rows[rows[0]].section != sheet.rows[rows[-1]].section:
            raise InputError(
                f"{sheet.source}, row {sheet.rows[rows[-1]].line}: run {key.run} is also above the repeated "
                "header. Give each table its own file, or its own labels of runs"
            )
