"""What a user can say about a file that the file does not say itself."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation

from instances.headers import NAME, PROCESSING, role_of
from instances.instance import MAX_JOBS, InstanceError

LAYOUTS = ("bky", "tanaka", "orlib-wt", "orlib-sch", "table")
_SKIP = ("-", "_", "skip", "ignore")


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file of jobs. Most files need none of these.

    Attributes:
        layout: One of bky, tanaka, orlib-wt, orlib-sch and table, when it is not to be recognised.
        columns: What the columns hold, by position ("name,p,-,d") or by header ("p=Dauer,d=Termin").
        due_date: One due date for all jobs, where the file has none.
        h: The same, as a share of the total processing time, rounded down.
        jobs: The number of jobs in each instance.
        sheet: The name of the worksheet to read.
        decimal: "." or ",", which settles whether 1,234 is more than a thousand.
        encoding: The code page of a text file that is neither Unicode nor Windows-1252.
    """

    layout: str | None = None
    columns: str | Sequence[str] | None = None
    due_date: int | float | str | None = None
    h: int | float | str | None = None
    jobs: int | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.layout not in (None, *LAYOUTS):
            raise InstanceError(f"unknown layout {self.layout!r}. Choose from {', '.join(LAYOUTS)}")
        if self.jobs is not None and not (isinstance(self.jobs, int) and 1 <= self.jobs <= MAX_JOBS):
            raise InstanceError(f"jobs must be a whole number from 1 to {MAX_JOBS:,}, not {self.jobs!r}")
        if self.decimal not in (None, ".", ","):
            raise InstanceError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if self.due_date is not None and self.h is not None:
            raise InstanceError("give either a common due date or h, not both")
        for name in ("due_date", "h"):
            _check_amount(name, getattr(self, name))
        if self.encoding is not None:
            _check_encoding(self.encoding)
        if self.columns is not None:
            object.__setattr__(self, "columns", _split(self.columns))
            self._check_columns()

    @property
    def roles_by_position(self) -> tuple[str | None, ...]:
        """The role of each column in turn, None for one to skip. Empty unless given by position."""
        return tuple(_role(entry) for entry in self.columns or () if "=" not in entry)

    @property
    def roles_by_header(self) -> dict[str, str | None]:
        """The role of each header named in `columns`, keyed in lower case."""
        pairs = (entry.split("=", 1) for entry in self.columns or () if "=" in entry)
        return {header.strip().casefold(): _role(role.strip()) for role, header in pairs}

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


def _check_amount(name: str, value: int | float | str | None) -> None:
    try:
        amount = Decimal(str(0 if value is None else value))
        valid = 0 <= amount < 10**18 and amount.adjusted() > -18
    except InvalidOperation:
        valid = False
    if not valid:
        raise InstanceError(f"{name} must be a number of 0 or more, below 1e18, not {value!r}")


def _check_encoding(encoding: str) -> None:
    try:
        "".encode(encoding)
    except (LookupError, ValueError) as error:
        raise InstanceError(
            f"unknown encoding {encoding!r}. Examples are cp1251, gbk and shift_jis"
        ) from error
