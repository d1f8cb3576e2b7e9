"""What a user can say about a file that the file does not say itself."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal, InvalidOperation

from instances.dates import ORDERS, parse_date
from instances.durations import SECONDS, is_value
from instances.headers import NAME, PROCESSING, role_of, unit_named
from instances.instance import MAX_JOBS, InstanceError
from instances.numbers import is_number

LAYOUTS = ("bky", "tanaka", "orlib-wt", "orlib-sch", "table")
_SKIP = ("-", "_", "skip", "ignore")


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file of jobs. Most files need none of these.

    Attributes:
        layout: One of bky, tanaka, orlib-wt, orlib-sch and table, when it is not to be recognised.
        columns: What the columns hold, by position ("name,p,-,d") or by header ("p=Dauer,d=Termin").
        due_date: One due date for all jobs, where the file has none. It may be a calendar date.
        h: The same, as a share of the total processing time, rounded down.
        jobs: The number of jobs in each instance.
        sheet: The name of the worksheet to read.
        decimal: "." or ",", which settles whether 1,234 is more than a thousand.
        encoding: The code page of a text file that is neither Unicode nor Windows-1252.
        start: The date and time from which the machine is free. By default it is the earliest release date.
        date_order: "dmy", "mdy" or "ymd", which settles what 03/04/2026 means.
        time_unit: The unit of the results, and of times that name none, from "milliseconds" to "weeks".
    """

    layout: str | None = None
    columns: str | Sequence[str] | None = None
    due_date: int | float | str | datetime | date | None = None
    h: int | float | str | None = None
    jobs: int | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    start: str | datetime | date | None = None
    date_order: str | None = None
    time_unit: str | None = None

    def __post_init__(self) -> None:
        self._check_calendar()
        if self.layout not in (None, *LAYOUTS):
            raise InstanceError(f"unknown layout {self.layout!r}. Choose from {', '.join(LAYOUTS)}")
        if self.jobs is not None and not (isinstance(self.jobs, int) and 1 <= self.jobs <= MAX_JOBS):
            raise InstanceError(f"jobs must be a whole number from 1 to {MAX_JOBS:,}, not {self.jobs!r}")
        if self.decimal not in (None, ".", ","):
            raise InstanceError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if self.due_date is not None and self.h is not None:
            raise InstanceError("give either a common due date or h, not both")
        _check_amount("h", self.h)
        if not self.due_date_is_timed:
            _check_amount("due_date", self.due_date)
        if self.encoding is not None:
            check_encoding(self.encoding)
        if self.columns is not None:
            object.__setattr__(self, "columns", _split(self.columns))
            self._check_columns()

    @property
    def due_date_is_timed(self) -> bool:
        """Whether the common due date is a date, or a time with a unit, and not a bare number."""
        return is_value(str(self.due_date)) and not is_number(str(self.due_date))

    @property
    def roles_by_position(self) -> tuple[str | None, ...]:
        """The role of each column in turn, None for one to skip. Empty unless given by position."""
        return tuple(_role(entry) for entry in self.columns or () if "=" not in entry)

    @property
    def roles_by_header(self) -> dict[str, str | None]:
        """The role of each header named in `columns`, keyed in lower case."""
        pairs = (entry.split("=", 1) for entry in self.columns or () if "=" in entry)
        return {header.strip().casefold(): _role(role.strip()) for role, header in pairs}

    def _check_calendar(self) -> None:
        if self.start is not None and not ((start := parse_date(str(self.start))) and start.readings):
            raise InstanceError(f"start must be a date, such as '2026-03-02 06:00', not {self.start!r}")
        if self.date_order not in (None, *ORDERS):
            raise InstanceError(f"date_order must be one of {', '.join(ORDERS)}, not {self.date_order!r}")
        if self.time_unit is not None and unit_named(self.time_unit) not in SECONDS:
            raise InstanceError(f"time_unit must be one of {', '.join(SECONDS)}, not {self.time_unit!r}")

    def _check_columns(self) -> None:
        by_position, by_header = self.roles_by_position, self.roles_by_header
        if self.layout not in (None, "table"):
            raise InstanceError(f"the {self.layout} layout has fixed columns, so columns cannot be given too")
        if by_position and by_header:
            raise InstanceError("give columns either by position (p,d,w) or by header (p=Dauer), not both")
        roles = [role for role in (*by_position, *by_header.values()) if role]
        if repeated := [role for role in roles if roles.count(role) > 1]:
            raise InstanceError(f"columns names {repeated[0]} twice")
        if not by_header and PROCESSING not in roles:
            raise InstanceError("columns must include p, the processing time")


def _split(columns: str | Sequence[str]) -> tuple[str, ...]:
    if isinstance(columns, str):
        columns = re.split("," if "," in columns or "=" in columns else r"\s+", columns.strip())
    return tuple(str(entry).strip() for entry in columns)


def _role(word: str) -> str | None:
    if word.casefold() in _SKIP:
        return None
    if match := role_of(word):
        return match.role
    raise InstanceError(
        f"unknown column {word!r} in columns. Choose from p, r, d, alpha, beta, w, {NAME}, and - to skip one"
    )


def _check_amount(name: str, value: object) -> None:
    try:
        amount = Decimal(str(0 if value is None else value))
        valid = 0 <= amount < 10**18 and amount.adjusted() > -18
    except InvalidOperation:
        valid = False
    if not valid:
        raise InstanceError(f"{name} must be a number of 0 or more, below 1e18, not {value!r}")


def check_encoding(encoding: str) -> None:
    """Refuse a name that is no encoding of text."""
    try:
        "".encode(encoding)
    except (LookupError, ValueError) as error:
        raise InstanceError(
            f"unknown encoding {encoding!r}. Examples are cp1251, gbk and shift_jis"
        ) from error
