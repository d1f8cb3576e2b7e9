"""The table of Optuna's `trials_dataframe`: a row for each trial of a study, whatever became of it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np

from instances.numbers import quote
from studies.model.errors import InputError
from studies.storage.front_files.columns import wanted_columns
from studies.storage.front_files.labels import key_columns, label_rows
from studies.storage.front_files.runs import WHOLE_FILE, FrontFile, FrontOptions, Log, numbered
from studies.storage.front_files.sheet import Sheet
from studies.storage.front_files.table import unused_note
from studies.storage.front_files.vocabulary import KEYS, kind_of

FORMAT = "Optuna"
_VALUE = re.compile(r"values?(_.+)?")
_OWN = re.compile(r"|number|state|duration|datetime_\w+|(params|user_attrs|system_attrs)_.*")
_NUMBER = re.compile(r"(?<![\w.])-?(?:inf|[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]+)?)")
_STATES = {
    "COMPLETE": "",
    "FAIL": "failed",
    "PRUNED": "pruned",
    "RUNNING": "unfinished",
    "WAITING": "unfinished",
}
_CONSTRAINT = re.compile(r"system_attrs_constraints(:.*)?")


def is_optuna(sheet: Sheet) -> bool:
    header = _names(sheet)
    if not (values := sum(bool(_VALUE.fullmatch(name)) for name in header)):
        return False
    if "datetime_complete" in header or not _STATES.keys().isdisjoint(_states(sheet) or ()):
        return True
    others = [name for name in header if not (_VALUE.fullmatch(name) or _OWN.fullmatch(name))]
    has_params = any(name.startswith("params_") for name in header)
    return "number" in header and (
        has_params or (values > 1 and all(kind_of(name) in KEYS for name in others))
    )


def optuna_fronts(sheet: Sheet, options: FrontOptions) -> FrontFile:
    """A study is a run, and a trial an evaluation. Where a trial's number returns, another study begins."""
    header = _names(sheet)
    own = [at for at, name in enumerate(header) if _VALUE.fullmatch(name)]
    columns = wanted_columns(sheet, options.objectives, ()) if options.objectives else own
    keys = key_columns(sheet, columns, options.runs)
    numbers = sheet.amounts(header.index("number")) if "number" in header else None
    studies = _studies(sheet, numbers, label_rows(sheet, keys, [0] * len(sheet.rows)).rows_of.values())
    labels = label_rows(sheet, keys, [0] * len(studies) if options.runs == WHOLE_FILE else studies)
    rows_of = labels.rows_of if "run" in keys else numbered(labels.rows_of)
    faults = list(_faults(sheet, columns))
    kept = [index for index, fault in enumerate(faults) if not fault]
    points = np.zeros((len(faults), len(columns)))
    points[kept] = replace(sheet, rows=[sheet.rows[index] for index in kept]).numbers(columns)
    runs, logs = {}, {}
    for key, rows in rows_of.items():
        done = [index for index in rows if not faults[index]]
        runs[key] = points[done]
        # The best trials alone say nothing of what was known earlier.
        is_whole = numbers is not None and len(set(numbers[rows])) == len(rows) == numbers[rows].max() + 1
        if numbers is not None and is_whole:
            seconds = _seconds(sheet, rows, done)
            logs[key] = Log(numbers[done] + 1, seconds, len(rows))
    notes = [*sheet.notes]
    if skipped := Counter(filter(None, faults)):
        tally = ", ".join(f"{count:,} {fault}" for fault, count in skipped.items())
        notes.append(f"{skipped.total():,} of {len(faults):,} trials are skipped: {tally}.")
    others = [
        at
        for at, name in enumerate(header)
        if at not in {*columns, *labels.columns} and not _OWN.fullmatch(name)
    ]
    return FrontFile(
        sheet.source,
        sheet.place,
        FORMAT,
        tuple((sheet.header or header)[at] for at in columns),
        runs,
        logs,
        labelled="run" in keys,
        notes=[*notes, *unused_note(sheet, others)],
        doubts=[
            f"The column {sheet.label(at)} is not used. If it names the solver or the instance, call it so."
            for at in others
            if at not in own and len(rows_of) > 1 and not labels.varies_within_a_run(sheet.cells(at))
        ],
    )


def _names(sheet: Sheet) -> list[str]:
    return [name.casefold().replace(" ", "_") for name in sheet.header or ()]


def _states(sheet: Sheet) -> list[str] | None:
    """What became of each trial, if the sheet says."""
    if "state" not in (header := _names(sheet)):
        return None
    return [cell.upper().removeprefix("TRIALSTATE.") for cell in sheet.cells(header.index("state"))]


def _studies(sheet: Sheet, numbers: np.ndarray | None, groups: Iterable[list[int]]) -> list[int]:
    """For each row, how many studies came before it among the rows with the same labels."""
    studies = [row.section for row in sheet.rows]
    if numbers is None:
        return studies
    for rows in groups:
        seen: set[float] = set()
        study = 0
        for index in rows:
            if numbers[index] in seen:
                seen, study = set(), study + 1
            seen.add(numbers[index])
            studies[index] = study
    return studies


def _faults(sheet: Sheet, objectives: list[int]) -> Iterator[str]:
    """For each trial, why it gives no point, or "". A constraint is violated above 0."""
    constraints = [at for at, name in enumerate(_names(sheet)) if _CONSTRAINT.fullmatch(name)]
    for row, state in zip(sheet.rows, _states(sheet) or [""] * len(sheet.rows), strict=True):
        values = (text for at in constraints for text in _NUMBER.findall(row.cells[at]))
        if state and state not in _STATES:
            raise InputError(f"{sheet.source}, row {row.line}: {quote(state)} is no state of an Optuna trial")
        if state and _STATES[state]:
            yield _STATES[state]
        elif not state and not any(row.cells[at] for at in objectives):
            yield "failed"
        else:
            yield "infeasible" if any(float(text) > 0 for text in values) else ""


def _seconds(sheet: Sheet, rows: list[int], done: list[int]) -> np.ndarray | None:
    """When each of the `done` trials ended, counted from the study's start."""
    header = _names(sheet)
    try:
        began, ended = header.index("datetime_start"), header.index("datetime_complete")
        start = min(
            datetime.fromisoformat(cell) for index in rows if (cell := sheet.rows[index].cells[began])
        )
        return np.array(
            [(datetime.fromisoformat(sheet.rows[at].cells[ended]) - start).total_seconds() for at in done]
        )
    except (ValueError, TypeError):
        return None
