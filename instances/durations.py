"""Read cells as lengths of time, such as 1:30, 90 min or 1h 30m."""

import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from instances.dates import parse_date, time_of_day
from instances.headers import unit_named
from instances.numbers import Cell, is_number, parse_number

# The units of a fixed length, from the longest down. A shift and a month have none.
SECONDS = {
    "weeks": Fraction(604_800),
    "days": Fraction(86_400),
    "hours": Fraction(3600),
    "minutes": Fraction(60),
    "seconds": Fraction(1),
    "milliseconds": Fraction(1, 1000),
}
_AMOUNT = re.compile(r"(\d[\d.,]*|[.,]\d+) ?([a-z]+)\.?(?:,? ?(?:and )?)", re.ASCII)
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?(?: ?(?:h|hrs?|hours?))?", re.ASCII)
_ISO = re.compile(r"p((?:[\d.,]+[wd])*)(?:t((?:[\d.,]+[hms])+))?", re.ASCII)
_HOURS_AND_MINUTES = re.compile(r"\d+h ?[0-5]\d", re.ASCII)
_LONGEST = 60


class WrittenDuration(NamedTuple):
    """Amounts as they were written, each with its unit. A `short_clock` has two parts, as 1:30 does."""

    amounts: list[tuple[str, str]]
    short_clock: bool = False

    def seconds(self, mark: str) -> Fraction:
        """Its length, where `mark` starts the decimals."""
        return sum((parse_number(amount, mark) * SECONDS[unit] for amount, unit in self.amounts), Fraction())


def parse_duration(cell: Cell) -> WrittenDuration | None:
    """None unless a cell is a length of time that says its unit, or is written as a clock shows it."""
    if not isinstance(cell, str) or not 0 < len(cell) <= _LONGEST:
        return None
    text = " ".join(unicodedata.normalize("NFKC", cell).casefold().split())
    if iso := _ISO.fullmatch(text):
        text = iso[1] + (iso[2] or "")
    text += "m" * bool(_HOURS_AND_MINUTES.fullmatch(text))
    amounts, at = [], 0
    while (part := _AMOUNT.match(text, at)) and unit_named(part[2]) in SECONDS and is_number(part[1]):
        amounts.append((part[1], unit_named(part[2])))
        at = part.end()
    if at == len(text):
        return WrittenDuration(amounts) if amounts else None
    if not (clock := _CLOCK.fullmatch(text, at)):
        return None
    amounts += [(clock[1], "hours"), (clock[2], "minutes")]
    if clock[3]:
        # An exponent keeps 15.250 seconds from reading as thousands.
        whole, _, decimals = clock[3].replace(",", ".").partition(".")
        amounts.append((f"{whole}{decimals}e-{len(decimals)}", "seconds"))
    return WrittenDuration(amounts, short_clock=not clock[3] and not at)


def holds_values(cells: Sequence[Cell]) -> bool:
    """Whether cells hold a number or several times. A lone date is more likely a title or a signature."""
    return any(map(is_number, cells)) or sum(map(is_value, cells)) > 1


def is_value(cell: Cell) -> bool:
    """Whether a cell is a number, a date or a length of time."""
    if is_number(cell):
        return True
    return bool(cell and (parse_date(cell) or parse_duration(cell) or time_of_day(cell)))
