"""A table of plain values, and how it is written as CSV, as LaTeX and on the page."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from studies.report.text import csv_text, latex_escape

_LATEX_ROWS = 40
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

    def to_latex(self) -> str:
        """A booktabs `tabular`; a long table becomes several, so that it can break across pages."""
        columns = "".join(alignment[0] for alignment in self.alignments())
        head = [f"\\begin{{tabular}}{{{columns}}}", r"\toprule", _latex_row(self.shown_header), r"\midrule"]
        lines = [f"% {' '.join(self.caption.split())}", r"% Needs \usepackage{booktabs}."]
        for start in range(0, len(self.rows), _LATEX_ROWS):
            lines += [r"\par\medskip", *head] if start else head
            for index, (opens_group, row) in enumerate(self.printed_rows(start, start + _LATEX_ROWS)):
                is_total = self.has_total and start + index == len(self.rows) - 1
                lines += [r"\midrule" if is_total else r"\addlinespace"] if opens_group and index else []
                lines.append(_latex_row(row))
            lines += [r"\bottomrule", r"\end{tabular}"]
        return "\n".join(lines) + "\n"

    def alignments(self) -> list[str]:
        """For each column: "left" for text, "center" for verdicts and "right" for numbers."""
        return [_alignment(column) for column in zip(*self.rows, strict=True)]

    def printed_rows(self, start: int, stop: int) -> list[tuple[bool, list[Cell]]]:
        """Rows with repeated keys blanked, each with whether it opens a new group."""
        printed = []
        above: Sequence[Cell] = ()
        for row in self.rows[start:stop]:
            same = max(count for count in range(self.keys + 1) if list(row[:count]) == list(above[:count]))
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
    return Mark(p_value, text, _latex_number(text), "number")


def _alignment(column: Sequence[Cell]) -> str:
    styles = {cell.style for cell in column if isinstance(cell, Mark)}
    if styles & {"better", "worse", "tie"}:
        return "center"
    return "left" if "text" in styles or all(isinstance(cell, str | None) for cell in column) else "right"


def _latex_row(cells: Sequence[Cell]) -> str:
    return " & ".join(map(_latex_cell, cells)) + r" \\"


def _latex_cell(cell: Cell) -> str:
    if cell is None:
        return "--"
    if isinstance(cell, Mark):
        return cell.latex
    if isinstance(cell, str | bool):
        return _portable(latex_escape(str(cell)))
    return _latex_number(cell_text(cell))


def _latex_number(text: str) -> str:
    mantissa, _, exponent = text.replace("−", "-").replace(",", "{,}").replace("∞", r"\infty").partition("e")
    return f"${mantissa}\\times10^{{{int(exponent)}}}$" if exponent else f"${mantissa}$"


def _portable(text: str) -> str:
    """Characters that plain pdfLaTeX stops at, such as Greek or Chinese, as their code points."""
    return "".join(c if c.isascii() or c in _LATEX_LETTERS else f"{{[}}U+{ord(c):04X}{{]}}" for c in text)


_LATEX_LETTERS = frozenset(
    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĚěĞğŁłŃńŇňŐőŒœŘřŚśŞşŠšŮůŰűŹźŻżŽž×–°µ"
)
