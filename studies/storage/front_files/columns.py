"""The columns that the user names."""

from collections.abc import Sequence

from studies.model.errors import InputError
from studies.model.fronts import MAX_OBJECTIVES
from studies.model.notices import suggest
from studies.storage.front_files.sheet import Sheet


def is_column_number(entry: str) -> bool:
    return entry.isascii() and entry.isdigit() and len(entry) < 10


def find_column(sheet: Sheet, entry: str, option: str) -> int:
    """The column with this name, in any letter case, or with this number from 1."""
    header = sheet.header or sheet.remark or []
    if found := [at for at, name in enumerate(header) if name == entry] or [
        at for at, name in enumerate(header) if name.casefold() == entry.casefold()
    ]:
        return found[0]
    if is_column_number(entry):
        if not 1 <= int(entry) <= sheet.width:
            raise InputError(
                f"{sheet.source}: {option} names column {entry}, but they run from 1 to {sheet.width}"
            )
        return int(entry) - 1
    if not header:
        raise InputError(f"{sheet.source}: has no header, so {option} needs a column's number, not {entry!r}")
    raise InputError(f"{sheet.source}: the header has no column {entry!r}.{suggest(entry, header)}")


def wanted_columns(sheet: Sheet, wanted: Sequence[str], unnamed: Sequence[int]) -> list[int]:
    """The columns that --objectives picks. With no header, names go to the `unnamed` columns in turn."""
    known = {name.casefold() for name in sheet.remark or ()}
    picks = sheet.header or all(is_column_number(entry) or entry.casefold() in known for entry in wanted)
    if not picks and len(wanted) != len(unnamed):
        raise InputError(
            f"{sheet.source}: has {len(unnamed)} objectives, but --objectives names {len(wanted)}. "
            "To pick columns of a file with no header, give their numbers, such as --objectives 1,2"
        )
    columns = [find_column(sheet, entry, "--objectives") for entry in wanted] if picks else list(unnamed)
    if len(set(columns)) < len(columns):
        raise InputError(f"{sheet.source}: --objectives names a column twice: {', '.join(wanted)}")
    if len(columns) > MAX_OBJECTIVES:
        raise InputError(f"--objectives: a front has at most {MAX_OBJECTIVES}, not {len(columns)}")
    return columns
