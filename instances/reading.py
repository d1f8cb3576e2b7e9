"""Read instances from any supported file, or from a DataFrame."""

import os
import re
from pathlib import Path
from typing import Any

from instances.assembly import build_instance
from instances.benchmarks import benchmark_tables
from instances.containers import ZIP, read_unpacked, unpacked_name
from instances.decoding import Notify, decode_text
from instances.delimited import text_grid
from instances.durations import is_value
from instances.grid import Grid, JobTable
from instances.header_row import find_header
from instances.instance import Instance, InstanceError
from instances.options import ReadOptions
from instances.records import frame_grid, json_grid
from instances.tables import labelled_table, unlabelled_table
from instances.workbook import workbook_grids

NO_OPTIONS = ReadOptions()
_JSON_START = re.compile(r'\s*(\{\s*"|\[\s*[\[{])')


def read_instances(
    path: str | Path, options: ReadOptions = NO_OPTIONS, *, notify: Notify | None = None
) -> list[Instance]:
    """Every instance in a file.

    Args:
        path: The file. A path such as "wt40.txt#3" gives only its third instance.
        options: How to read it. Most files need none.
        notify: Is called once with each assumption, such as a missing column's default. A notice does not
            name the file.

    Raises:
        InstanceError: It names the file, row, column and cause.
    """
    notify = _once(notify)
    return [
        build_instance(table, name, options, notify) for name, table in _named_tables(path, options, notify)
    ]


def read_instance(
    path: str | Path, options: ReadOptions = NO_OPTIONS, *, notify: Notify | None = None
) -> Instance:
    """The one instance that `path` stands for. `options` and `notify` are as in `read_instances`."""
    notify = _once(notify)
    (name, table), *others = _named_tables(path, options, notify)
    if others:
        by_sheet = ", or give --sheet" if others[0][1].grid.source != table.grid.source else ""
        count = len(others) + 1
        raise InstanceError(
            f"{path}: holds {count} instances. Choose one, from {path}#1 to #{count}{by_sheet}"
        )
    return build_instance(table, name, options, notify)


def from_dataframe(
    frame: Any, options: ReadOptions = NO_OPTIONS, *, name: str = "DataFrame", notify: Notify | None = None
) -> Instance:
    """The jobs in the pandas DataFrame `frame`, whose columns are found as in a file.

    The instance gets this `name`. `options` and `notify` are as in `read_instances`.
    """
    table = _tables(frame_grid(frame, name), options)[0]
    return build_instance(table, name, options, _once(notify))


def _once(notify: Notify | None) -> Notify:
    seen = set()

    def notify_once(notice: str) -> None:
        if notify and notice not in seen:
            seen.add(notice)
            notify(notice)

    return notify_once


def _named_tables(path: str | Path, options: ReadOptions, notify: Notify) -> list[tuple[str, JobTable]]:
    selector = None if os.path.exists(path) else re.fullmatch(r"(.+)#(-?[0-9]{1,9})", str(path))
    file = Path(selector[1] if selector else path)
    tables = [table for grid in _grids(file, options, notify) for table in _tables(grid, options)]
    plain = unpacked_name(file)
    stem = plain.name if plain.suffix[1:].isdigit() else plain.stem
    named = [(f"{stem}#{number}" if tables[1:] else stem, table) for number, table in enumerate(tables, 1)]
    if selector is None:
        return named
    if not 1 <= int(selector[2]) <= len(named):
        raise InstanceError(f"{file}: has no instance #{selector[2]}. They run from #1 to #{len(named)}")
    return [named[int(selector[2]) - 1]]


def _grids(file: Path, options: ReadOptions, notify: Notify) -> list[Grid]:
    """The cells of a file, whose format is known by its content more than by its extension."""
    source = str(file)
    content = read_unpacked(file)
    if content.startswith(ZIP):
        return _job_sheets(workbook_grids(content, source, options.sheet), source, options, notify)
    text = decode_text(content, source, options.encoding, notify)
    if not text.strip():
        raise InstanceError(f"{source}: the file is empty")
    if file.suffix.casefold() == ".json" or _JSON_START.match(text):
        return [json_grid(text, source)]
    return [text_grid(text, source)]


def _job_sheets(sheets: list[Grid], source: str, options: ReadOptions, notify: Notify) -> list[Grid]:
    """The sheets with a header of jobs above numbers; failing that, those with numbers."""
    numeric = [sheet for sheet in sheets if any(is_value(cell) for row in sheet.rows for cell in row.cells)]
    chosen = [sheet for sheet in numeric if find_header(sheet, options)] or numeric or sheets[:1]
    if not chosen:
        raise InstanceError(f"{source}: has no visible sheet. Name one with --sheet")
    if len(chosen) == 1 < len(sheets):
        notify(f"Only {chosen[0].source.removeprefix(source + ', ')} holds jobs, so it is the one read.")
    return chosen


def _tables(grid: Grid, options: ReadOptions) -> list[JobTable]:
    if not grid.rows:
        raise InstanceError(f"{grid.source}: there are no jobs: every cell is empty")
    if options.layout not in (None, "table"):
        return benchmark_tables(grid, options)
    if headed := find_header(grid, options):
        return [labelled_table(headed, options)]
    may_be_benchmark = options.layout is None and options.columns is None
    return (may_be_benchmark and benchmark_tables(grid, options)) or [unlabelled_table(grid, options)]
