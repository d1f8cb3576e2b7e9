"""The cells of a file before their meaning is known, each with its place for error messages."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import islice, zip_longest
from numbers import Real
from typing import NamedTuple

from instances.instance import MAX_JOBS, InstanceError
from instances.numbers import Cell, CellError, Number, parse_number, quote

MAX_ROWS = MAX_JOBS + 1000  # The spare rows are for titles, headers and notes.
MAX_CELLS = 100 * MAX_JOBS
# A spreadsheet's error value, such as #N/A or #REF!, starts no comment.
COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|//|%|```")
# This starts as "# note" does, and not as a job named #12 might.
SURE_COMMENT = re.compile(r"(#+|%+)(\s|$)|//|```")

Lines = Iterable[tuple[int, Sequence[Cell]]]
"""The rows of a table, empty ones too, each with its number in the file."""


class Row(NamedTuple):
    """A row that is not empty, with its number in the file."""

    number: int
    cells: Sequence[Cell]
    looks_like_comment: bool = False

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]

    @property
    def lone_count(self) -> int | None:
        """The whole number that stands alone on this row, if one does."""
        filled = self.filled
        return int(filled[0]) if len(filled) == 1 and re.fullmatch("[0-9]{1,18}", str(filled[0])) else None


@dataclass(frozen=True)
class Grid:
    """Rows of cells. `delimiter` is "" unless they were split from text."""

    source: str
    rows: Sequence[Row]
    delimiter: str = ""
    row_word: str = "row"
    # Once transposed: the number in the file of the row that each column was.
    origins: Sequence[int] = ()

    def place(self, number: int, index: int, header: str = "") -> str:
        """Where a cell is, as its author sees the file."""
        label = f" ({header!r})" if header else ""
        if self.origins:
            return f"{self.source}, row {self.origins[index]}{label}, column {number}"
        return f"{self.source}, {self.row_word} {number}, column {index + 1}{label}"

    def with_rows(self, rows: Sequence[Row]) -> "Grid":
        return replace(self, rows=rows)

    def without_comments(self) -> "Grid":
        return self.with_rows([row for row in self.rows if not row.looks_like_comment])

    def transposed(self) -> "Grid":
        """The grid of a table whose jobs run across."""
        if len(self.rows) * max((len(row.cells) for row in self.rows), default=0) > MAX_CELLS:
            raise too_large(self.source)
        columns = zip_longest(*(row.cells for row in self.rows), fillvalue="")
        rows = collect_rows(enumerate(columns, 1), self.source, comments=False)
        return replace(self, rows=rows, origins=[row.number for row in self.rows])

    def column(self, index: int, header: str = "") -> "Column":
        cells = [row.cell(index) for row in self.rows]
        return Column(self, cells, [(row.number, index) for row in self.rows], header)


@dataclass(frozen=True)
class Column:
    """One value for each job, with the row number and column index that each came from.

    Values that an option gave have no positions, and the option's name for a header.
    """

    grid: Grid
    cells: Sequence[Cell]
    positions: Sequence[tuple[int, int]]
    header: str = ""

    def place(self, job: int) -> str:
        if not self.positions:
            return f"{self.grid.source}, {self.header}"
        return self.grid.place(*self.positions[job], self.header)

    def amount(self, job: int, meaning: str, mark: str) -> Number:
        """One job's value as a number of 0 or more."""
        cell = self.cells[job]
        try:
            value = parse_number(cell, mark)
        except CellError as error:
            raise InstanceError(f"{self.place(job)}: {error}") from None
        if value.numerator < 0:
            raise InstanceError(
                f"{self.place(job)}: {quote(cell)} is negative, but {meaning} must be 0 or more"
            )
        return value


@dataclass(frozen=True)
class JobTable:
    """The columns of one instance by role, and what was assumed in finding them."""

    grid: Grid
    columns: dict[str, Column]
    notices: list[str] = field(default_factory=list)


def collect_rows(numbered: Lines, source: str, *, comments: bool) -> list[Row]:
    """The rows that hold something. Stops as soon as a limit is passed."""
    rows = []
    total = 0
    for number, cells in numbered:
        total += len(cells)
        if cells.count("") < len(cells):
            rows.append(Row(number, cells, comments and bool(COMMENT.match(str(cells[0])))))
        if len(rows) > MAX_ROWS or total > MAX_CELLS:
            raise too_large(source)
    return rows


def check_row_count(rows: Iterable[object], source: str) -> None:
    """Refuse too many rows, going by a scan that is much quicker than reading their cells."""
    if any(True for _ in islice(rows, MAX_ROWS, None)):
        raise too_large(source)


def too_large(source: str) -> InstanceError:
    return InstanceError(
        f"{source}: too large. The limits are {MAX_JOBS:,} jobs in an instance, "
        f"and {MAX_ROWS:,} rows and {MAX_CELLS:,} cells in a file"
    )


def to_cell(value: object) -> Cell:
    """A value from a workbook, JSON or a DataFrame as a cell. Dates and durations become text."""
    if value is None:
        return ""
    if isinstance(value, Decimal):
        return value
    if isinstance(value, Real) and not isinstance(value, bool) and "/" not in str(value):
        return Decimal(str(value))
    return str(value).strip()


def check_count(grid: Grid, count_row: Row, found: int) -> None:
    """Refuse a count of jobs that does not match the jobs that follow it."""
    if count_row.lone_count != found:
        place = grid.place(count_row.number, 0)
        raise InstanceError(f"{place}: the count says {count_row.lone_count} jobs, but {found} follow")
