"""The cells of an xlsx workbook."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from instances.containers import zip_members
from instances.decoding import MEGABYTE
from instances.grid import Grid, Lines, check_row_count, collect_rows, to_cell
from instances.instance import InstanceError

T = TypeVar("T")

MAX_UNPACKED_BYTES = 256 * MEGABYTE
_FROM_A_VALUE_ON = re.compile(rb"<(?:v>[^<]|is>).*?(?:</row>|\Z)", re.DOTALL)


def workbook_grids(content: bytes, source: str, sheet: str | None) -> list[Grid]:
    """The named sheet, or every visible one, within the limits for jobs."""
    return _read_sheets(content, source, sheet, lambda each: _sheet_grid(each, source))


def workbook_lines(content: bytes, source: str, sheet: str | None) -> list[tuple[str, Lines]]:
    """The title and all rows of the named sheet, or of every visible one."""
    return _read_sheets(content, source, sheet, lambda each: (each.title, list(_lines(each))))


def _read_sheets(content: bytes, source: str, sheet: str | None, read: Callable[[Any], T]) -> list[T]:
    """A formula gives the value that was saved with it."""
    import openpyxl

    if "[Content_Types].xml" not in zip_members(content, source, MAX_UNPACKED_BYTES):
        raise InstanceError(f"{source}: a zip archive, and not a readable xlsx workbook. Unpack it first")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and extensions, which hold no values.
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            return [read(each) for each in _chosen_sheets(book.worksheets, source, sheet)]
    except InstanceError:
        raise
    except Exception as error:  # A damaged file surfaces as whatever its zip or XML parser happens to raise.
        raise InstanceError(
            f"{source}: not a readable xlsx workbook ({error}). Save it again as xlsx or CSV"
        ) from error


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
    return Grid(source, collect_rows(_lines(sheet), source, comments=True))


def _lines(sheet: Any) -> Iterator[tuple[int, list[Any]]]:
    sheet.reset_dimensions()  # Some programs declare a smaller range than they fill.
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        yield number, [to_cell(value) for value in values]
