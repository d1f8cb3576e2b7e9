"""Rows among the jobs that are no jobs: comments, units, totals and notes.

`roles` gives the index of each role's column. A row with numbers is never dropped without a notice.
"""

import re
from collections.abc import Sequence

from instances.durations import holds_values, is_value, parse_duration
from instances.grid import SURE_COMMENT, Row
from instances.headers import NAME, PROCESSING, is_unit
from instances.numbers import Cell, CellError, Number, is_number, parse_number

_TOTAL = re.compile(r"((grand )?totals?|sum|summe|gesamt|σ)\b", re.IGNORECASE)


def is_sure_comment(row: Row) -> bool:
    """Whether a row starts as "# note" does, and not as a job named #12 might."""
    return row.looks_like_comment and bool(SURE_COMMENT.match(str(row.cells[0])))


def without_comments(rows: Sequence[Row], roles: dict[str, int], notices: list[str]) -> list[Row]:
    """Drop the comments, but keep a job with a name such as #12."""
    text_first = all(at > 0 for role, at in roles.items() if role != NAME)
    doubtful = [row for row in rows if row.looks_like_comment and any(map(is_value, _quantities(row, roles)))]
    kept = {row.number for row in doubtful if text_first and not is_sure_comment(row)}
    if dropped := [row.number for row in doubtful if row.number not in kept]:
        notices.append(
            f"Rows that start as comments are left out, though they hold numbers (first: {dropped[0]})."
        )
    if kept:
        notices.append(
            f"Row {min(kept)} starts with a comment mark, but is read as a job. '# ' would leave it out."
        )
    return [row for row in rows if not row.looks_like_comment or row.number in kept]


def is_units_row(row: Row, roles: dict[str, int]) -> bool:
    """Whether a row gives units. Dashes alone count only where they cannot be a named job's gaps."""
    cells = [str(cell) for cell in _quantities(row, roles)]
    unnamed = NAME not in roles or is_unit(str(row.cell(roles[NAME])))
    has_words = any(character.isalpha() or character in "$€£¥" for character in "".join(cells))
    return all(map(is_unit, cells)) and (has_words or (unnamed and all(cells)))


def without_footer(rows: list[Row], roles: dict[str, int], notices: list[str]) -> list[Row]:
    """Drop notes that an empty row sets apart from the table, and a row of totals."""
    end = len(rows)
    while end and not _may_be_job(_quantities(rows[end - 1], roles)):
        end -= 1
    if 0 < end < len(rows) and rows[end].number > rows[end - 1].number + 1:
        notices.append(f"The text below the table, from {str(rows[end].filled[0])!r} on, is left out.")
        rows = rows[:end]
    if len(rows) > 1 and any(map(_says_total, rows[-1].cells)):
        if _is_total(rows, roles[PROCESSING]):
            notices.append("The totals at the end of the table are left out.")
            return rows[:-1]
        notices.append("The last row is named like a total, but is not the sum, so it is read as a job.")
    return rows


def without_lone_value(rows: Sequence[Row], count: int | None, notices: list[str]) -> Sequence[Row]:
    """Drop a lone number below wider rows, such as a best known cost, unless `count` includes it."""
    last = rows[-1] if len(rows) > 1 else Row(0, ())
    is_lone = len(last.filled) == 1 and is_number(last.filled[0])
    if not is_lone or count == len(rows) or any(len(row.filled) == 1 for row in rows[:-1]):
        return rows
    if count is None and len(last.cells) > 1:
        return rows
    notices.append(f"The lone value {last.filled[0]} in row {last.number}, below the jobs, is not used.")
    return rows[:-1]


def _quantities(row: Row, roles: dict[str, int]) -> list[Cell]:
    return [row.cell(at) for role, at in roles.items() if role != NAME]


def _may_be_job(quantities: list[Cell]) -> bool:
    return holds_values(quantities) or all(map(is_value, quantities))


def _says_total(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.match(cell))


def _is_total(rows: Sequence[Row], at: int) -> bool:
    *durations, last = (row.cell(at) for row in rows)
    try:
        return _says_total(last) or any(
            sum(_length(cell, mark) for cell in durations) == _length(last, mark) for mark in ".,"
        )
    except CellError:
        return False


def _length(cell: Cell, mark: str) -> Number:
    duration = parse_duration(cell)
    return duration.seconds(mark) if duration else parse_number(cell, mark)
