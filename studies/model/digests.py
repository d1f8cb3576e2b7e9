"""A hash of any Python object, which is the same in every process that builds the object in the same way.

A pickle would not do: it holds file names, line numbers and the order of sets. The user's own functions
and classes count with their code and with all that it refers to. Those of libraries count by name.
"""

import hashlib
import site
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np

_OURS = ("paretune", "instances", "solvers", "indicators", "tuner", "studies")
_CLASS_NOISE = {
    "__dict__",
    "__weakref__",
    "__module__",
    "__doc__",
    "__firstlineno__",
    "__slotnames__",
    "_abc_impl",
}


def object_digest(subject: object) -> str:
    """Changes when the object's data or code does, and not with comments or with its place in a file."""
    digest, waiting = hashlib.sha256(), [subject]
    seen: dict[int, tuple[int, object]] = {}  # Holding each object keeps its id from being used again.
    while waiting:
        item = waiting.pop()
        if item is None or type(item) in (bool, int, float, complex, str):
            digest.update(f"{item!a},".encode())
        elif isinstance(item, bytes | bytearray):
            digest.update(b"%d:%b" % (len(item), bytes(item)))
        elif id(item) in seen and not isinstance(item, tuple | frozenset | np.dtype | np.generic):
            digest.update(b"again %d," % seen[id(item)][0])
        else:
            if not isinstance(item, tuple | frozenset | np.dtype | np.generic):
                seen[id(item)] = len(seen), item
            parts = list(_parts(item))
            digest.update(f"{type(item).__name__} of {len(parts)}:".encode())
            waiting.extend(reversed(parts))
    return digest.hexdigest()


def _parts(item: Any) -> Iterator[object]:
    if type(item) in (list, tuple):
        yield from item
    elif type(item) in (dict, MappingProxyType):
        yield from (part for pair in item.items() for part in pair)
    elif isinstance(item, set | frozenset):
        yield from sorted(map(_member_digest, item))
    elif type(item) is np.ndarray:
        yield from (str(item.dtype), item.shape, item.tolist() if item.dtype.hasobject else item.tobytes())
    elif isinstance(item, ModuleType):
        yield item.__name__
    elif isinstance(item, CodeType):
        yield from (item.co_code, item.co_consts, item.co_names, item.co_varnames, item.co_exceptiontable)
    elif isinstance(item, FunctionType):
        yield from _function_parts(item)
    elif isinstance(item, type):
        yield item.__qualname__
        if not _is_library(item.__module__):
            yield from (item.__bases__, {key: v for key, v in vars(item).items() if key not in _CLASS_NOISE})
    elif isinstance(item, property):
        yield from (item.fget, item.fset)
    elif isinstance(item, staticmethod | classmethod) or "__wrapped__" in getattr(item, "__dict__", ()):
        yield item.__wrapped__  # A cache or a compiler has a state of its own, which is no part of the code.
    else:
        yield from _pickled_parts(item)


def _member_digest(member: object) -> str:
    """Members of a set may refer back to it, so one that is no plain value counts by its type alone."""
    is_plain = member is None or isinstance(
        member, int | float | str | bytes | tuple | frozenset | np.generic
    )
    return object_digest(member if is_plain or type(member).__hash__ is not object.__hash__ else type(member))


def _function_parts(function: FunctionType) -> Iterator[object]:
    cells = []
    for cell in function.__closure__ or ():
        try:
            cells.append(cell.cell_contents)
        except ValueError:  # not assigned yet
            cells.append(None)
    if _is_library(function.__globals__.get("__name__")):
        # A library's decorator or factory holds what the user gave it.
        yield from (function.__qualname__, [cell for cell in cells if callable(cell) or np.isscalar(cell)])
        return
    names = sorted(_names(function.__code__))
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    own_modules = [
        m for m in (*used.values(), *cells) if isinstance(m, ModuleType) and not _is_library(m.__name__)
    ]
    members = [{name: vars(module)[name] for name in names if name in vars(module)} for module in own_modules]
    yield from (function.__code__, function.__defaults__, function.__kwdefaults__, cells, used, members)


def _names(code: CodeType) -> set[str]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner) - {"__file__", "__name__"}


def _pickled_parts(item: Any) -> Iterator[object]:
    try:
        reduced = item.__reduce_ex__(4)
    except Exception:  # such as an open file or a lock
        return
    for part in [reduced] if isinstance(reduced, str) else reduced:
        yield list(part) if isinstance(part, Iterator) else part


def _is_library(name: str | None) -> bool:
    module = sys.modules.get(name or "")
    if module is None or name == "__main__":
        return False
    file = getattr(module, "__file__", None)
    if file is None:
        return module.__spec__ is not None
    return module.__name__.partition(".")[0] in _OURS or any(
        map(Path(file).is_relative_to, _library_folders())
    )


@cache
def _library_folders() -> list[str]:
    return [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
