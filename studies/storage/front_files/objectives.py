"""Which columns of a table are objectives, when the user has not said. If two readings remain, it stops."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from studies.model.errors import InputError
from studies.model.fronts import MAX_OBJECTIVES
from studies.storage.front_files import patterns
from studies.storage.front_files import vocabulary as words
from studies.storage.front_files.labels import Labels
from studies.storage.front_files.sheet import Sheet

_NUMBERS_RUNS = "number the runs"
_MOST_UNNAMED = 3
_FEW_ROWS = 5
_FEWEST_TRADE_OFFS = 8


def candidates(sheet: Sheet, taken: set[int]) -> list[int]:
    """The columns that are not `taken`, hold numbers, and have no name that rules them out."""
    kinds = [words.kind_of(name) for name in sheet.header] if sheet.header else [None] * sheet.width
    return [
        at
        for at, kind in enumerate(kinds)
        if at not in taken and kind not in words.BOOKKEEPING and not sheet.holds_text(at)
    ]


def find_objectives(sheet: Sheet, columns: list[int], labels: Labels, doubts: list[str]) -> list[int]:
    """Those of the candidate `columns` that are objectives."""
    if sheet.header:
        columns = _without_bookkeeping(sheet, sheet.header, columns, labels)
        _check_names(sheet, [sheet.header[at] for at in columns], doubts)
    elif not 1 <= len(columns) <= MAX_OBJECTIVES:
        raise InputError(
            f"{sheet.source}, row {sheet.rows[0].line}: has {len(columns)} columns of numbers, but a front "
            f"has 1 to {MAX_OBJECTIVES} objectives and a point on each row. If each column is a point, save "
            "the table transposed. Otherwise, give the numbers of the objectives' columns with --objectives"
        )
    return columns


def check_values(sheet: Sheet, columns: list[int], points: np.ndarray, labels: Labels) -> None:
    """Stop at a column whose values look like bookkeeping, unless its name says that it is an objective."""
    names = [sheet.header[at] for at in columns] if sheet.header else []
    if len(columns) < 2 or (names and len(words.named_objectives(names)) == len(names)):
        return
    if not names:
        _check_for_transposition(sheet, columns, points, labels)
    meanings = _other_meanings(points, labels, has_header=bool(names))
    for index, other in islice(meanings, 1):
        rest = [at for at in columns if at != columns[index]]
        remedy = f"--objectives {_entries(sheet, rest)}"
        if other == _NUMBERS_RUNS:
            remedy = f"--runs {_entries(sheet, [columns[index]])}"
        raise _two_readings(sheet, columns[index], other, remedy, columns)
    if not names and len(columns) > _MOST_UNNAMED:
        _check_for_variables(sheet, columns, points, labels)


def _without_bookkeeping(sheet: Sheet, header: list[str], columns: list[int], labels: Labels) -> list[int]:
    runs = labels.rows_of.values()
    kinds = {at: words.kind_of(header[at]) for at in columns}
    named = [columns[index] for index in words.named_objectives([header[at] for at in columns])]
    steps = [at for at, name in enumerate(header) if words.kind_of(name) in (words.EVALUATIONS, words.STEP)]
    is_log = any(labels.varies_within_a_run(sheet.cells(at)) for at in steps)
    variables = [at for at in columns if kinds[at] == words.VARIABLE or (named and header[at] in "xX")]
    kept = [at for at in columns if at not in variables]
    kept = kept if len(kept) > 1 and (named or len(variables) > 1) else list(columns)
    for at in [at for at in kept if at not in named and (named or kinds[at])]:
        if (values := sheet.amounts(at)) is None or len(kept) == 1:
            continue
        if kinds[at] == words.TIME and patterns.never_falls(values, runs):
            is_clock = (
                named or is_log or "elapsed" in header[at].casefold() or patterns.is_fixed(values, runs)
            )
            if is_clock and (len(kept) > 2 or (is_log and words.plain(header[at]) != "time")):
                kept.remove(at)
            elif len(kept) > 2:
                rest = _entries(sheet, [other for other in kept if other != at])
                raise _two_readings(
                    sheet, at, "be the time that a run has spent", f"--objectives {rest}", kept
                )
        elif kinds[at] == words.NUMBERING and patterns.names_rows(values, runs):
            if len(kept) > 2 and words.plain(header[at]) != "n":
                kept.remove(at)
        elif named and patterns.counts_rows(values, runs):
            kept.remove(at)
    # Beside x1 and f1, a column of another name may belong to either.
    return sorted({*kept, *variables}) if named and len(kept) > len(named) else kept


def _check_names(sheet: Sheet, names: list[str], doubts: list[str]) -> None:
    if not 1 <= len(names) <= MAX_OBJECTIVES:
        raise InputError(
            f"{sheet.source}: a front has 1 to {MAX_OBJECTIVES} objectives, but the columns that could hold "
            f"them are {', '.join(names) or 'none'}. Name them with --objectives"
        )
    kinds = [words.kind_of(name) for name in names]
    are_runs = len(names) > 1 and all(words.kind_of(re.sub(r"\d+$", "", name)) == "run" for name in names)
    is_mixed = 1 < kinds.count(words.VARIABLE) < len(names) or (len(names) > 2 and words.DIAGNOSTIC in kinds)
    if are_runs or is_mixed or (len(names) > _MOST_UNNAMED and not words.is_series(names)):
        raise InputError(
            f"{sheet.source}: the columns {', '.join(names)} may not all be objectives. Name those that are "
            "with --objectives"
        )
    if named := words.named_objectives(names):
        doubts += [
            f"The column {name!r} is taken for an objective too. If it is none, give --objectives."
            for at, name in enumerate(names)
            if at not in named
        ]


def _other_meanings(points: np.ndarray, labels: Labels, *, has_header: bool) -> Iterator[tuple[int, str]]:
    """Columns that could do something else, going by their values. The likeliest come first."""
    runs, width = labels.rows_of.values(), points.shape[1]
    is_unlabelled = "run" not in labels.keys and len(runs) == len({key[:3] for key in labels.rows_of})
    for index, values in enumerate(points.T if is_unlabelled and width > 2 else ()):
        blocks = max(patterns.blocks_in(values[rows]) for rows in runs)
        counts = len(values) > _FEW_ROWS and values[0] in (0, 1) and np.isin(np.diff(values), (0, 1)).all()
        if blocks > 1 and (
            counts or not all(patterns.is_front(points[rows], any_directions=False) for rows in runs)
        ):
            yield index, _NUMBERS_RUNS
    counters = [index for index, values in enumerate(points.T) if patterns.counts_rows(values, runs)]
    # Beside one other column, 1, 2, 3 may well be a number of vehicles. Then each run is a front.
    may_stay = width == 2 or len(counters) == width
    if counters and not (may_stay and all(patterns.is_front(points[rows]) for rows in runs)):
        yield counters[0], "number the rows"
    for index, values in enumerate(points.T if width > 2 else ()):
        rest = np.delete(points, index, axis=1)
        if patterns.counts_with_gaps(values, runs) and not patterns.is_whole(rest):
            # An objective by which the rows are sorted would be needed to make them a front, and suffice.
            fronts = [all(patterns.is_front(own[rows]) for rows in runs) for own in (rest, points)]
            if fronts != [False, True]:
                yield index, "number the rows"
    is_wide = width > _MOST_UNNAMED and not has_header
    for index, values in enumerate(points.T if width > 2 else ()):
        if patterns.is_fixed(values, runs) and (is_wide or np.ptp(values)):
            yield index, "describe a whole run, as it never changes within one"
        steps = np.diff(values)
        if is_wide and len(steps) and patterns.is_whole(values) and np.isin(steps, (0, 1)).mean() > 0.7:
            yield index, "number the runs or the rows"


def _check_for_transposition(sheet: Sheet, columns: list[int], points: np.ndarray, labels: Labels) -> None:
    """The columns of two or three true points hardly ever form a front, if there are enough of them."""
    tables = (points[rows].T for rows in labels.rows_of.values())
    if all(
        table.shape[1] in (2, 3)
        and len(np.unique(table, axis=0)) > 2 * table.shape[1]
        and patterns.is_front(table, any_directions=False)
        for table in tables
    ):
        raise InputError(
            f"{sheet.source}: its {len(columns)} columns form a front, so each row may be an objective. Save "
            f"the table transposed, with a point on each row, or else give --objectives "
            f"{_entries(sheet, columns)}"
        )


def _check_for_variables(sheet: Sheet, columns: list[int], points: np.ndarray, labels: Labels) -> None:
    """In a front of many objectives, two of them alone hardly ever form a front too."""
    runs = labels.rows_of.values()
    for pair in (slice(-2, None), slice(2)):
        distinct = sum(len(np.unique(points[rows, pair], axis=0)) - 1 for rows in runs)
        if distinct >= _FEWEST_TRADE_OFFS and all(patterns.is_front(points[rows, pair]) for rows in runs):
            raise InputError(
                f"{sheet.source}: two of its {len(columns)} columns form a front alone, so the others "
                f"may be variables. Give --objectives {_entries(sheet, columns[pair])}, or else --objectives "
                f"{_entries(sheet, columns)}"
            )


def _two_readings(sheet: Sheet, column: int, other: str, remedy: str, columns: Sequence[int]) -> InputError:
    return InputError(
        f"{sheet.source}: column {sheet.label(column)} could {other}, or be an objective. Give {remedy}, or "
        f"else --objectives {_entries(sheet, columns)}"
    )


def _entries(sheet: Sheet, columns: Sequence[int]) -> str:
    """Columns as an option takes them: by name, or by number where a shell would mind the name."""
    names = [sheet.header[at] if sheet.header else "" for at in columns]
    is_plain = all(re.fullmatch(r"[^\W\d][\w.-]*", name) for name in names)
    return ",".join(names if is_plain else (str(at + 1) for at in columns))
