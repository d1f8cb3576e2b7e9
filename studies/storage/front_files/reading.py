"""The runs in one file, whose format is known by its content."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from instances.containers import ZIP, read_unpacked, unpacked_name, zip_members
from instances.decoding import MAX_FILE_BYTES, decode_text
from instances.workbook import MAX_UNPACKED_BYTES, workbook_lines
from studies.model.errors import InputError
from studies.storage.front_files.arrays import NPY, array_sheets
from studies.storage.front_files.header import NoPoints, find_table, text_sheet
from studies.storage.front_files.runs import FrontFile, FrontOptions
from studies.storage.front_files.sheet import Sheet
from studies.storage.front_files.table import table_fronts
from studies.storage.front_files.writers.coco import coco_fronts, is_coco
from studies.storage.front_files.writers.ioh import ioh_fronts, is_ioh
from studies.storage.front_files.writers.moea import is_moea, moea_fronts
from studies.storage.front_files.writers.optuna_trials import is_optuna, optuna_fronts

NO_OPTIONS = FrontOptions()
_JSON_START = re.compile(r'\s*(\{\s*"|\[\s*[\[{])')


def read_fronts(path: Path, objectives: Sequence[str] = (), options: FrontOptions = NO_OPTIONS) -> FrontFile:
    """A file with one table, of which `objectives` picks the columns."""
    first, *others = read_tables(path, replace(options, objectives=objectives))
    if others:
        raise InputError(f"{path}: holds {len(others) + 1} tables of points. Save each to a file of its own")
    return first


def read_tables(path: Path, options: FrontOptions) -> list[FrontFile]:
    """The runs of a text file, or of each worksheet or array in a file."""
    source, place = str(path), unpacked_name(path)
    content = read_unpacked(path)
    if content.startswith(NPY) or _is_npz(content, source):
        sheets = array_sheets(content, source, place, options.sheet, bool(options.objectives))
    elif content.startswith(ZIP):
        sheets = _worksheets(content, source, place, options.sheet)
    else:
        return [_text_fronts(content, source, place, options)]
    if len(sheets) > 1:
        note = "Each worksheet or array counts as a file of its own. To read only one, give --sheet."
        sheets = [replace(sheet, notes=[*sheet.notes, note]) for sheet in sheets]
    return [_sheet_fronts(sheet, options) for sheet in sheets]


def _is_npz(content: bytes, source: str) -> bool:
    names = zip_members(content, source, MAX_UNPACKED_BYTES) if content.startswith(ZIP) else []
    is_npz = bool(names) and all(name.endswith(".npy") for name in names)
    return is_npz and bool(zip_members(content, source, MAX_FILE_BYTES))


def _text_fronts(content: bytes, source: str, place: Path, options: FrontOptions) -> FrontFile:
    notes: list[str] = []
    # Python's csv module on Windows can end lines with two returns, which would make each point a run.
    text = decode_text(content.replace(b"\r\r\n", b"\n"), source, options.encoding, notes.append)
    if _JSON_START.match(text):
        raise InputError(
            f"{source}: JSON, from which fronts are not read. Save the points as CSV. For IOHprofiler, "
            "give the folder"
        )
    if is_moea(text):
        file = moea_fronts(text, source, place, options)
    elif is_coco(text) or place.suffix == ".adat":
        file = coco_fronts(text, source, place, options)
    else:
        file = _sheet_fronts(text_sheet(text, source, place), options)
    return replace(file, notes=[*notes, *file.notes])


def _worksheets(content: bytes, source: str, place: Path, chosen: str | None) -> list[Sheet]:
    sheets, empty = [], []
    for title, lines in workbook_lines(content, source, chosen):
        texts = ((number, [*map(str, cells)]) for number, cells in lines)
        try:
            own = place.with_suffix("") / f"{title}.xlsx"
            sheets.append(find_table(texts, f"{source}, sheet {title!r}", own, "xlsx"))
        except NoPoints:
            empty.append(repr(title))
    if not sheets:
        raise InputError(f"{source}: holds no points in any visible sheet")
    notes = [f"Worksheets with no points are skipped: {', '.join(empty)}."] * bool(empty)
    return [
        replace(sheet, place=sheet.place if sheets[1:] else place, notes=[*sheet.notes, *notes])
        for sheet in sheets
    ]


def _sheet_fronts(sheet: Sheet, options: FrontOptions) -> FrontFile:
    if is_ioh(sheet):
        return ioh_fronts(sheet, options)
    return optuna_fronts(sheet, options) if is_optuna(sheet) else table_fronts(sheet, options)
