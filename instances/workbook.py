"""The cells of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from typing import Any

from instances.decoding import MEGABYTE
from instances.grid import Grid, check_row_count, collect_rows, to_cell
from instances.instance import InstanceError

MAX_UNPACKED_BYTES = 256 * MEGABYTE
_FROM_A_VALUE_ON = re.compile(rb"<(?:v>[^<]|is>).*?(?:</row>|\Z)", re.DOTALL)


def workbook_grids(content: bytes, source: str, sheet: str | None) -> list[Grid]:
    """The named sheet, or every visible one. A formula gives the value that was saved with it."""
    import openpyxl

    try:
        _check_unpacked_size(content, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and extensions, which hold no values.
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            return [_sheet_grid(each, source) for each in _chosen_sheets(book.worksheets, source, sheet)]
    except InstanceError:
        raise
    except Exception as error:  # A damaged file surfaces as whatever its zip or XML parser happens to raise.
        raise InstanceError(
            f"{source}: not a readable xlsx workbook ({error}). Save it again as xlsx or CSV"
        ) from error


def _check_unpacked_size(content: bytes, source: str) -> None:
    # zipfile never unpacks more than the size that a member declares.
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > MAX_UNPACKED_BYTES:
        raise InstanceError(
            f"{source}: unpacks to {unpacked // MEGABYTE:,} MB, "
            f"more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB"
        )


def _chosen_sheets(sheets: list[Any], source: str, name: str | None) -> list[Any]:
    if name is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    if chosen := [sheet for sheet in sheets if sheet.title.casefold() == name.casefold()]:
        return chosen
    titles = ", ".join(repr(sheet.title) for sheet in sheets)
    raise InstanceError(f"{source}: has no sheet {name!r}. Its sheets are {titles}")


def _sheet_grid(sheet: Any, source: str) -> Grid:
    source = f"{source}, sheet {sheet.title!r}"
    with sheet._get_source() as xml:  # openpyxl takes many seconds to count rows by parsing them.
        check_row_count(_FROM_A_VALUE_ON.finditer(xml.read()), source)
    sheet.reset_dimensions()  # Some programs declare a smaller range than they fill.
    rows = ([to_cell(value) for value in values] for values in sheet.iter_rows(values_only=True))
    return Grid(source, collect_rows(enumerate(rows, 1), source, comments=True))
