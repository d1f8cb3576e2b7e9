"""The four fixed layouts of the scheduling benchmarks."""

from collections import Counter
from collections.abc import Sequence

from instances.clutter import without_lone_value
from instances.grid import Column, Grid, JobTable, Row, check_count
from instances.headers import ALPHA, BETA, DUE, PROCESSING, RELEASE
from instances.instance import MAX_JOBS, InstanceError, check_job_count
from instances.numbers import is_number
from instances.options import ReadOptions

_ROW_LAYOUTS = {
    "bky": {"p": PROCESSING, "r": RELEASE, "d": DUE, "alpha": ALPHA, "beta": BETA},
    "tanaka": {"p": PROCESSING, "d": DUE, "alpha": ALPHA, "beta": BETA},
    "orlib-sch": {"p": PROCESSING, "alpha": ALPHA, "beta": BETA},
}
_WT_BLOCKS = {"p": PROCESSING, "w": BETA, "d": DUE}
# OR-Library's files have these sizes, 20 values on a line, durations up to 100 and weights up to 10.
_WT_SIZES = (40, 50, 100)
_WT_LINE = 20
_WT_LARGEST = (100, 10)
# A file with no more columns than this may well hold one job on each row.
_NARROW = 7
_LONG_RUN = 6


def benchmark_tables(grid: Grid, options: ReadOptions) -> list[JobTable]:
    """The instances of a file in a benchmark layout, or none if no layout is asked for or recognised."""
    rows = _after_title([Row(row.number, row.filled) for row in grid.without_comments().rows])
    layout = options.layout or _recognise(rows, options.jobs)
    if layout is None:
        return []
    if not rows:
        raise InstanceError(f"{grid.source}: there are no numbers")
    grid = grid.with_rows(rows)
    if layout == "orlib-wt":
        return _weighted_tardiness(grid, options.jobs)
    if layout == "orlib-sch":
        return _common_due_date(grid)
    return [_counted_rows(grid, layout)]


def _after_title(rows: list[Row]) -> list[Row]:
    return rows[next((at for at, row in enumerate(rows) if is_number(row.cells[0])), len(rows)) :]


def _recognise(rows: Sequence[Row], jobs: int | None) -> str | None:
    if len(rows) < 2:
        return None
    count = rows[0].lone_count
    if count is None:
        one_job_a_row = len(rows[0].cells) <= _NARROW and len(rows) == jobs
        return "orlib-wt" if (jobs and not one_job_a_row) or _published_size(rows) else None
    widths = Counter(len(row.cells) for row in rows[1:])
    if rows[1].lone_count is not None and widths[3]:
        return "orlib-sch"
    return None if _numbers_its_jobs(rows[1:]) else {5: "bky", 4: "tanaka"}.get(widths.most_common(1)[0][0])


def _numbers_its_jobs(rows: Sequence[Row]) -> bool:
    """Whether the first column counts the rows for too long to be processing times by chance."""
    return len(rows) >= _LONG_RUN and any(
        all(str(row.cells[0]) == str(number) for number, row in enumerate(rows, start)) for start in (0, 1)
    )


def _counted_rows(grid: Grid, layout: str) -> JobTable:
    """A count of jobs, then a row for each."""
    count, *rows = grid.rows
    roles = _ROW_LAYOUTS[layout]
    described = f"the {layout} layout ({' '.join(roles)})"
    _require_count(grid, count, "jobs")
    notices = [] if layout == "bky" else [f"Read as {described}."]
    if len(rows) - 1 == count.lone_count:
        rows = list(without_lone_value(rows, count.lone_count, notices))
    if len(rows) > MAX_JOBS:
        check_job_count(len(rows), grid.source)
    for row in rows:
        if len(row.cells) != len(roles):
            raise InstanceError(
                f"{grid.source}, row {row.number}: {described} has {len(roles)} values on a row, "
                f"but this row has {len(row.cells)}"
            )
    check_count(grid, count, len(rows))
    body = grid.with_rows(rows)
    columns = {role: body.column(index, symbol) for index, (symbol, role) in enumerate(roles.items())}
    return JobTable(grid, columns, notices)


def _require_count(grid: Grid, row: Row, things: str) -> None:
    if row.lone_count is None:
        raise InstanceError(f"{grid.source}, row {row.number}: the number of {things} belongs here, alone")


def _common_due_date(grid: Grid) -> list[JobTable]:
    """A count of instances, then each as counted rows."""
    count, *rows = grid.rows
    _require_count(grid, count, "instances")
    starts = [at for at, row in enumerate(rows) if at == 0 or row.lone_count is not None]
    blocks = [rows[start:end] for start, end in zip(starts, [*starts[1:], None], strict=False)]
    tables = [_counted_rows(grid.with_rows(block), "orlib-sch") for block in blocks]
    if not tables or len(tables) != count.lone_count:
        raise InstanceError(
            f"{grid.place(count.number, 0)}: the count says {count.lone_count} instances, "
            f"but {len(tables)} follow"
        )
    return tables


def _weighted_tardiness(grid: Grid, jobs: int | None) -> list[JobTable]:
    """For each instance N durations, N weights and N due dates, on any number of lines."""
    size = _published_size(grid.rows) or jobs
    if size is None:
        raise InstanceError(
            f"{grid.source}: the file does not say how many jobs an instance has. Give --jobs"
        )
    cells = [cell for row in grid.rows for cell in row.cells]
    positions = [(row.number, index) for row in grid.rows for index in range(len(row.cells))]
    if len(cells) % (3 * size):
        raise InstanceError(
            f"{grid.source}, row {grid.rows[-1].number}: the file ends after {len(cells)} values, but in the "
            f"orlib-wt layout each instance of {size} jobs has {3 * size}"
        )
    notice = f"Read as the orlib-wt layout ({size} each of p, w and d), in which earliness costs nothing."
    tables = []
    for first in range(0, len(cells), 3 * size):
        columns = {}
        for block, (symbol, role) in enumerate(_WT_BLOCKS.items()):
            span = slice(first + block * size, first + (block + 1) * size)
            columns[role] = Column(grid, cells[span], positions[span], symbol)
        columns[ALPHA] = Column(grid, ["0"] * size, columns[BETA].positions)
        tables.append(JobTable(grid, columns, [notice]))
    return tables


def _published_size(rows: Sequence[Row]) -> int | None:
    """The one size at which the lines and the ranges of values are those of OR-Library's files."""
    if max(len(row.cells) for row in rows) != _WT_LINE:
        return None
    sizes = [size for size in _WT_SIZES if _fits_published(rows, size)]
    return sizes[0] if len(sizes) == 1 else None


def _fits_published(rows: Sequence[Row], size: int) -> bool:
    widths = [min(_WT_LINE, size - done) for done in range(0, size, _WT_LINE)]
    if len(rows) % (3 * len(widths)):
        return False
    for at, row in enumerate(rows):
        block, line = divmod(at % (3 * len(widths)), len(widths))
        if len(row.cells) != widths[line]:
            return False
        values = (float(cell) for cell in map(str, row.cells) if cell.isdecimal())
        if block < 2 and not all(1 <= value <= _WT_LARGEST[block] for value in values):
            return False
    return True
