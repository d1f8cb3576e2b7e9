"""A table of fronts as rows of text, and its numbers."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from instances import numbers
from instances.numbers import decimal_marks, marks_in_use, quote
from studies.model.errors import InputError

_MISSING = re.compile(r"na|n/a|null|none|[-?]|#.*", re.IGNORECASE)
_WITH_UNIT = re.compile(r"[+-]?[\d.,]+ ?([^\W\d]{1,7}|%)")
_SAMPLE_ROWS = 500


class Row(NamedTuple):
    """`stretch` counts the gaps above the row, and `section` the times that the header was repeated.

    A gap is any number of empty rows, comments and repeated headers.
    """

    line: int
    stretch: int
    cells: list[str]
    section: int = 0


@dataclass(frozen=True)
class Sheet:
    """Rows of equal width, and the header above them if there is one.

    `remark` holds the words of a comment that may name the columns, or may be just a comment. For `source`,
    `place`, `format` and `notes`, see `FrontFile`.
    """

    source: str
    place: Path
    format: str
    header: list[str] | None
    rows: list[Row]
    remark: list[str] | None = None
    notes: Sequence[str] = ()

    @property
    def width(self) -> int:
        return len(self.header or self.rows[0].cells)

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def label(self, column: int) -> str:
        """A column as a message names it."""
        return quote(self.header[column]) if self.header and self.header[column] else str(column + 1)

    def holds_text(self, column: int) -> bool:
        """Whether a column is empty, or mostly words. A gap such as NA and a value such as 12 ms are none."""
        sample = [row.cells[column] for row in self.rows[:: 1 + len(self.rows) // _SAMPLE_ROWS]]
        filled = [cell for cell in sample if cell] or [cell for cell in self.cells(column) if cell]
        words = [cell for cell in filled if not is_number(cell) and not _WITH_UNIT.fullmatch(cell)]
        gaps = sum(bool(_MISSING.fullmatch(cell)) for cell in words)
        return not filled or 2 * (len(words) - gaps) > len(filled) - gaps

    def numbers(self, columns: Sequence[int]) -> np.ndarray:
        """Those columns as finite numbers, with a decimal point or a decimal comma throughout."""
        cells = [row.cells[column] for row in self.rows for column in columns]
        mark = self._decimal_mark(cells, columns)
        values = np.array([_number(cell, mark) for cell in cells])
        for index in np.flatnonzero(~np.isfinite(values))[:1].tolist():
            cause = f"{quote(cells[index])} is not a finite number" if cells[index] else "the cell is empty"
            raise InputError(f"{self._place(index, columns)}: {cause}")
        return values.reshape(len(self.rows), len(columns))

    def amounts(self, column: int) -> np.ndarray | None:
        """A column of numbers of 0 or more, or None if it holds anything else."""
        try:
            values = self.numbers([column])[:, 0]
        except InputError:
            return None
        return values if (values >= 0).all() else None

    def _decimal_mark(self, cells: list[str], columns: Sequence[int]) -> str:
        commas = [index for index, cell in enumerate(cells) if "," in cell and decimal_marks(cell)]
        certain = marks_in_use(cells)[0] if commas else {"."}
        if len(certain) == 1:
            return certain.pop()
        cause = (
            "the file mixes decimal points and commas"
            if certain
            else "the comma could mark decimals or thousands"
        )
        raise InputError(
            f"{self._place(commas[0], columns)}: in {quote(cells[commas[0]])}, {cause}. "
            "Write the numbers with a decimal point and no separator of thousands"
        )

    def _place(self, index: int, columns: Sequence[int]) -> str:
        row, column = divmod(index, len(columns))
        return f"{self.source}, row {self.rows[row].line}, column {self.label(columns[column])}"


def is_number(cell: str) -> bool:
    """Whether a cell is a number, finite or not."""
    return numbers.is_number(cell) or cell.casefold().lstrip("+-") in ("nan", "inf", "infinity")


def whole_number(cell: str) -> int | None:
    """The whole number in a cell such as 7, 7,0 or 7.000e+00."""
    if cell.isascii() and cell.isdigit() and len(cell) < 30:
        return int(cell)
    if not re.fullmatch(r"-?[0-9]{1,18}([.,]0+|(\.[0-9]+)?[eE]\+?[0-9]{1,2})?", cell):
        return None
    value = float(cell.replace(",", "."))
    return int(value) if value.is_integer() else None


def _number(cell: str, mark: str) -> float:
    """NaN for a cell that is no number."""
    try:
        if mark == "." and "_" not in cell:
            return float(cell)
    except ValueError:
        pass
    if mark not in decimal_marks(cell):
        return math.nan
    text = unicodedata.normalize("NFKC", cell).partition(" #")[0].replace("−", "-")
    digits = re.sub(rf"[^\deE+\-{mark}]", "", text)
    return float(digits.replace(mark, "."))
