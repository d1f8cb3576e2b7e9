"""A table of plain values, and how it is written as CSV and on the page."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from studies.report.text import csv_text, latex_number

_MISSING = "–"


@dataclass(frozen=True)
class Mark:
    """A cell that each format spells in its own way. `style` is its class on the page."""

    csv: object
    text: str
    latex: str
    style: str


Cell = str | int | float | Mark | None


@dataclass(frozen=True)
class Table:
    """The first `keys` columns name a row; on paper, a key that repeats the row above is left blank.

    A narrow screen leaves out the `minor` columns. For people, a column "Size" is headed by the `size_word`;
    CSV keeps its name, which programs rely on.

    Each part of a wide LaTeX table repeats the first `stub` columns, by default the keys and one more. LaTeX
    gets the table `on_paper` instead, if there is one.
    """

    name: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    keys: int = 0
    folded: bool = False
    minor: Collection[int] = ()
    has_total: bool = False
    size_word: str = "size"
    stub: int | None = None
    on_paper: "Table | None" = None

    @property
    def shown_header(self) -> list[str]:
        """The header for people."""
        first, *rest = self.header
        return [self.size_word.capitalize() if first == "Size" else first, *rest]

    def plain(self) -> tuple[Sequence[str], list[list[object]]]:
        """The header, and every value in full."""
        return self.header, [
            [cell.csv if isinstance(cell, Mark) else cell for cell in row] for row in self.rows
        ]

    def to_csv(self) -> str:
        """The same as text."""
        return csv_text(*self.plain())

    def key_text(self, row: int, column: int) -> str:
        """A key as a heading. A bare size or number is given the name of its column."""
        text, name = cell_text(self.rows[row][column]), self.shown_header[column]
        return f"{name} {text}" if self.header[column] == "Size" or text.isdecimal() else text

    def alignments(self) -> list[str]:
        """For each column: "left" for text, "center" for verdicts and "right" for numbers."""
        return [_alignment(column) for column in zip(*self.rows, strict=True)]

    def printed_rows(self, start: int, stop: int) -> list[tuple[bool, list[Cell]]]:
        """Rows with repeated keys blanked, each with whether it opens a new group."""
        printed = []
        above: Sequence[Cell] = ()
        for row in self.rows[start:stop]:
            same = next((n for n in range(self.keys) if not above or row[n] != above[n]), self.keys)
            is_total = self.has_total and row is self.rows[-1]
            printed.append((is_total or same < self.keys, [*[""] * same, *row[same:]]))
            above = row
        return printed


def cell_text(cell: Cell) -> str:
    """A cell for the reader: numbers to four significant digits."""
    if cell is None:
        return _MISSING
    if isinstance(cell, Mark):
        return cell.text
    if isinstance(cell, str | bool):
        return str(cell)
    if math.isinf(cell):
        return "∞" if cell > 0 else "−∞"
    text = f"{cell:,.0f}" if isinstance(cell, int) or 1000 <= abs(cell) < 1e15 else f"{cell:.4g}"
    return "−" + text[1:] if cell < 0 else text


def p_value_cell(p_value: float) -> Mark:
    """A p-value to two digits. One that underflows is shown as a bound, never as 0."""
    if p_value < 1e-300:
        return Mark(p_value, "< 1e-300", "$<10^{-300}$", "number")
    text = f"{p_value:.3g}" if p_value >= 0.001 else f"{p_value:.1e}"
    return Mark(p_value, text, latex_number(text), "number")


def _alignment(column: Sequence[Cell]) -> str:
    styles = {cell.style for cell in column if isinstance(cell, Mark)}
    if styles & {"better", "worse", "tie"}:
        return "center"
    is_text = any(style.split()[0] in ("text", "standing") for style in styles)
    return "left" if is_text or all(isinstance(cell, str | None) for cell in column) else "right"
