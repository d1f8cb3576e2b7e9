"""A file of fronts as rows of text, and its numbers."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from instances.decoding import decode_text, read_bytes
from instances.numbers import decimal_marks, is_number, marks_in_use, quote
from studies.model.errors import InputError

_DECLARED = re.compile(r'"?sep=(.)"?[ \t;,]*', re.IGNORECASE)
_PANDAS_HEADER = re.compile(r",0,1(,2(,3(,\d+)*)?)?")
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|```")  # a spreadsheet's error value starts no comment
_SAMPLE_LINES = 50


class Row(NamedTuple):
    """`stretch` counts the gaps above the row. A gap is any number of empty rows and comments."""

    line: int
    stretch: int
    cells: list[str]
    blanks: int = 0  # the empty cells that ended the row


@dataclass(frozen=True)
class Sheet:
    """Rows of equal width, and the header above them if there is one."""

    path: Path
    header: list[str] | None
    rows: list[Row]

    def numbers(self, columns: Sequence[int]) -> np.ndarray:
        """Those columns as finite numbers, with a decimal point or a decimal comma throughout."""
        cells = [row.cells[column] for row in self.rows for column in columns]
        mark = self._decimal_mark(cells, columns)
        values = [_number(cell, mark) for cell in cells]
        for index, value in enumerate(values):
            if not math.isfinite(value):
                cause = (
                    f"{quote(cells[index])} is not a finite number" if cells[index] else "the cell is empty"
                )
                raise InputError(f"{self._place(index, columns)}: {cause}")
        return np.reshape(values, (len(self.rows), len(columns)))

    def _decimal_mark(self, cells: list[str], columns: Sequence[int]) -> str:
        commas = [index for index, cell in enumerate(cells) if "," in cell]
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
        name = quote(self.header[columns[column]]) if self.header else columns[column] + 1
        return f"{self.path}, row {self.rows[row].line}, column {name}"


def read_sheet(path: Path) -> Sheet:
    """Split a file into cells. Rows of a single cell above the table are taken for a title."""
    # Python's csv module on Windows can end lines with two returns, which would make each point a run.
    lines = decode_text(read_bytes(path).replace(b"\r\r\n", b"\n"), str(path)).split("\n")
    if _PANDAS_HEADER.fullmatch(lines[0]):
        lines[0] = re.sub(r"\d+", lambda digit: f"objective {int(digit[0]) + 1}", lines[0])
    if declared := _DECLARED.fullmatch(lines[0]):
        lines[0] = ""
    rows = list(_rows(lines, declared[1] if declared else _delimiter(lines), path))
    first = _first_point(rows, 2)
    first = _first_point(rows, 1) if first is None else first
    if first is None:
        raise InputError(f"{path}: holds no points. A point is a row with a number for each objective")
    above = [row for row in rows[:first] if len(row.cells) > 1 or _is_number(row.cells[0])]
    if len(rows[first].cells) == 1 and not above:
        above = rows[:first]
    elif first and not above and _has_decimal_commas(lines, rows[first:]):
        raise InputError(
            f"{path}, row {rows[first].line}: under a header of one name, the comma could mark decimals or "
            "part two objectives. Write decimal points, or name both columns"
        )
    for row in above:
        if row is not above[0] or any(map(_is_number, row.cells)):
            raise InputError(
                f"{path}, row {row.line}: a point needs a number for each objective. "
                "If this is a remark, start it with #"
            )
    width = len((above[0] if above else rows[first]).cells)
    for row in rows[first:]:
        row.cells.extend([""] * min(row.blanks, width - len(row.cells)))
        if len(row.cells) != width:
            raise InputError(
                f"{path}, row {row.line}: has {len(row.cells)} values, but the rows above have {width}"
            )
    return Sheet(path, above[0].cells if above else None, rows[first:])


def _delimiter(lines: list[str]) -> str | None:
    """The separator that most rows have, or None for spaces."""
    sample = [line.strip() for line in lines if line.strip() and not _is_comment(line)][-_SAMPLE_LINES:]
    if all(len(words := line.split()) > 1 and all(map(_is_number, words)) for line in sample):
        return None
    return next((mark for mark in "\t;|," if 2 * sum(mark in line for line in sample) > len(sample)), None)


def _rows(lines: list[str], delimiter: str | None, path: Path) -> Iterator[Row]:
    stretch, in_gap = 0, True
    for number, line in enumerate(lines, 1):
        try:
            cells = [] if _is_comment(line) else _cells(line, delimiter)
        except csv.Error as error:
            raise InputError(f"{path}, row {number}: cannot be split into cells: {error}") from error
        written = len(cells)
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(number, stretch, cells, written - len(cells))
        stretch, in_gap = stretch + (not cells and not in_gap), not cells


def _cells(line: str, delimiter: str | None) -> list[str]:
    if '"' in line:
        if line.count('"') % 2 and f'{delimiter}"' in f"{delimiter}{line}":
            raise csv.Error("a quotation mark is left open, or a cell holds a line break")
        reader = csv.reader(
            [line if delimiter else " ".join(line.split())], delimiter=delimiter or " ", skipinitialspace=True
        )
        return [cell.strip() for cell in next(reader)]
    return [cell.strip() for cell in line.split(delimiter)] if delimiter else line.partition(" #")[0].split()


def _is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line.lstrip(' \t"')))


def _is_number(cell: str) -> bool:
    return is_number(cell) or cell.casefold().lstrip("+-") in ("nan", "inf", "infinity")


def _has_decimal_commas(lines: list[str], rows: list[Row]) -> bool:
    is_named = len(lines[rows[0].line - 2].split()) == 1
    return is_named and all(re.fullmatch(r"-?\d+,\d+", lines[row.line - 1].strip()) for row in rows)


def _first_point(rows: list[Row], numbers: int) -> int | None:
    return next((index for index, row in enumerate(rows) if sum(map(_is_number, row.cells)) >= numbers), None)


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
