"""The cells of JSON text and of pandas DataFrames."""

import json
from collections.abc import Iterable, Sequence
from decimal import Decimal, InvalidOperation
from itertools import chain, count
from typing import Any

from instances.grid import MAX_CELLS, MAX_ROWS, Grid, collect_rows, to_cell, too_large
from instances.headers import NAME, PROCESSING, Match, role_of
from instances.instance import InstanceError, check_job_count

_JOB_LISTS = ("jobs", "tasks", "orders", "data")
_COUNTS = ("n", "count", "size", "jobs", "n_jobs", "num_jobs", "job_count")


def json_grid(text: str, source: str) -> Grid:
    """The jobs of a JSON document: a list of objects or of rows, or an object of columns or of jobs."""
    document = _load(text, source)
    if not isinstance(document, dict):
        return _jobs_grid(document, {}, source)
    nested = {key: value for key, value in document.items() if isinstance(value, list | dict)}
    scalars = {key: value for key, value in document.items() if key not in nested}
    jobs = next((value for key, value in nested.items() if key.casefold() in _JOB_LISTS), None)
    if jobs is None or any(map(_is_quantity, nested)):
        jobs = next(iter(nested.values())) if len(nested) == 1 and _holds_records(nested) else nested
    elif isinstance(jobs, list) and isinstance(nested.get("columns"), list):
        jobs = [nested["columns"], *jobs]
    grid = _jobs_grid(jobs, {key: value for key, value in scalars.items() if _is_quantity(key)}, source)
    found = sum(row.number > 0 for row in grid.rows)
    for key, stated in scalars.items():
        if key.casefold() in _COUNTS and isinstance(stated, Decimal) and stated != found:
            raise InstanceError(f"{source}, key {key!r}: the count says {stated} jobs, but there are {found}")
    return grid


def frame_grid(frame: Any, source: str) -> Grid:
    """The cells of a DataFrame. An index that is named, or holds text, counts as the first column."""
    check_job_count(len(frame), source)
    if any(frame.index.names) or isinstance(frame.index[0], str):
        frame = frame.reset_index(allow_duplicates=True)
    columns = []
    for _, series in frame.items():
        values = series.to_numpy() if series.dtype.kind == "f" else series  # float32 keeps its short digits
        columns.append(
            [None if absent else value for value, absent in zip(values, series.isna(), strict=True)]
        )
    header = [label if isinstance(label, str) else None for label in frame.columns]
    return _grid(header, zip(*columns, strict=True), source)


def _load(text: str, source: str) -> Any:
    jobs_seen = count(1)

    def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for key, value in pairs:
            if key in members:
                raise InstanceError(f"{source}: an object has the key {key!r} twice")
            members[key] = value
        if Match(PROCESSING, True) in map(role_of, members) and next(jobs_seen) > MAX_ROWS:
            raise too_large(source)
        return members

    if text.count(",") > MAX_CELLS:
        raise too_large(source)
    try:
        return json.loads(
            text,
            parse_float=Decimal,
            parse_int=Decimal,
            parse_constant=Decimal,
            object_pairs_hook=unique_keys,
        )
    except json.JSONDecodeError as error:
        raise InstanceError(
            f"{source}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}"
        ) from error
    except (RecursionError, InvalidOperation) as error:
        raise InstanceError(
            f"{source}: the JSON nests too deeply, or a number in it would overflow"
        ) from error


def _is_quantity(key: str) -> bool:
    match = role_of(key)
    return match is not None and match.role != NAME


def _holds_records(members: dict[str, Any]) -> bool:
    return all(isinstance(value, list) and value and isinstance(value[0], dict) for value in members.values())


def _jobs_grid(jobs: Any, shared: dict[str, Any], source: str) -> Grid:
    """`shared` holds the values that are given once for all jobs, such as a common due date."""
    if isinstance(jobs, dict):
        jobs = _records(jobs, source)
    if not isinstance(jobs, list):
        raise InstanceError(f'{source}: expected a list of jobs, such as [{{"p": 3, "d": 10}}]')
    check_job_count(len(jobs), source)
    kind = list if isinstance(jobs[0], list) else dict
    for number, job in enumerate(jobs, 1):
        if not isinstance(job, kind):
            raise InstanceError(f'{source}, job {number}: expected an object, such as {{"p": 3, "d": 10}}')
    if kind is list:
        has_header = all(isinstance(value, str) for value in jobs[0])
        header = [*jobs[0], *shared] if has_header else []
        return _grid(
            header, ([*job, *shared.values()] if header else job for job in jobs[has_header:]), source
        )
    keys = list(dict.fromkeys(chain(*jobs, shared)))
    return _grid(keys, ([job.get(key, shared.get(key)) for key in keys] for job in jobs), source)


def _records(members: dict[str, Any], source: str) -> list[dict[str, Any]]:
    """An object of jobs by name, or of columns, as one object for each job."""
    if all(isinstance(value, dict) for value in members.values()):
        if all(any(map(_is_quantity, job)) for job in members.values()) and members:
            return [{NAME: name} | job for name, job in members.items()]
        labels = dict.fromkeys(chain(*members.values()))
        return [{key: column.get(label) for key, column in members.items()} for label in labels]
    columns = {key: value for key, value in members.items() if isinstance(value, list) and role_of(key)}
    lengths = {key: len(column) for key, column in columns.items()}
    if len(set(lengths.values())) > 1:
        raise InstanceError(f"{source}: the lists differ in length: {lengths}")
    size = max(
        lengths.values() or [len(value) for value in members.values() if isinstance(value, list)] or [0]
    )
    columns = {key: value for key, value in members.items() if isinstance(value, list) and len(value) == size}
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]


def _grid(header: Sequence[object], jobs: Iterable[Sequence[object]], source: str) -> Grid:
    rows = ([to_cell(value) for value in values] for values in chain([header], jobs))
    return Grid(source, collect_rows(enumerate(rows), source, comments=False), row_word="job")
