"""Find the jobs in a table that a person made: among titles, comments, units and totals."""

import re
from collections.abc import Sequence

from instances.delimited import SPACES, WIDE_GAPS
from instances.grid import Grid, JobTable, Row, check_count
from instances.header_row import Headed, assign_roles, listed
from instances.headers import DUE, NAME, PROCESSING, is_unit
from instances.instance import InstanceError, check_job_count
from instances.numbers import CellError, is_number, parse_number
from instances.options import ReadOptions

_TOTAL = re.compile(r"((grand )?totals?|sum|summe|gesamt|σ)\b", re.IGNORECASE)
_SURE_COMMENT = re.compile(r"(#+|%+)(\s|$)|//|```")
_EXAMPLES = {
    1: ("p",),
    2: ("p,d", "p,w"),
    3: ("p,d,w", "p,w,d", "p,alpha,beta"),
    4: ("p,d,alpha,beta", "p,r,d,w", "name,p,d,w"),
    5: ("p,r,d,alpha,beta", "name,p,d,alpha,beta"),
}


def labelled_table(headed: Headed, options: ReadOptions) -> JobTable:
    """The jobs below a header."""
    header, above, body = headed
    notices: list[str] = []
    if options.roles_by_position:
        roles = _positions(options, header, body.source)
    else:
        roles = assign_roles(header, body.source, options, notices)
    counts = [row for row in (*above[-1:], *body.rows[:1]) if row.lone_count is not None]
    count = counts[0] if counts and len(roles) > 1 and body.row_word == "row" and not body.origins else None
    rows = _without_comments([row for row in body.rows if row is not count], roles, notices)
    labels = [str(cell) for cell in header.cells]
    if rows and _is_units_row(rows[0], roles):
        units = rows.pop(0)
        labels = [
            f"{label} ({units.cell(at)})" if units.cell(at) else label for at, label in enumerate(labels)
        ]
    _check_widths(body, rows, len(header.cells))
    rows = _without_footer(rows, roles, notices)
    if count:
        check_count(body, count, len(rows))
    if not options.roles_by_position:
        _settle_other_columns(rows, labels, roles, notices)
    body = body.with_rows(rows)
    return JobTable(body, {role: body.column(at, labels[at]) for role, at in roles.items()}, notices)


def unlabelled_table(grid: Grid, options: ReadOptions) -> JobTable:
    """The jobs of a table with no known header, read by the positions in `options.columns`."""
    rows = list(grid.without_comments().rows)
    first = next((at for at, row in enumerate(rows) if any(map(is_number, row.cells))), None)
    if first is None:
        raise InstanceError(f"{grid.source}: there are no jobs: no row holds a number")
    count = rows[first] if rows[first].lone_count is not None and len(rows[-1].filled) > 1 else None
    body = grid.with_rows(rows[first + bool(count) :])
    wanted = len(options.roles_by_position)
    width = len(_used_columns(body.rows))
    across = width != wanted == len(body.rows) if wanted else False
    if count and count.lone_count == width != len(body.rows):
        across = True
    if not wanted:
        raise _unlabelled_error(body, rows[:first], across, options)
    if across:
        body = body.transposed()
    used = _used_columns(body.rows)
    roles = _positions(
        options, Row(0, ["x" if at in used else "" for at in range(max(used) + 1)]), grid.source
    )
    notices: list[str] = []
    jobs = _without_footer(list(body.rows), roles, notices)
    if across and not any(map(is_number, jobs[0].cells)):
        jobs.pop(0)
    if count:
        check_count(grid, count, len(jobs))
    body = body.with_rows(jobs)
    return JobTable(body, {role: body.column(at, role) for role, at in roles.items()}, notices)


def _used_columns(rows: Sequence[Row]) -> set[int]:
    return {at for row in rows for at, cell in enumerate(row.cells) if cell != ""}


def _positions(options: ReadOptions, header: Row, source: str) -> dict[str, int]:
    """Lay the given roles over the columns, from the first that is in use to the last."""
    given = options.roles_by_position
    used = _used_columns([header])
    end = max(used) + 1
    if not end - min(used) <= len(given) <= end:
        raise InstanceError(
            f"{source}: --columns names {len(given)} columns, but the table has {end - min(used)}. "
            "Name them all, with - for each one to skip"
        )
    return {role: at for at, role in enumerate(given, end - len(given)) if role}


def _unlabelled_error(body: Grid, above: Sequence[Row], across: bool, options: ReadOptions) -> InstanceError:
    width = len(_used_columns(body.rows))
    check_job_count(width if across else len(body.rows), body.source)
    if above and len(above[-1].filled) == width:
        return InstanceError(
            f"{body.source}, row {above[-1].number}: none of the headers {listed(list(map(str, above[-1].cells)))} "
            "is known to mean the processing time. Say what they hold with --columns p=HEADER,d=HEADER"
        )
    lines, things = (len(body.rows), "rows") if across or len(body.rows) < 6 < width else (width, "columns")
    examples = _EXAMPLES.get(lines, ("name,p,r,d,alpha,beta",))
    readings = " or ".join(f"'{example.replace(',', ' ')}'" for example in examples)
    message = (
        f"{body.source}: the {lines} {things} have no labels, and could be {readings}, or another order. "
        f"Add a header, or say which with --columns, such as --columns {examples[0]}"
    )
    if lines <= 3 and options.due_date is None and options.h is None:
        message += ". If none holds due dates, also give --due-date or --h"
    if lines not in _EXAMPLES:
        message += ". For OR-Library's weighted-tardiness layout, give --jobs instead"
    return InstanceError(message)


def _numbers_in(row: Row, roles: dict[str, int]) -> list[bool]:
    return [is_number(row.cell(at)) for role, at in roles.items() if role != NAME]


def _without_comments(rows: list[Row], roles: dict[str, int], notices: list[str]) -> list[Row]:
    """Drop the comments, but keep a job with a name such as #12."""
    marked = [row for row in rows if row.looks_like_comment]
    names_first = all(at > 0 for role, at in roles.items() if role != NAME)
    jobs = [row for row in marked if names_first and any(_numbers_in(row, roles))]
    kept = {row.number for row in jobs if not _SURE_COMMENT.match(str(row.cells[0]))}
    # In a column of numbers, #N/A or #REF! is a broken value.
    kept |= {
        row.number
        for row in marked
        if re.fullmatch(r"#N/A|#[A-Z/0]+[!?]|#{3,}\B", str(row.cells[0])) and any(_numbers_in(row, roles))
    }
    for row in jobs[:1]:
        outcome = (
            "is read as a job. Start it with '# ' to leave it out" if row.number in kept else "is left out"
        )
        notices.append(f"Row {row.number} starts like a comment and holds numbers. It {outcome}.")
    dropped = {row.number for row in marked} - kept
    return [row for row in rows if row.number not in dropped]


def _is_units_row(row: Row, roles: dict[str, int]) -> bool:
    cells = [str(row.cell(at)) for role, at in roles.items() if role != NAME]
    return any(character.isalpha() for character in "".join(cells)) and all(map(is_unit, cells))


def _check_widths(grid: Grid, rows: Sequence[Row], width: int) -> None:
    """In text, a row with a cell too many or too few has its values under the wrong headers."""
    if not grid.delimiter or grid.origins:
        return
    spaced = grid.delimiter in (SPACES, WIDE_GAPS)
    for row in rows:
        short = spaced and len(row.cells) < width and any(map(is_number, row.cells))
        if short or any(cell != "" for cell in row.cells[width:]):
            raise InstanceError(
                f"{grid.source}, row {row.number}: has {len(row.cells)} cells, but the header has {width}. "
                "Fill every column, and put quotes around a value that holds the separator"
            )


def _without_footer(rows: list[Row], roles: dict[str, int], notices: list[str]) -> list[Row]:
    """Drop notes that an empty row sets apart from the table, and a row of totals."""
    end = len(rows)
    while end and not any(map(is_number, rows[end - 1].cells)):
        end -= 1
    if 0 < end < len(rows) and rows[end].number > rows[end - 1].number + 1:
        notices.append(f"The text below the table, from {rows[end].filled[0]!r} on, is left out.")
        rows = rows[:end]
    if len(rows) > 1 and any(isinstance(cell, str) and _TOTAL.match(cell) for cell in rows[-1].cells):
        if _is_total(rows, roles[PROCESSING]):
            notices.append("The totals at the end of the table are left out.")
            return rows[:-1]
        notices.append("The last job is named like a total, but its processing time is not the others' sum.")
    return rows


def _is_total(rows: Sequence[Row], at: int) -> bool:
    last = rows[-1].cell(at)
    if isinstance(last, str) and _TOTAL.match(last):
        return True
    try:
        return any(
            sum(parse_number(row.cell(at), mark) for row in rows[:-1]) == parse_number(last, mark)
            for mark in ".,"
        )
    except CellError:
        return False


def _settle_other_columns(
    rows: Sequence[Row], labels: list[str], roles: dict[str, int], notices: list[str]
) -> None:
    """Pass over optional columns left blank, take leading text for the names, and say what is unused."""
    for role, at in list(roles.items()):
        if role not in (PROCESSING, DUE) and all(row.cell(at) == "" for row in rows):
            del roles[role]
    leading_text = all(row.cell(0) != "" and not is_number(row.cell(0)) for row in rows)
    if NAME not in roles and 0 not in roles.values() and leading_text:
        roles[NAME] = 0
    if unused := listed([label for at, label in enumerate(labels) if at not in roles.values()]):
        notices.append(f"Columns not used: {unused}.")
