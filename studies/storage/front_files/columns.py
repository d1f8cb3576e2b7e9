"""Which columns of a file of fronts hold objectives, and which tell its runs apart."""

import re
from collections.abc import Sequence

from instances.numbers import is_number
from studies.model.errors import InputError
from studies.model.fronts import MAX_OBJECTIVES
from studies.model.notices import suggest
from studies.storage.front_files.sheet import Sheet

_KEYS = {
    "size": ("size", "group"),
    "instance": ("instance", "problem", "inst", "dataset", "benchmark"),
    "solver": ("solver", "algorithm", "algo", "alg", "method", "optimizer", "optimiser"),
    "run": ("run", "replicate", "replication", "repetition", "repeat", "rep", "trial", "set", "seed"),
}
ROLES = tuple(_KEYS)
_BOOKKEEPING = ("", "unnamed0", "index", "id", "point", "evaluations", "generation", "cpuseconds")


def key_columns(sheet: Sheet, objectives: Sequence[int]) -> dict[str, list[int]]:
    """The columns of size, instance, solver and run that the sheet has, in the order of `ROLES`."""
    names = {at: _plain(name) for at, name in enumerate(sheet.header or ()) if at not in objectives}
    found = {
        role: [at for word in words for at, name in names.items() if name == word]
        for role, words in _KEYS.items()
    }
    return {role: columns for role, columns in found.items() if columns}


def objective_columns(sheet: Sheet, wanted: Sequence[str]) -> list[int]:
    """The `wanted` columns, in any letter case, or else all that are not known to be something else."""
    header = sheet.header
    if header is None:
        if (width := len(sheet.rows[0].cells)) > MAX_OBJECTIVES:
            raise InputError(
                f"{sheet.path}, row {sheet.rows[0].line}: has {width} columns, but a front has at most "
                f"{MAX_OBJECTIVES} objectives. Add a header that names the columns, such as "
                "instance,run,f1,f2"
            )
        return list(range(width))
    if repeated := [name for name in header if name and header.count(name) > 1]:
        raise InputError(f"{sheet.path}: the header names the column {repeated[0]!r} twice")
    spelled = {name.casefold(): name for name in header}
    wanted = [name if name in header else spelled.get(name.casefold(), name) for name in wanted]
    for name in wanted:
        if name not in header:
            raise InputError(f"{sheet.path}: the header has no column {name!r}.{suggest(name, header)}")
    known = {*_BOOKKEEPING, *(word for words in _KEYS.values() for word in words)}
    names = wanted or [name for name in header if _plain(name) not in known]
    if not 1 <= len(names) <= MAX_OBJECTIVES:
        raise InputError(
            f"{sheet.path}: a front has 1 to {MAX_OBJECTIVES} objectives, but the columns that could hold "
            f"them are {', '.join(names) or 'none'}. Name them with --objectives"
        )
    are_runs = len(names) > 1 and all(re.sub(r"\d+$", "", _plain(name)) in _KEYS["run"] for name in names)
    if not wanted and (are_runs or (len(names) > 3 and not _is_series(names))):
        raise InputError(
            f"{sheet.path}: the columns {', '.join(names)} may not all be objectives. Name those that are "
            "with --objectives"
        )
    columns = [header.index(name) for name in names]
    for column in columns:
        if not wanted and not any(is_number(row.cells[column]) for row in sheet.rows):
            raise InputError(
                f"{sheet.path}: the column {header[column]!r} holds no numbers. If it names the instance, "
                "solver or run, call it so. Otherwise leave it out with --objectives"
            )
    return columns


def _is_series(names: Sequence[str]) -> bool:
    """Whether the names differ only in a number, as f1 to f5 do, and are not those of variables or steps."""
    stem, *others = {re.sub(r"\d+", "", _plain(name)) for name in names}
    return not others and stem not in ("r", "x", "var", "variable", "gen", "generation")


def _plain(name: str) -> str:
    """A header without its letter case and punctuation, and "run_id" as "run"."""
    return re.sub(r"(?<=...)(id|name|number|no)$", "", re.sub(r"[\W_]", "", name.casefold()))
