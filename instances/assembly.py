"""Turn columns of cells into an Instance: exact numbers, stated defaults, and errors that name the cell."""

import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from math import floor

import numpy as np

from instances.decoding import Notify
from instances.durations import parse_duration
from instances.grid import Column, JobTable
from instances.headers import ALPHA, BETA, DUE, MEANINGS, NAME, PROCESSING, RELEASE, TIMES, WEIGHT, time_unit
from instances.instance import MAX_WEIGHT_SUM, Instance, InstanceError, check_job_count, overflows, weight_sum
from instances.numbers import Cell, Number, is_number, marks_in_use, parse_number, quote
from instances.options import ReadOptions
from instances.rounding import WEIGHTS, Values, rounded_to_fit, scale_of, scaled
from instances.timeline import Timeline, is_dated, read_timeline

_DATES_AS_NUMBERS = ((36526, 55153), (20000101, 20501231))  # the years 2000 to 2050
_UNPRINTABLE = re.compile(
    r"\x1b\[[0-9;]*[A-Za-z]|[\x00-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069]"
)


def build_instance(table: JobTable, name: str, options: ReadOptions, notify: Notify) -> Instance:
    """The instance that a table describes. Each assumption made on the way goes to `notify`."""
    source = table.grid.source
    size = len(table.columns[PROCESSING].cells)
    check_job_count(size, source)
    if options.jobs not in (None, size):
        raise InstanceError(f"{source}: holds {size} jobs, not the {options.jobs} that --jobs gives")
    columns = {role: column for role, column in table.columns.items() if role != NAME}
    notices = list(table.notices)
    mark = options.decimal or _decimal_mark(list(columns.values()), table.grid.delimiter, notices)
    values, unit, start = _times(table, options, mark, notices)
    values |= {role: _parse(column, role, mark) for role, column in columns.items() if role not in TIMES}
    if RELEASE not in values:
        values[RELEASE] = [0] * size
        notices.append("No release dates: every job is available from time 0.")
    values[ALPHA], values[BETA] = _weights(values, notices)
    (time_scale, times), (weight_scale, weights) = scaled(values, TIMES), scaled(values, WEIGHTS)
    if overflows(times | weights):
        values = rounded_to_fit(values, notices)
        (time_scale, times), (weight_scale, weights) = scaled(values, TIMES), scaled(values, WEIGHTS)
    if overflows(times | weights):
        only_weights = weight_sum(weights) >= MAX_WEIGHT_SUM
        suspects = {role: column for role, column in columns.items() if not (only_weights and role in TIMES)}
        raise _overflow_error(suspects, values, options)
    for notice in notices:
        notify(notice)
    return Instance(
        name=name,
        processing=np.array(times[PROCESSING]),
        release=np.array(times[RELEASE]),
        due=np.array(times[DUE]),
        alpha=np.array(weights[ALPHA]),
        beta=np.array(weights[BETA]),
        job_names=_names(table.columns.get(NAME)),
        time_scale=time_scale,
        weight_scale=weight_scale,
        time_unit=unit,
        start=start,
    )


def _times(table: JobTable, options: ReadOptions, mark: str, notices: list[str]) -> Timeline:
    """The processing times, the due dates, and the release dates if there are any."""
    source = table.grid.source
    columns = {role: table.columns[role] for role in TIMES if role in table.columns}
    if DUE in columns and (options.due_date is not None or options.h is not None):
        raise InstanceError(f"{source}: has due dates of its own, so --due-date and --h do not apply")
    if options.due_date_is_timed or is_dated(columns, options):
        if options.due_date is not None:
            given = str(options.due_date) if options.due_date_is_timed else Decimal(str(options.due_date))
            columns[DUE] = Column(table.grid, [given] * len(columns[PROCESSING].cells), (), "--due-date")
        timeline = read_timeline(columns, options, mark, notices)
    else:
        unit = _shared_time_unit(columns, source)
        timeline = Timeline(
            {role: _parse(column, role, mark) for role, column in columns.items()}, unit, None
        )
    values = timeline.values
    if DUE not in values:
        values[DUE] = _common_due_dates(values[PROCESSING], options, source, notices)
    elif is_number(first := columns[DUE].cells[0]) and _look_like_dates(values[DUE], sum(values[PROCESSING])):
        notices.append(
            f"Due dates such as {quote(first)} look like calendar dates, but are read as times from 0. "
            "If they are dates, write them as 2026-03-02, or format their cells as dates."
        )
    return timeline


def _shared_time_unit(columns: Mapping[str, Column], source: str) -> str:
    headers = [columns[role].header for role in TIMES if role in columns]
    units = {time_unit(header): header for header in headers if time_unit(header)}
    if len(units) > 1:
        stated = " but ".join(f"{header!r} is in {unit}" for unit, header in units.items())
        raise InstanceError(
            f"{source}: column {stated}. Give all times in one unit, or convert them with --time-unit"
        )
    return next(iter(units), "")


def _decimal_mark(columns: list[Column], delimiter: str, notices: list[str]) -> str:
    """The mark for cells such as 1,234: what the other cells use, else what goes with the separator."""
    cells = [_amount_in(cell) for column in columns for cell in column.cells]
    certain, doubtful = marks_in_use(cells)
    if doubtful is None:
        return "."
    if len(certain) == 1:
        return certain.pop()
    index, job = divmod(doubtful, len(columns[0].cells))
    cell = str(cells[doubtful])
    usual = "," if delimiter == ";" else "."
    if certain or (usual not in cell and delimiter != ","):
        raise InstanceError(
            f"{columns[index].place(job)}: {quote(cell)} could have decimals or a thousands separator. "
            "Say which mark starts the decimals: --decimal . or --decimal ,"
        )
    if delimiter != "," or "," in cell:
        value = float(parse_number(cell, usual))
        other = "." if usual == "," else ","
        notices.append(f"{quote(cell)} is read as {value:g}. If that is wrong, give --decimal '{other}'.")
    return usual


def _amount_in(cell: Cell) -> Cell:
    """The 1,5 of "1,5 h", and any other cell as it is."""
    duration = parse_duration(cell) if isinstance(cell, str) and cell[-1:].isalpha() else None
    return max((amount for amount, _ in duration.amounts), key=len) if duration else cell


def _parse(column: Column, role: str, mark: str) -> list[Number]:
    return [column.amount(job, MEANINGS[role], mark) for job in range(len(column.cells))]


def _look_like_dates(due: list[Number], work: Number) -> bool:
    """Whether all are a spreadsheet's day numbers, or all YYYYMMDD, and far later than the work needs."""
    first, last = min(due), max(due)
    return 10 * work < first and any(low <= first and last <= high for low, high in _DATES_AS_NUMBERS)


def _common_due_dates(
    processing: list[Number], options: ReadOptions, source: str, notices: list[str]
) -> list[Number]:
    if options.due_date is not None:
        return [_amount(options.due_date)] * len(processing)
    if options.h is None:
        raise InstanceError(
            f"{source}: there are no due dates. Give one for all jobs with --due-date D, or as a share of "
            "the total processing time with --h (such as 0.4), or name their column with --columns"
        )
    scale = scale_of(processing)
    due = Fraction(floor(_amount(options.h) * sum(processing) * scale), scale)
    notices.append(f"With h = {options.h}, every job is due at {Decimal(due.numerator) / due.denominator}.")
    return [due] * len(processing)


def _amount(option: object) -> Number:
    return parse_number(Decimal(str(option)))


def _weights(values: Values, notices: list[str]) -> tuple[list[Number], list[Number]]:
    given = [role for role in (ALPHA, BETA, WEIGHT) if role in values]
    if not given:
        notices.append("No weights: every job has weight 1 for both earliness and tardiness.")
        return [1] * len(values[PROCESSING]), [1] * len(values[PROCESSING])
    if len(given) == 1:
        notices.append("One weight column: it serves both earliness and tardiness.")
    elif WEIGHT in given:
        notices.append(f"The plain weights serve as {MEANINGS[BETA if ALPHA in given else ALPHA]}.")
    spare = values[given[-1]]
    return values.get(ALPHA, spare), values.get(BETA, spare)


def _overflow_error(columns: Mapping[str, Column], values: Values, options: ReadOptions) -> InstanceError:
    """Blame the value that needs the most digits, before or after its decimal mark."""

    def need(value: Number) -> Number:
        return max(value, scale_of([value])) if value.denominator > 1 else value

    role, job = max(
        ((role, job) for role in columns for job in range(len(values[role]))),
        key=lambda at: need(values[at[0]][at[1]]),
    )
    value, column = values[role][job], columns[role]
    culprit = f"{column.place(job)}: {quote(column.cells[job])}"
    if PROCESSING in columns and DUE not in columns and need(values[DUE][0]) > need(value):
        value = values[DUE][0]
        culprit = f"{column.grid.source}: the due date from {options.due_date or options.h}"
    advice = "Round to fewer decimals" if need(value) > value else "Use smaller numbers, in a larger unit"
    return InstanceError(f"{culprit} would make exact arithmetic overflow 64-bit integers. {advice}")


def _names(column: Column | None) -> tuple[str, ...]:
    cells = column.cells if column else ()
    return tuple(_printable(cell) or str(job) for job, cell in enumerate(cells, 1))


def _printable(cell: Cell) -> str:
    if isinstance(cell, Decimal):
        return "" if cell.is_nan() else str(cell).removesuffix(".0")
    return unicodedata.normalize("NFC", _UNPRINTABLE.sub(" ", cell)).strip()
