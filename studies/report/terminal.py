"""Tables and the answer as plain text."""

import textwrap
from collections.abc import Sequence

from studies.report.table import Cell, Mark, Table, cell_text
from studies.report.text import aligned

WIDTH = 100
_VERDICTS = ("better", "worse", "tie")


def summary_text(findings: Sequence[str], tables: Sequence[Table]) -> str:
    """The answer, which is the first finding, then the `tables` with their captions, then the rest."""
    blocks = [*findings[:1]]
    for table in (table for table in tables if table.rows):
        blocks.append("\n".join([*table_lines(table), "", textwrap.fill(table.caption, WIDTH)]))
    return "\n\n".join(filter(None, [*blocks, "\n".join(findings[1:])]))


def table_lines(table: Table, width: float = WIDTH) -> list[str]:
    """Padded columns. Those beyond `width` follow below, after the first column again. No row is empty."""
    stub, *columns = zip(table.shown_header, *(map(_plain, row) for row in table.rows), strict=True)
    parts = [[stub]]
    for column in columns:
        if len(parts[-1]) > 1 and sum(max(map(len, each)) + 2 for each in [*parts[-1], column]) - 2 > width:
            parts.append([stub])
        parts[-1].append(column)
    blocks = ([row for row in zip(*part, strict=True) if any(row[1:])] for part in parts)
    return [line for rows in blocks for line in ["", *aligned(rows)]][1:]


def _plain(cell: Cell) -> str:
    if isinstance(cell, Mark) and cell.style in _VERDICTS:
        return str(cell.csv)
    text = "" if cell is None else cell_text(cell)
    text = text if isinstance(cell, str) else text.replace("−", "-").replace("∞", "inf")
    return "".join(letter if letter.isprintable() else " " for letter in text)
