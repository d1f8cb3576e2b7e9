"""Read cells as calendar dates, with or without a time of day."""

import re
import unicodedata
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

from instances.numbers import Cell

ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_PART = r"(\d{1,4})(?:st|nd|rd|th)?|([a-z]{3,9})"
_DATE = re.compile(
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]? +)?"
    rf"(?:{_PART})([-/., ]{{1,2}})(?:{_PART})([-/., ]{{1,2}})(?:{_PART})\.?"
    r"(?:(?:t|,? +(?:at )?)(?P<time>\d.*?))?(?: ?(?P<zone>z|utc|gmt|(?<=[\d ])[+-]\d\d(?::?[0-5]\d)?))?",
    re.ASCII,
)
_TIME = re.compile(r"(\d\d?)(?::([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?)?(?: ?([ap])\.?m\.?)?", re.ASCII)
_LONGEST = 60
_PIVOT = 69  # As in POSIX, a year of two digits lies from 1969 to 2068.


class WrittenDate(NamedTuple):
    """The moment that a cell stands for under each order of day, month and year that fits it."""

    readings: dict[str, datetime]
    has_time: bool
    short_year: bool


def parse_date(cell: Cell) -> WrittenDate | None:
    """None unless a cell has the shape of a date. One such as 31 February has no readings."""
    if not isinstance(cell, str) or len(cell) > _LONGEST or not (match := _DATE.fullmatch(_plain(cell))):
        return None
    digits, names = match.group(1, 4, 7), match.group(2, 5, 8)
    time = time_of_day(match["time"]) if match["time"] else timedelta()
    orders = _orders(digits, names, match[3], match[6])
    if time is None or not orders:
        return None
    numbers = [int(text) if text else _month(name) for text, name in zip(digits, names, strict=True)]
    is_short = not any(len(text or "") == 4 for text in digits)
    moments = {
        order: moment
        for order in orders
        if (moment := _moment(dict(zip(order, numbers, strict=True)), is_short, time, match["zone"]))
    }
    if len(orders) == 1 and moments:
        moments = dict.fromkeys(ORDERS, moments[orders[0]])
    return WrittenDate(moments, bool(match["time"]), is_short)


def time_of_day(cell: Cell) -> timedelta | None:
    """The time since midnight of a cell such as 14:30 or 2 pm."""
    match = _TIME.fullmatch(_plain(cell)) if isinstance(cell, str) and len(cell) <= _LONGEST else None
    if not match or not (match[2] or match[4]):
        return None
    hour = int(match[1])
    if match[4]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * (match[4] == "p")
    seconds = float((match[3] or "0").replace(",", "."))
    time = timedelta(hours=hour, minutes=int(match[2] or 0), seconds=seconds)
    return time if time <= timedelta(days=1) else None


def date_text(moment: datetime) -> str:
    """A moment as 2026-03-02 06:00, with seconds only if it has some."""
    return moment.isoformat(" ", "auto" if moment.second or moment.microsecond else "minutes")


def _plain(text: str) -> str:
    return " ".join((text if text.isascii() else unicodedata.normalize("NFKC", text)).casefold().split())


def _month(name: str) -> int:
    return next((number for number, month in enumerate(_MONTHS, 1) if month.startswith(name)), 0)


def _orders(digits: tuple[str, ...], names: tuple[str, ...], first: str, second: str) -> tuple[str, ...]:
    """The orders that the shape of a date allows."""
    if named := [name for name in names if name]:
        if len(named) > 1 or not _month(named[0]) or names[2]:
            return ()
        if names[1] and len(digits[0]) == 4:
            return ("ymd",)
        return ("mdy" if names[0] else "dmy",) if len(digits[2]) in (2, 4) else ()
    if first != second or first[0] in ", " or len(digits[1]) > 2:
        return ()
    if len(digits[0]) == 4:
        return ("ymd",) if len(digits[2]) <= 2 else ()
    if len(digits[0]) > 2 or len(digits[2]) not in (2, 4):
        return ()
    return ORDERS if len(digits[0]) == len(digits[2]) else ORDERS[:2]


def _moment(parts: dict[str, int], is_short: bool, time: timedelta, zone: str | None) -> datetime | None:
    year = parts["y"] + (2000 if parts["y"] < _PIVOT else 1900) * is_short
    try:
        return datetime(year, parts["m"], parts["d"], tzinfo=_zone(zone) if zone else None) + time
    except (ValueError, OverflowError):
        return None


def _zone(text: str) -> timezone:
    if text[0] not in "+-":
        return timezone(timedelta())
    offset = timedelta(hours=int(text[1:3]), minutes=int(text[3:].lstrip(":") or 0))
    return timezone(-offset if text[0] == "-" else offset)
