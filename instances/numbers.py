"""Read cells as exact numbers, in the ways that people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Context, Decimal, InvalidOperation
from fractions import Fraction

# Text is as the user wrote it. A Decimal was stored as a number, so its decimal mark is beyond doubt.
Cell = str | Decimal
Number = int | Fraction

_MAX_DIGITS = 18
_OTHER_MARK = {".": ",", ",": "."}
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)"
        rf"(\d*|[1-9]\d{{0,2}}(?P<gap>[{other} '\u2019])(\d{{2,3}}(?P=gap))*\d{{3}})"
        rf"([{mark}]\d*)?([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in _OTHER_MARK.items()
}
# The common case, which is read quickly. Three decimals could be a group of thousands.
_PLAIN_DECIMAL = re.compile(r"(\d{1,12})([.,])(\d{1,2}|\d{4,6})", re.ASCII)
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    rf"\d{{1,4}}([-/.])\d{{1,2}}\1\d{{1,4}}(?!\d)|\d[-/. ]+{_MONTH}\b|\b{_MONTH}[-/. ]+\d", re.IGNORECASE
)
_CLOCK = re.compile(r"\d:\d\d")


class CellError(ValueError):
    """Why a cell is not a usable number. The caller adds the place."""


def decimal_marks(cell: Cell) -> str:
    """The decimal marks under which a cell is a number: ".", ",", both, or "" if it is no number."""
    if isinstance(cell, Decimal) or (cell.isascii() and cell.isdigit()):
        return ".,"
    if plain := _PLAIN_DECIMAL.fullmatch(cell):
        return plain[2]
    text = _tidy(cell)
    return "".join(mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text))


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number under some decimal mark."""
    return bool(decimal_marks(cell))


def marks_in_use(cells: Iterable[Cell]) -> tuple[set[str], int | None]:
    """The decimal marks that some cell leaves no doubt about, and the first cell that reads two ways."""
    certain: set[str] = set()
    doubtful = None
    for index, cell in enumerate(cells):
        if isinstance(cell, str) and ("." in cell or "," in cell):
            marks = decimal_marks(cell)
            if len(marks) == 1:
                certain.add(marks)
            elif marks and doubtful is None:
                doubtful = index
    return certain, doubtful


def parse_number(cell: Cell, mark: str = ".") -> Number:
    """The exact value of a cell. `mark` decides only for a cell such as 1,234 that reads two ways."""
    if isinstance(cell, Decimal):
        return _exact(cell)
    if cell.isascii() and cell.isdigit() and len(cell) <= _MAX_DIGITS:
        return int(cell)
    if plain := _PLAIN_DECIMAL.fullmatch(cell):
        return Fraction(int(plain[1] + plain[3]), 10 ** len(plain[3]))
    marks = decimal_marks(cell)
    if not marks:
        raise CellError(_why_not(cell))
    mark = mark if mark in marks else marks
    digits = re.sub(f"[{_OTHER_MARK[mark]} '\u2019]", "", _tidy(cell)).replace(mark, ".")
    try:
        return _exact(Decimal(digits))
    except InvalidOperation as error:
        raise CellError(f"{quote(cell)} would overflow 64-bit integers") from error


def quote(cell: Cell) -> str:
    """A cell as a message shows it: in quotes, on one line, and short."""
    text = str(cell)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def _tidy(text: str) -> str:
    if not text.isascii():
        # NFKC would turn the power in 10² into a digit.
        text = "".join(
            c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text
        )
    return text.partition(" #")[0].replace("−", "-").strip("$€£¥ ")


def _exact(value: Decimal) -> Number:
    if not value.is_finite():
        raise CellError(_why_not(str(value)))
    if not value:
        return 0
    if value.adjusted() >= _MAX_DIGITS:
        raise CellError(f"{quote(value)} would overflow 64-bit integers")
    if value.adjusted() < -_MAX_DIGITS:
        raise CellError(f"{quote(value)} has so many decimals that it would overflow 64-bit integers")
    return Fraction(_without_float_noise(value))


def _without_float_noise(value: Decimal) -> Decimal:
    """0.30000000000000004 is how a program writes 0.1 + 0.2. Any other value is kept as it is."""
    _, digits, exponent = value.as_tuple()
    if len(digits) <= 15 or int(exponent) > -9:
        return value
    rounded = value.normalize(Context(prec=15))
    return rounded if len(rounded.as_tuple().digits) <= 12 else value


def _why_not(text: str) -> str:
    if not text:
        return "the cell is empty, and a number belongs there"
    if _DATE.search(text[:100]):
        return f"{quote(text)} is no calendar date that can be used here. Write due dates as 2026-03-02"
    if _CLOCK.search(text):
        return f"{quote(text)} is no clock time that can be used here. Write times as 1:30 or 1:30:15"
    if text.casefold().lstrip("+-") in ("inf", "infinity"):
        return f"{quote(text)} is not a finite number"
    return f"{quote(text)} is not a number"
