"""Find the header of a table, down or across, and the role of each of its columns."""

from collections.abc import Sequence
from typing import NamedTuple

from instances.durations import is_value
from instances.grid import COMMENT, Grid, Row
from instances.headers import ALPHA, BETA, MEANINGS, NAME, PROCESSING, WEIGHT, Match, role_of
from instances.instance import InstanceError
from instances.numbers import Cell
from instances.options import ReadOptions

_SEARCHED_ROWS = 200
_SEARCHED_COLUMNS = 1000
_SEARCHED_LABEL_COLUMNS = 10


class Headed(NamedTuple):
    """A table turned so that its jobs run down: the header, the rows above it and the rows below."""

    header: Row
    above: Sequence[Row]
    body: Grid


def find_header(grid: Grid, options: ReadOptions) -> Headed | None:
    """The row, or the column, that names the most known quantities."""
    plain = grid.without_comments()
    down_score, down = _best_row(plain.rows, options)
    if down_score >= 2:
        return _cut(grid, down)
    if commented := _header_in_comment(grid, options):
        return commented
    corner = [Row(row.number, row.cells[:_SEARCHED_LABEL_COLUMNS]) for row in plain.rows[:_SEARCHED_ROWS]]
    across_score, across = _best_row(grid.with_rows(corner).transposed().rows, options)
    if across_score > down_score:
        turned = plain.transposed()
        return _cut(turned, next(row for row in turned.rows if row.number == across.number))
    return _cut(grid, down) if down_score else None


def assign_roles(header: Row, source: str, options: ReadOptions, notices: list[str]) -> dict[str, int]:
    """The index of the column for each role that the header has."""
    labels = [str(cell) for cell in header.cells]
    if absent := options.roles_by_header.keys() - {label.casefold() for label in labels}:
        raise InstanceError(f"{source}: --columns names {min(absent)!r}, but the header has {listed(labels)}")
    matches = _matches(header, options)
    roles = {}
    for role, meaning in MEANINGS.items():
        named = [index for index, match in matches.items() if match.role == role]
        firm = [index for index in named if matches[index].firm]
        best = firm or [index for index in named if matches[index].described] or named
        if len(best) > 1 and role != NAME:
            raise InstanceError(
                f"{source}: the columns {listed([labels[index] for index in best])} could each hold the "
                f"{meaning}. Rename one, or choose with --columns {role}=HEADER"
            )
        if best and not (role == WEIGHT and ALPHA in roles and BETA in roles):
            roles[role] = best[0]
            if role != NAME and not matches[best[0]].firm:
                notices.append(f"Column {labels[best[0]]!r} is taken for the {meaning}.")
    if PROCESSING not in roles:
        raise InstanceError(
            f"{source}: none of the columns {listed(labels)} is known to hold the processing times. "
            "Name it with --columns p=HEADER"
        )
    return roles


def listed(labels: Sequence[str]) -> str:
    """The first few labels, for a message."""
    shown = [repr(label) for label in labels if label]
    return ", ".join(shown[:12]) + (", ..." if len(shown) > 12 else "")


def _matches(header: Row, options: ReadOptions) -> dict[int, Match]:
    matches = {index: match for index, cell in enumerate(header.cells) if (match := _match(cell, options))}
    found = {match.role for match in matches.values()}
    if {ALPHA, BETA} <= found and Match(WEIGHT, True) not in matches.values():
        return matches
    # Alone, or beside the weights, a column called "Tardiness" is more likely a result than a weight.
    return {
        index: match
        for index, match in matches.items()
        if match.firm or match.described or match.role not in (ALPHA, BETA)
    }


def _match(cell: Cell, options: ReadOptions) -> Match | None:
    if not options.columns:
        return role_of(cell) if isinstance(cell, str) else None
    chosen = options.roles_by_header
    label = str(cell).casefold()
    if label in chosen:
        role = chosen[label]
        return Match(role, True) if role else None
    match = role_of(str(cell))
    return None if match and match.role in chosen.values() else match


def _score(row: Row, options: ReadOptions) -> int:
    """How many quantities a row names, or 0 if it is no header."""
    cells = row.cells[:_SEARCHED_COLUMNS]
    labels = [cell for cell in cells if isinstance(cell, str) and cell and not is_value(cell)]
    matches = [_match(label, options) for label in labels]
    roles = {match.role for match in matches if match} - {NAME}
    letters = sum(len(label) == 1 and not match for label, match in zip(labels, matches, strict=True))
    has_numbers = len(labels) < len(cells) - cells.count("")
    if PROCESSING in roles:
        # Jobs named A to Z include a P and a D.
        return 0 if letters > 8 or (has_numbers and len(roles) == 1) else len(roles)
    return int(bool(roles) and len(labels) > 1 and not has_numbers and min(map(len, labels)) > 1)


def _best_row(rows: Sequence[Row], options: ReadOptions) -> tuple[int, Row]:
    scored = ((_score(row, options), row) for row in rows[:_SEARCHED_ROWS])
    return max(scored, key=lambda pair: pair[0], default=(0, Row(0, ())))


def _cut(grid: Grid, header: Row) -> Headed:
    above = [row for row in grid.rows if row.number < header.number]
    return Headed(header, above, grid.with_rows([row for row in grid.rows if row.number > header.number]))


def _header_in_comment(grid: Grid, options: ReadOptions) -> Headed | None:
    """A header such as "# p d w" or "#,p,d", if it is as wide as the rows and names little else."""
    rows = grid.rows[:_SEARCHED_ROWS]
    first = next((row for row in rows if not row.looks_like_comment and row.lone_count is None), rows[-1])
    for row in reversed([row for row in rows if row.number < first.number and row.looks_like_comment]):
        cells = [COMMENT.sub("", str(row.cells[0]), count=1).strip(), *row.cells[1:]]
        if not cells[0] and len(cells) > len(first.cells):
            cells.pop(0)
        header = Row(row.number, cells)
        score = _score(header, options)
        if (
            len(cells) == len(first.cells)
            and score >= 2
            and (grid.delimiter != " " or score >= len(cells) - 1)
        ):
            return _cut(grid, header)
    return None
