"""The result files of the MOEA Framework, and the runtime files that Borg writes in the same form.

Comments at the top declare the problem. An entry has properties on lines that start with //, then a line for
each solution with its variables, objectives and constraints, and ends with a line that starts with #.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np

from studies.model.errors import InputError
from studies.storage.front_files.columns import wanted_columns
from studies.storage.front_files.runs import BLOCKS, WHOLE_FILE, FrontFile, FrontOptions, Key, Log
from studies.storage.front_files.sheet import Row, Sheet

_FORMAT = "MOEA Framework"
_MARK = re.compile(r"^(# ?(NumberOf)?Objectives ?= ?\d+ *$|//NFE ?=)", re.MULTILINE)
_PROPERTY = re.compile(r"(?:#|//)\s*([\w.]+)\s*=\s*(.*)")
_DEFINITION = re.compile(r'(?:[\w.]*\.)?(\w+)(?:\((?:"(?:[^"\\]|\\.)*",?)?(.*)\))?')
_EPSILON = 1e-10
# Each takes the values, the tolerance and the thresholds, and says which are feasible.
_FEASIBLE: dict[str, Callable[..., np.ndarray]] = {
    "Equal": lambda value, slack, bound: abs(value - bound) <= slack,
    "NotEqual": lambda value, slack, bound: abs(value - bound) > slack,
    "LessThanOrEqual": lambda value, slack, bound: value <= bound + slack,
    "GreaterThanOrEqual": lambda value, slack, bound: value >= bound - slack,
    "LessThan": lambda value, slack, bound: value < bound - slack,
    "GreaterThan": lambda value, slack, bound: value > bound + slack,
    "Between": lambda value, slack, low, high: (value >= low - slack) & (value <= high + slack),
    "Outside": lambda value, slack, low, high: (value < low - slack) | (value > high + slack),
}
_LEAST_GROWTH = 1.1


@dataclass
class _Entry:
    properties: dict[str, str] = field(default_factory=dict)
    rows: list[int] = field(default_factory=list)
    is_closed: bool = False

    def amount(self, name: str) -> float:
        """A numeric property, or NaN."""
        try:
            return value if 0 <= (value := float(self.properties.get(name, ""))) < math.inf else math.nan
        except ValueError:
            return math.nan


def is_moea(text: str) -> bool:
    return bool(_MARK.search(text[:200_000]))


def moea_fronts(text: str, source: str, place: Path, options: FrontOptions) -> FrontFile:
    """Each entry is a run, unless the evaluations show entries to be snapshots of one."""
    declared, entries, rows = _parse(text)
    count = _count(declared, "Objectives")
    if not rows and not (count and entries):
        raise InputError(f"{source}: holds no points")
    sheet = Sheet(source, place, _FORMAT, None, rows or [Row(0, 0, ["0"] * (count or 0))])
    own, constraints = _columns(sheet, declared, bool(options.objectives))
    columns = wanted_columns(sheet, options.objectives, own) if options.objectives else own
    points, notes = sheet.numbers(columns), []
    if own[0] or constraints:
        notes.append(f"The objectives are in columns {own[0] + 1} to {own[-1] + 1}, as the file declares.")
    if not (feasible := _feasible(sheet, declared, constraints)).all():
        notes.append("Solutions that violate a constraint are left out.")
    doubts = [] if entries[-1].is_closed else [f"{source}: no # ends the last entry, so it may be cut short."]
    series = _series(entries, options.runs, source)
    if len(series) < len(entries):
        notes.append(
            f"Entries are taken for snapshots of a run. If each is a run of its own, give --runs {BLOCKS}."
        )
    runs, logs = {}, {}
    for number, snapshots in enumerate(series, 1):
        key = Key(None, None, None, str(number))
        kept = [(row, entry) for entry in snapshots for row in entry.rows if feasible[row]]
        runs[key] = points[[row for row, _ in kept]]
        logs[key] = _log([entry for _, entry in kept], snapshots)
    senses = {at: declared.get(f"Objective.{number}.Definition", "") for number, at in enumerate(own, 1)}
    return FrontFile(
        source,
        place,
        _FORMAT,
        None,
        runs,
        logs,
        maximise=[_parts(senses.get(at, ""))[0] == "Maximize" for at in columns]
        if any(senses.values())
        else None,
        problem=declared.get("Problem") or None,
        notes=notes,
        doubts=doubts,
    )


def _parse(text: str) -> tuple[dict[str, str], list[_Entry], list[Row]]:
    declared: dict[str, str] = {}
    entries: list[_Entry] = []
    rows: list[Row] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith("#"):
            if entries:
                entries[-1].is_closed = True
            elif match := _PROPERTY.fullmatch(line):
                declared[match[1]] = match[2]
        elif line:
            if not entries or entries[-1].is_closed:
                entries.append(_Entry())
            if not line.startswith("//"):
                entries[-1].rows.append(len(rows))
                rows.append(Row(number, len(entries), line.split()))
            elif match := _PROPERTY.fullmatch(line):
                entries[-1].properties[match[1]] = match[2]
    return declared, entries, rows


def _count(declared: dict[str, str], things: str) -> int | None:
    text = declared.get(f"NumberOf{things}", declared.get(things, ""))
    return int(text) if re.fullmatch("[0-9]{1,6}", text) else None


def _columns(sheet: Sheet, declared: dict[str, str], is_named: bool) -> tuple[list[int], list[int]]:
    """The columns of the objectives and of the constraints. Variables and constraints may be left out."""
    width = sheet.width
    for row in sheet.rows:
        if len(row.cells) != width:
            raise InputError(
                f"{sheet.source}, row {row.line}: has {len(row.cells)} values, but those above have {width}"
            )
    if not (objectives := _count(declared, "Objectives")):
        if width > 2 and not is_named:
            raise InputError(
                f"{sheet.source}: does not declare which of its {width} columns are variables. Give the "
                f"numbers of the objectives, which come last, such as --objectives {width - 1},{width}"
            )
        return list(range(width)), []
    variables, constraints = _count(declared, "Variables") or 0, _count(declared, "Constraints") or 0
    for before, after in ((variables, constraints), (0, constraints), (variables, 0), (0, 0)):
        if before + objectives + after == width:
            return list(range(before, before + objectives)), list(range(before + objectives, width))
    raise InputError(
        f"{sheet.source}, row {sheet.rows[0].line}: has {width} values, but the file declares {variables} "
        f"variables, {objectives} objectives and {constraints} constraints"
    )


def _parts(definition: str) -> tuple[str, list[str]]:
    """The class in a definition such as LessThan("name",0.0,1.0E-10), and its numbers."""
    match = _DEFINITION.fullmatch(definition)
    return (match[1], re.findall(r"[^,\s]+", match[2] or "")) if match else ("", [])


def _feasible(sheet: Sheet, declared: dict[str, str], columns: list[int]) -> np.ndarray:
    feasible = np.ones(len(sheet.rows), dtype=bool)
    for number, values in enumerate(sheet.numbers(columns).T, 1):
        definition = declared.get(f"Constraint.{number}.Definition", "Equal(0)")
        kind, arguments = _parts(definition)
        count = 2 if kind in ("Between", "Outside") else 1
        try:
            bounds, (slack, *_) = [*map(float, arguments[:count])], [*map(float, arguments[count:]), _EPSILON]
            feasible &= _FEASIBLE[kind](values, slack, *bounds)
        except (KeyError, TypeError, ValueError):
            raise InputError(
                f"{sheet.source}: the constraint {definition!r} is of no known kind, so it is unclear which "
                "solutions are feasible. Save only their objectives"
            ) from None
    return feasible


def _series(entries: list[_Entry], runs: str | None, source: str) -> list[list[_Entry]]:
    """The entries of each run. The evaluations of finished runs differ little, or in no order."""
    if runs not in (None, BLOCKS, WHOLE_FILE):
        raise InputError(f"{source}: has no column of runs. Here --runs takes {BLOCKS} or {WHOLE_FILE}")
    if runs:
        return [entries] if runs == WHOLE_FILE else [[entry] for entry in entries]
    series = [[entries[0]]]
    for before, entry in pairwise(entries):
        spent, earlier = entry.amount("NFE"), before.amount("NFE")
        # A run's last snapshot may be written twice: on schedule, and again as it ends.
        if spent > earlier or (spent == earlier and len(series[-1]) > 1):
            series[-1].append(entry)
        else:
            series.append([entry])
    grown = [len(own) > 1 and own[-1].amount("NFE") >= _LEAST_GROWTH * own[0].amount("NFE") for own in series]
    if any(grown) and not all(grown):
        raise InputError(
            f"{source}: its entries could be runs with different budgets, or snapshots. For runs, give "
            f"--runs {BLOCKS}. For snapshots, save each run to a file of its own"
        )
    if not any(grown):
        return [[entry] for entry in entries]
    return [list({entry.amount("NFE"): entry for entry in own}.values()) for own in series]


def _log(entry_of_row: list[_Entry], snapshots: list[_Entry]) -> Log:
    def spent(name: str) -> tuple[np.ndarray | None, float | None]:
        total = float(np.max([entry.amount(name) for entry in snapshots]))
        if math.isnan(total):
            return None, None
        return np.array([entry.amount(name) for entry in entry_of_row]), total

    (evaluations, all_evaluations), (seconds, all_seconds) = spent("NFE"), spent("ElapsedTime")
    return Log(evaluations, seconds, all_evaluations, all_seconds, snapshots=True)
