"""The tables in numpy's .npy and .npz files."""

import io
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from studies.model.errors import InputError
from studies.model.notices import suggest
from studies.storage.front_files.sheet import Row, Sheet
from studies.storage.front_files.vocabulary import BOOKKEEPING, kind_of, named_objectives

NPY = b"\x93NUMPY"
_FORMAT = "numpy"
_FRONTS = ("f", "fun", "front", "fronts", "objectives", "objs", "fitness", "y", "points", "values", "pf")


def array_sheets(content: bytes, source: str, place: Path, chosen: str | None, named: bool) -> list[Sheet]:
    """A table for each array, or for the `chosen` one. If the user `named` columns, vectors are those."""
    arrays = _load(content, source)
    if content.startswith(NPY) and len(arrays) == 1:
        return [_sheet(arrays["arr_0"], source, place)]
    if chosen is not None and chosen not in arrays:
        raise InputError(f"{source}: has no array {chosen!r}.{suggest(chosen, arrays)}")
    tables = {name: array for name, array in arrays.items() if array.ndim}
    fronts = [name for word in _FRONTS for name in tables if name.casefold() == word]
    is_flat = len({array.shape for array in tables.values()}) == 1 and all(
        a.ndim == 1 for a in tables.values()
    )
    is_known = named_objectives([*tables]) or any(kind_of(name) in BOOKKEEPING for name in tables)
    if is_flat and len(tables) > 1 and not chosen and (named or is_known):
        return [_beside(Sheet(source, place, _FORMAT, [], []), tables)]
    if only := chosen or next(iter(fronts), None) or (next(iter(tables)) if len(tables) == 1 else None):
        sheet = _sheet(arrays[only], f"{source}, array {only!r}", place)
        labels = {
            name: array
            for name, array in tables.items()
            if array.shape == (len(sheet.rows),) and name != only and kind_of(name) in BOOKKEEPING
        }
        unused = [name for name in arrays if name not in (only, *labels)]
        notes = [f"The array {only!r} is read, and not {', '.join(map(repr, unused))}."] if unused else []
        return [replace(_beside(sheet, labels) if labels else sheet, notes=[*sheet.notes, *notes])]
    if not tables:
        raise InputError(f"{source}: holds no points. None of its arrays has rows")
    folder = place.with_suffix("")
    sheets = [
        _sheet(array, f"{source}, array {name!r}", folder / f"{re.sub(r'^arr_(?=[0-9]+$)', 'run', name)}.npy")
        for name, array in tables.items()
    ]
    notes = ["If the arrays are the columns of one table, name them with --objectives."] * is_flat
    return [replace(sheet, notes=[*sheet.notes, *notes]) for sheet in sheets]


def _load(content: bytes, source: str) -> dict[str, np.ndarray]:
    """Arrays that were saved one after another to an open .npy file get the names that `savez` would give."""
    stream, arrays = io.BytesIO(content), dict[str, np.ndarray]()
    try:
        if not content.startswith(NPY):
            return dict(np.load(stream, allow_pickle=False))
        while stream.tell() < len(content):
            arrays[f"arr_{len(arrays)}"] = np.lib.format.read_array(stream, allow_pickle=False)
    # A damaged file surfaces as whatever its zip or header parser happens to raise.
    except Exception as error:
        if "allow_pickle" in str(error):
            raise InputError(
                f"{source}: holds Python objects, which are not safe to load. Save each run as an array of "
                "its own, with numpy.savez(file, *runs)"
            ) from None
        raise InputError(f"{source}: not a readable numpy file ({error})") from None
    return arrays


def _sheet(array: np.ndarray, source: str, place: Path) -> Sheet:
    """Two axes are points and objectives. A third, in front, is the runs, which NaN may pad."""
    if array.dtype.names and array.ndim == 1 and len(array):
        columns = {name: array[name] for name in array.dtype.names}
        return _beside(Sheet(source, place, _FORMAT, [], []), columns)
    if array.dtype.kind not in "iuf" or not 1 <= array.ndim <= 3 or not array.size:
        raise InputError(
            f"{source}: holds {array.dtype} in the shape {array.shape}. Fronts are numbers in the shape "
            "(points, objectives) or (runs, points, objectives)"
        )
    runs = array if array.ndim == 3 else array.reshape(1, len(array), -1)
    is_padding = np.isnan(runs).all(axis=2) & (array.ndim == 3)
    if is_padding.all(axis=1).any():
        raise InputError(f"{source}, run {is_padding.all(axis=1).argmax() + 1}: holds nothing but NaN")
    rows = [
        Row(run * runs.shape[1] + at + 1, run, [*map(str, point)])
        for run, points in enumerate(runs.tolist())
        for at, point in enumerate(points)
        if not is_padding[run, at]
    ]
    notes = ["The three axes of an array are taken for runs, points and objectives."] * (array.ndim == 3)
    notes += ["Rows of NaN are taken for padding."] * bool(is_padding.any())
    return Sheet(source, place, _FORMAT, None, rows, notes=notes)


def _beside(sheet: Sheet, columns: Mapping[str, np.ndarray]) -> Sheet:
    """The sheet, which may be empty, with more columns on its right."""
    if any(column.ndim != 1 or not len(column) for column in columns.values()):
        raise InputError(f"{sheet.source}: each of {', '.join(columns)} must hold one value for each point")
    texts = [
        [
            value.decode(errors="replace") if isinstance(value, bytes) else str(value)
            for value in column.tolist()
        ]
        for column in columns.values()
    ]
    rows = sheet.rows or [Row(line, 0, []) for line in range(1, len(texts[0]) + 1)]
    header = sheet.header or [f"objective {at}" for at in range(1, len(rows[0].cells) + 1)]
    rows = [row._replace(cells=[*row.cells, *more]) for row, *more in zip(rows, *texts, strict=True)]
    return replace(sheet, header=[*header, *columns], rows=rows)
