"""Put release and due dates, and durations in any unit, on one axis of time."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

from instances.dates import ORDERS, WrittenDate, date_text, parse_date, time_of_day
from instances.durations import SECONDS, WrittenDuration, parse_duration
from instances.grid import Column
from instances.headers import DUE, MEANINGS, PROCESSING, RELEASE, time_unit, unit_named
from instances.instance import InstanceError
from instances.numbers import Cell, CellError, Number, is_number, quote
from instances.options import ReadOptions

_LAST_YEAR = datetime(9000, 1, 1)
_MINUTES_AND_SECONDS = re.compile(r"(?<![h:])\bm+(in)?:s+(ec)?\b", re.IGNORECASE)
_MICROSECOND = timedelta(microseconds=1)

Written = Number | WrittenDate | WrittenDuration | timedelta
"""A bare number, a date, a length of time, or a time of day."""


class Timeline(NamedTuple):
    """Times by role, counted in `unit` from `start`. Either may be unknown."""

    values: dict[str, list[Number]]
    unit: str
    start: datetime | None


class _Axis(NamedTuple):
    """What it takes to put a cell on the axis."""

    unit: str
    mark: str
    order: str
    start: datetime | None
    start_is_given: bool


def is_dated(columns: Mapping[str, Column], options: ReadOptions) -> bool:
    """Whether the times are more than bare numbers in one unit."""
    cells = (cell for column in columns.values() for cell in column.cells)
    return bool(options.start or options.time_unit) or not all(map(is_number, cells))


def read_timeline(
    columns: Mapping[str, Column], options: ReadOptions, mark: str, notices: list[str]
) -> Timeline:
    """The times of `columns`. `mark` starts the decimals, and each assumption is added to `notices`."""
    written = {role: list(_read_column(column, role, mark)) for role, column in columns.items()}
    start = parse_date(str(options.start)) if options.start else None
    order = _date_order(columns, written, start, options, notices)
    unit = _stated_unit(columns, written, options)
    first = start.readings[order] if start else _earliest_release(columns, written, order)
    axis = _Axis(unit, mark, order, first, bool(start))
    seconds = {role: list(_seconds(columns[role], role, own, axis)) for role, own in written.items()}
    notices.extend(_assumptions(columns, written, order))
    if first:
        first = _settle_start(seconds, first, columns[PROCESSING].grid.source, notices)
    counted = _exact_unit(seconds, unit)
    if counted != unit:
        notices.append(
            f"Some times are no exact decimals in {unit}, so all are counted in {counted}. "
            f"Earliness and tardiness are weights times {counted}."
        )
    if first:
        notices.append(
            f"Time is counted in {counted} from {date_text(first)}, with no breaks for nights or weekends."
        )
    values: dict[str, list[Number]] = {
        role: [value / SECONDS[counted] for value in own] for role, own in seconds.items()
    }
    return Timeline(values, counted, first)


def _read_column(column: Column, role: str, mark: str) -> Iterator[Written]:
    for job, cell in enumerate(column.cells):
        value = None if is_number(cell) else _read_cell(cell, role)
        if isinstance(value, WrittenDate) and role == PROCESSING:
            raise _error(column, job, "is a calendar date, but a processing time is a length of time")
        if isinstance(value, WrittenDate) and not value.readings:
            raise _error(column, job, "is no date of the calendar")
        yield column.amount(job, MEANINGS[role], mark) if value is None else value


def _read_cell(cell: Cell, role: str) -> Written | None:
    clock = None if role == PROCESSING else time_of_day(cell)
    return (parse_date(cell) or parse_duration(cell)) if clock is None else clock


def _error(column: Column, job: int, cause: str) -> InstanceError:
    return InstanceError(f"{column.place(job)}: {quote(column.cells[job])} {cause}")


def _each(
    columns: Mapping[str, Column], written: Mapping[str, Sequence[Written]]
) -> Iterator[tuple[Column, int, Written]]:
    return ((columns[role], job, value) for role, own in written.items() for job, value in enumerate(own))


def _date_order(
    columns: Mapping[str, Column],
    written: Mapping[str, Sequence[Written]],
    start: WrittenDate | None,
    options: ReadOptions,
    notices: list[str],
) -> str:
    """The order of day, month and year that fits every date, unless another fits and gives other dates."""
    dates = [(c, job, value) for c, job, value in _each(columns, written) if isinstance(value, WrittenDate)]
    orders = [options.date_order] if options.date_order else list(ORDERS)
    for column, job, date in dates:
        if not (fitting := [order for order in orders if order in date.readings]):
            cause = f"--date-order {orders[0]}" if options.date_order else "the dates before it"
            raise _error(column, job, f"does not have day, month and year in the order of {cause}")
        orders = fitting
    if start and not (orders := [order for order in orders if order in start.readings]):
        raise InstanceError(f"--start {options.start} is not in the order of the file's dates")
    doubtful = [
        (column.place(job), column.cells[job], date)
        for column, job, date in (dates if orders[1:] else ())
        if len({date.readings[order] for order in orders}) > 1
    ][:1]
    if start and len({start.readings[order] for order in orders}) > 1:
        doubtful.append(("--start", str(options.start), start))
    for place, cell, date in doubtful:
        readings = " or ".join(f"{date.readings[order]:%d %B %Y}".lstrip("0") for order in orders)
        choices = " or ".join(f"--date-order {order}" for order in orders)
        raise InstanceError(f"{place}: {quote(cell)} could be {readings}. Say which with {choices}")
    for column, job, date in dates:
        if date.short_year or len(set(date.readings.values())) > 1:
            notices.append(f"{quote(column.cells[job])} is read as {date.readings[orders[0]]:%Y-%m-%d}.")
            break
    return orders[0]


def _stated_unit(
    columns: Mapping[str, Column], written: Mapping[str, Sequence[Written]], options: ReadOptions
) -> str:
    """The unit of the results, and of numbers whose header has none."""
    if options.time_unit:
        return unit_named(options.time_unit)
    bare = {role: job for role, own in written.items() if (job := _first_bare(own)) is not None}
    headed = [time_unit(columns[role].header) for role in (PROCESSING, *bare)]
    if unit := next((unit for unit in headed if unit in SECONDS), ""):
        return unit
    for role, job in bare.items():
        raise _no_unit(columns[role], job)
    lengths = [value for value in written[PROCESSING] if isinstance(value, WrittenDuration)]
    units = {length.amounts[0][1] for length in lengths}
    if _MINUTES_AND_SECONDS.search(columns[PROCESSING].header):
        return "minutes"
    return units.pop() if len(units) == 1 else "hours"


def _first_bare(values: Sequence[Written]) -> int | None:
    """Zero is the same in every unit."""
    return next((job for job, value in enumerate(values) if isinstance(value, Number) and value), None)


def _no_unit(column: Column, job: int) -> InstanceError:
    return _error(
        column,
        job,
        "has no unit of a fixed length, which it needs beside dates or times that have one. "
        "Give --time-unit, such as hours, minutes or days",
    )


def _earliest_release(
    columns: Mapping[str, Column], written: Mapping[str, Sequence[Written]], order: str
) -> datetime | None:
    releases = [value.readings[order] for value in written.get(RELEASE, ()) if isinstance(value, WrittenDate)]
    if releases:
        return min(moment for moment in releases if (moment.tzinfo is None) == (releases[0].tzinfo is None))
    for column, job, value in _each(columns, written):
        if isinstance(value, WrittenDate):
            raise _error(
                column,
                job,
                "is a calendar date, but no release date says when time starts. "
                f"Give --start, such as --start '{value.readings[order]:%Y-%m}-01 06:00'",
            )
    return None


def _seconds(column: Column, role: str, values: Sequence[Written], axis: _Axis) -> Iterator[Fraction]:
    """Each value in seconds, and for a release or due date from the start on."""
    unit, mark, order, start, start_is_given = axis
    own_unit = time_unit(column.header) or unit
    has_dates = any(isinstance(value, WrittenDate) for value in values)
    has_clocks = start and any(isinstance(value, timedelta) for value in values)
    for job, value in enumerate(values):
        if isinstance(value, WrittenDate):
            assert start is not None
            if (value.readings[order].tzinfo is None) != (start.tzinfo is None):
                raise _error(
                    column, job, f"and the start, {date_text(start)}, must both have a time zone, or neither"
                )
            yield _length(value.readings[order] - start)
        elif has_dates:
            raise _error(column, job, "is no date, as the rest of its column is. Write it as one")
        elif start and role != PROCESSING and not start_is_given:
            raise _error(column, job, "is no date. Write it as one, or say from when it counts with --start")
        elif isinstance(value, timedelta):
            midnight = (
                start.replace(hour=0, minute=0, second=0, microsecond=0) - start if start else timedelta()
            )
            yield _length(value + midnight)
        elif has_clocks:
            raise _error(column, job, "is no time of day, as others in its column are. Write them as dates")
        elif isinstance(value, WrittenDuration):
            yield _duration(column, job, value, mark)
        elif own_unit in SECONDS:
            yield value * SECONDS[own_unit]
        else:
            raise _error(column, job, f"is in {own_unit}, which have no fixed length. Write hours or days")


def _length(time: timedelta) -> Fraction:
    return Fraction(time // _MICROSECOND, 10**6)


def _duration(column: Column, job: int, value: WrittenDuration, mark: str) -> Fraction:
    try:
        seconds = value.seconds(mark)
    except CellError as error:
        raise InstanceError(f"{column.place(job)}: {error}") from None
    if value.short_clock and _MINUTES_AND_SECONDS.search(column.header):
        return seconds / 60
    if value.short_clock and time_unit(column.header) in ("minutes", "seconds"):
        raise _error(
            column, job, "could be hours and minutes, or minutes and seconds. Head it (h:mm) or (mm:ss)"
        )
    return seconds


def _assumptions(
    columns: Mapping[str, Column], written: Mapping[str, Sequence[Written]], order: str
) -> Iterator[str]:
    lengths = columns[PROCESSING]
    for cell, value in zip(lengths.cells, written[PROCESSING], strict=True):
        if isinstance(value, WrittenDuration) and value.short_clock and ":" not in lengths.header:
            yield f"{quote(cell)} is read as hours and minutes. For minutes and seconds, head it (mm:ss)."
            break
    dues = [value.readings[order] for value in written.get(DUE, ()) if isinstance(value, WrittenDate)]
    untimed = any(isinstance(value, WrittenDate) and not value.has_time for value in written.get(DUE, ()))
    if untimed or (dues and not any(moment.hour or moment.minute for moment in dues)):
        yield "A due date with no time of day means 00:00, at the start of that day."
    if any(isinstance(value, timedelta) for _, _, value in _each(columns, written)):
        yield "Times of day with no date are all taken for the first day, which starts at 00:00."


def _settle_start(
    seconds: dict[str, list[Fraction]], start: datetime, source: str, notices: list[str]
) -> datetime:
    """No job starts before `start`. Time is counted from an earlier due date, to keep tardiness exact."""
    releases = seconds.get(RELEASE, [Fraction()] * len(seconds[PROCESSING]))
    if early := sum(release < 0 for release in releases):
        notices.append(f"Jobs that are released before the start wait for it ({early:,} of them).")
    lead = -min([Fraction(), *seconds.get(DUE, ())])
    if lead:
        notices.append(f"Some jobs are overdue at {date_text(start)}. None begins before then.")
        seconds[DUE] = [due + lead for due in seconds[DUE]]
    if lead or RELEASE in seconds:
        seconds[RELEASE] = [max(release, Fraction()) + lead for release in releases]
    last = max([*releases, *seconds.get(DUE, ())]) + sum(seconds[PROCESSING])
    if last > _length(_LAST_YEAR - start.replace(tzinfo=None)):
        raise InstanceError(f"{source}: the schedule could end after the year 9000. Check the unit of time")
    return start - int(lead * 10**6) * _MICROSECOND


def _exact_unit(seconds: Mapping[str, Sequence[Fraction]], unit: str) -> str:
    """The longest unit up to `unit` in which every time is a finite decimal. In hours, 20 minutes is none."""
    values = {value for own in seconds.values() for value in own}
    shorter = [each for each, length in SECONDS.items() if length <= SECONDS[unit]]
    return next(
        each for each in shorter if all(10**40 % (value / SECONDS[each]).denominator == 0 for value in values)
    )
