"""Find the columns of jobs in a table, with or without a header."""

from collections import Counter
from collections.abc import Sequence

from instances.clutter import (
    is_sure_comment,
    is_units_row,
    without_comments,
    without_footer,
    without_lone_value,
)
from instances.delimited import SPACES, WIDE_GAPS
from instances.durations import holds_values, is_value
from instances.grid import Grid, JobTable, Row, check_count
from instances.header_row import Headed, assign_roles, listed
from instances.headers import DUE, NAME, PROCESSING
from instances.instance import InstanceError, check_job_count
from instances.numbers import is_number
from instances.options import ReadOptions

_EXAMPLES = {
    2: ("p,d", "p,w"),
    3: ("p,d,w", "p,w,d", "p,alpha,beta"),
    4: ("p,d,alpha,beta", "p,r,d,w", "name,p,d,w"),
    5: ("p,r,d,alpha,beta", "name,p,d,alpha,beta"),
}


def labelled_table(headed: Headed, options: ReadOptions) -> JobTable:
    """The jobs below a header."""
    header, _, body = headed
    notices: list[str] = []
    if options.roles_by_position:
        roles = _positions(options, _used_columns([header]), body.source)
    else:
        roles = assign_roles(header, body.source, options, notices)
    count = _count_beside_header(headed) if len(roles) > 1 else None
    rows = without_comments([row for row in body.rows if row is not count], roles, notices)
    labels = [str(cell) for cell in header.cells]
    if rows and is_units_row(rows[0], roles):
        units = rows.pop(0)
        labels = [
            f"{label} ({units.cell(at)})" if units.cell(at) else label for at, label in enumerate(labels)
        ]
    rows = without_footer(rows, roles, notices)
    if count:
        rows = list(without_lone_value(rows, count.lone_count, notices))
    if rows:
        check_job_count(len(rows), body.source)
    _check_widths(body, rows, len(header.cells), "the header has")
    if count:
        check_count(body, count, len(rows))
    if not options.roles_by_position:
        _settle_other_columns(rows, labels, roles, notices)
    body = body.with_rows(rows)
    return JobTable(body, {role: body.column(at, labels[at]) for role, at in roles.items()}, notices)


def unlabelled_table(grid: Grid, options: ReadOptions) -> JobTable:
    """The jobs of a table with no known header, read by the positions in `options.columns`."""
    above, count, body = _numeric_part(grid)
    notices: list[str] = []
    if not count and (shape := _shape_row(body, options, notices)):
        count, body = shape, body.with_rows(body.rows[1:])
    plain = body.without_comments().rows
    if len(without_lone_value(plain, count.lone_count if count else None, notices)) < len(plain):
        body = body.with_rows([row for row in body.rows if row is not plain[-1]])
    plain = body.without_comments().rows or body.rows
    wanted = len(options.roles_by_position)
    width = Counter(len(row.filled) for row in plain).most_common(1)[0][0]
    across = width != wanted == len(plain) or bool(count and count.lone_count == width != len(plain))
    if not wanted:
        raise _unlabelled_error(body.with_rows(plain), above, across, options)
    if width == len(plain) > 1:
        notices.append("Each row is read as one job.")
    if across:
        body = body.with_rows(plain).transposed()
        plain = body.rows
    _check_widths(
        body, plain, Counter(len(row.cells) for row in plain).most_common(1)[0][0], "most rows have"
    )
    roles = _positions(options, _used_columns(plain), grid.source)
    rows = without_footer(without_comments(body.rows, roles, notices), roles, notices)
    if across and not any(map(is_value, rows[0].cells)):
        rows.pop(0)
    if count:
        check_count(grid, count, len(rows))
    body = body.with_rows(rows)
    return JobTable(body, {role: body.column(at, role) for role, at in roles.items()}, notices)


def _count_beside_header(headed: Headed) -> Row | None:
    """A count of jobs, alone on the row just above or below a header."""
    if headed.body.origins or headed.body.row_word != "row":
        return None
    return next(
        (row for row in (*headed.above[-1:], *headed.body.rows[:1]) if row.lone_count is not None), None
    )


def _numeric_part(grid: Grid) -> tuple[Sequence[Row], Row | None, Grid]:
    """The text above the numbers, the count of jobs if they begin with one, and the rows that follow."""
    numeric = (
        at
        for fits in (holds_values, lambda cells: any(map(is_value, cells)))
        for at, row in enumerate(grid.rows)
        if not is_sure_comment(row) and fits(row.cells)
    )
    first = next(numeric, None)
    if first is None:
        raise InstanceError(f"{grid.source}: there are no jobs: no row holds a number")
    rows = grid.rows[first:]
    counted = rows[0].lone_count is not None and any(
        len(row.filled) > 1 for row in rows if not is_sure_comment(row)
    )
    return grid.rows[:first], rows[0] if counted else None, grid.with_rows(rows[counted:])


def _shape_row(body: Grid, options: ReadOptions, notices: list[str]) -> Row | None:
    """For a first row that gives the numbers of rows and columns below it, a row with the count of jobs."""
    first, *rows = body.rows
    rows = list(without_lone_value([row for row in rows if not is_sure_comment(row)], None, []))
    stated = [Row(0, [cell]).lone_count for cell in first.filled]
    if not rows or len(stated) != 2 or None in stated:
        return None
    if len(first.cells) > 2 and len(set(options.roles_by_position) - {NAME, None}) <= 2:
        return None  # It is a whole job, whose other cells are empty.
    height, width = len(rows), len(rows[0].filled)
    if width == 2 and not (stated == [height, 2] and _shape_is_meant(body, height, options)):
        return None
    if stated not in ([height, width], [width, height]):
        if stated[1] != width:
            return None
        raise InstanceError(
            f"{body.place(first.number, 0)}: says {stated[0]} rows of {width} columns, but {height} follow"
        )
    notices.append(f"Row {first.number} is taken for the numbers of rows and columns.")
    across = width != len(options.roles_by_position) == height
    return Row(first.number, [str(width if across else height)])


def _shape_is_meant(body: Grid, height: int, options: ReadOptions) -> bool:
    """Above two columns, such a row could as well be a job."""
    if options.jobs is None and options.roles_by_position and height > 1:
        raise InstanceError(
            f"{body.source}, row {body.rows[0].number}: could be a job, or give the numbers of rows and "
            f"columns. Say which with --jobs {height + 1} or --jobs {height}"
        )
    return options.jobs == height


def _used_columns(rows: Sequence[Row]) -> set[int]:
    return {at for row in rows for at, cell in enumerate(row.cells) if cell != ""}


def _positions(options: ReadOptions, used: set[int], source: str) -> dict[str, int]:
    """Lay the given roles over the columns, from the first that is in use to the last."""
    given = options.roles_by_position
    end = max(used) + 1
    if not end - min(used) <= len(given) <= end:
        raise InstanceError(
            f"{source}: --columns names {len(given)} columns, but the table has {end - min(used)}. "
            "Name them all, with - for each one to skip"
        )
    return {role: at for at, role in enumerate(given, end - len(given)) if role}


def _unlabelled_error(body: Grid, above: Sequence[Row], across: bool, options: ReadOptions) -> InstanceError:
    width = len(_used_columns(body.rows))
    if width == 1:
        return InstanceError(
            f"{body.source}: holds a single column. If it gives processing times, say so with --columns p, "
            "and give --due-date or --h"
        )
    if above and len(above[-1].filled) == width:
        headers = listed([str(cell) for cell in above[-1].cells])
        return InstanceError(
            f"{body.source}: none of the headers {headers} is known to mean the processing time. "
            "Say what they hold with --columns p=HEADER,d=HEADER"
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


def _check_widths(grid: Grid, rows: Sequence[Row], width: int, standard: str) -> None:
    """In text, a row with a cell too many or too few has its values under the wrong headers."""
    if not grid.delimiter or grid.origins:
        return
    spaced = grid.delimiter in (SPACES, WIDE_GAPS)
    # An unquoted 1,5 pushes the last cell out even when that cell is empty.
    uneven = grid.delimiter == "," and len({len(row.cells) for row in rows}) > 1
    for row in rows:
        short = spaced and len(row.cells) < width
        long = any(cell != "" for cell in row.cells[width:]) or (uneven and len(row.cells) > width)
        if short or long:
            raise InstanceError(
                f"{grid.source}, row {row.number}: has {len(row.cells)} cells, but {standard} {width}. "
                "Fill every column, and put quotes around a value that holds the separator"
            )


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
