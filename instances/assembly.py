"""Turn columns of cells into an Instance: exact numbers, stated defaults, and errors that name the cell."""

import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from math import floor, lcm

import numpy as np

from instances.decoding import Notify
from instances.grid import Column, JobTable
from instances.headers import ALPHA, BETA, DUE, MEANINGS, NAME, PROCESSING, RELEASE, TIMES, WEIGHT, time_unit
from instances.instance import MAX_WEIGHT_SUM, Instance, InstanceError, check_job_count, overflows, weight_sum
from instances.numbers import Cell, CellError, Number, marks_in_use, parse_number, quote
from instances.options import ReadOptions

Values = dict[str, list[Number]]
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
    unit = _shared_time_unit(columns, source)
    mark = options.decimal or _decimal_mark(list(columns.values()), table.grid.delimiter, notices)
    values = {role: _parse(column, role, mark) for role, column in columns.items()}
    if DUE in values and _look_like_dates(values[DUE], sum(values[PROCESSING])):
        notices.append(
            f"Due dates such as {quote(columns[DUE].cells[0])} look like calendar dates, but are read as "
            "times from 0. If they are dates, give the time until each, in the unit of the durations."
        )
    values[DUE] = _due_dates(values, options, source, notices)
    if RELEASE not in values:
        values[RELEASE] = [0] * size
        notices.append("No release dates: every job is available from time 0.")
    values[ALPHA], values[BETA] = _weights(values, notices)
    time_scale, times = _scaled(values, TIMES)
    weight_scale, weights = _scaled(values, (ALPHA, BETA))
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
    )


def _shared_time_unit(columns: Mapping[str, Column], source: str) -> str:
    headers = [columns[role].header for role in TIMES if role in columns]
    units = {time_unit(header): header for header in headers if time_unit(header)}
    if len(units) > 1:
        stated = " but ".join(f"{header!r} is in {unit}" for unit, header in units.items())
        raise InstanceError(f"{source}: column {stated}. Give all times in one unit")
    return next(iter(units), "")


def _decimal_mark(columns: list[Column], delimiter: str, notices: list[str]) -> str:
    """The mark for cells such as 1,234: what the other cells use, else what goes with the separator."""
    certain, doubtful = marks_in_use(cell for column in columns for cell in column.cells)
    if doubtful is None:
        return "."
    if len(certain) == 1:
        return certain.pop()
    index, job = divmod(doubtful, len(columns[0].cells))
    cell = str(columns[index].cells[job])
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


def _parse(column: Column, role: str, mark: str) -> list[Number]:
    values: list[Number] = []
    for job, cell in enumerate(column.cells):
        try:
            value = parse_number(cell, mark)
        except CellError as error:
            raise InstanceError(f"{column.place(job)}: {error}") from None
        if value.numerator < 0:
            raise InstanceError(
                f"{column.place(job)}: {quote(cell)} is negative, but {MEANINGS[role]} must be 0 or more"
            )
        values.append(value)
    return values


def _look_like_dates(due: list[Number], work: Number) -> bool:
    """Whether all are a spreadsheet's day numbers, or all YYYYMMDD, and far later than the work needs."""
    first, last = min(due), max(due)
    return 10 * work < first and any(low <= first and last <= high for low, high in _DATES_AS_NUMBERS)


def _due_dates(values: Values, options: ReadOptions, source: str, notices: list[str]) -> list[Number]:
    processing = values[PROCESSING]
    if DUE in values:
        if options.due_date is not None or options.h is not None:
            raise InstanceError(f"{source}: has due dates of its own, so --due-date and --h do not apply")
        return values[DUE]
    if options.due_date is not None:
        return [_amount(options.due_date)] * len(processing)
    if options.h is None:
        raise InstanceError(
            f"{source}: there are no due dates. Give one for all jobs with --due-date D, or as a share of "
            "the total processing time with --h (such as 0.4), or name their column with --columns"
        )
    scale = _scale(processing)
    due = Fraction(floor(_amount(options.h) * sum(processing) * scale), scale)
    notices.append(f"With h = {options.h}, every job is due at {Decimal(due.numerator) / due.denominator}.")
    return [due] * len(processing)


def _amount(option: float | str) -> Number:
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


def _scale(values: list[Number]) -> int:
    """The least power of ten that makes all these decimals whole."""
    denominator = lcm(*{value.denominator for value in values})
    scale = 1
    while scale % denominator:
        scale *= 10
    return scale


def _scaled(values: Values, roles: tuple[str, ...]) -> tuple[int, dict[str, list[int]]]:
    scale = max(_scale(values[role]) for role in roles)
    return scale, {
        role: [value.numerator * (scale // value.denominator) for value in values[role]] for role in roles
    }


def _overflow_error(columns: Mapping[str, Column], values: Values, options: ReadOptions) -> InstanceError:
    """Blame the value that needs the most digits, before or after its decimal mark."""

    def need(value: Number) -> Number:
        return max(value, _scale([value])) if value.denominator > 1 else value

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
