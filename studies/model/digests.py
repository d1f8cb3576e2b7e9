"""A hash of any Python object, which is the same in every process that builds the object in the same way.

A pickle would not do: it holds file names, line numbers and the order of sets. Code that travels by value,
as that of a script or a closure does, counts with all that it refers to. A module of the user's counts as its
file stands, and a library by name.
"""

import dis
import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, reduce
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np

from studies.model.own_modules import is_library, own_code

_CLASS_NOISE = {
    "__dict__",
    "__weakref__",
    "__module__",
    "__doc__",
    "__firstlineno__",
    "__slotnames__",
    "_abc_impl",
}
_CACHES = {"cache", "_cache", "__networkx_cache__"}
_VALUES = tuple | frozenset | np.dtype | np.generic
_DEEPEST_SET = 2
"""Members of a set may refer back to it, so sets within sets within sets count by their size alone."""


def object_digest(subject: object, depth: int = 0) -> str:
    """Changes when the object's data or code does, and not with comments or with its place in a file."""
    digest, waiting, modules = hashlib.sha256(), [subject], set[str]()
    seen: dict[int, tuple[int, object]] = {}  # Holding each object keeps its id from being used again.
    while waiting:
        item = waiting.pop()
        if item is None or type(item) in (bool, int, float, complex, str):
            digest.update(f"{item!a},".encode())
        elif isinstance(item, bytes | bytearray):
            digest.update(b"%d:%b" % (len(item), bytes(item)))
        elif id(item) in seen:
            digest.update(b"again %d," % seen[id(item)][0])
        else:
            if not isinstance(item, _VALUES):
                seen[id(item)] = len(seen), item
            parts = list(_parts(item, modules, depth))
            digest.update(f"{type(item).__name__} of {len(parts)}:".encode())
            waiting.extend(reversed(parts))
    digest.update(ascii(own_code(modules)).encode())
    return digest.hexdigest()


def _parts(item: Any, modules: set[str], depth: int) -> Iterator[object]:
    """What decides `item`. The modules that it needs are added to `modules`."""
    library = type(item).__module__.partition(".")[0]
    if type(item) in (list, tuple):
        yield from item
    elif type(item) in (dict, MappingProxyType):
        yield from (part for pair in item.items() for part in pair)
    elif isinstance(item, set | frozenset):
        yield from (
            sorted(object_digest(each, depth + 1) for each in item) if depth < _DEEPEST_SET else [len(item)]
        )
    elif type(item) is np.ndarray:
        yield from (str(item.dtype), item.shape, item.tolist() if item.dtype.hasobject else item.tobytes())
    elif isinstance(item, ModuleType):
        modules.add(item.__name__)
        yield item.__name__
    elif isinstance(item, CodeType):
        modules.update(_imports(item))
        yield from (item.co_code, item.co_consts, item.co_names, item.co_varnames, item.co_exceptiontable)
    elif isinstance(item, FunctionType | type) and _travels_by_name(item):
        modules.add(item.__module__)
        yield item.__qualname__
    elif isinstance(item, FunctionType):
        yield from _function_parts(item)
    elif isinstance(item, type):
        yield item.__qualname__
        if not is_library(item.__module__):
            yield from (item.__bases__, {key: v for key, v in vars(item).items() if key not in _CLASS_NOISE})
    elif isinstance(item, property):
        yield from (item.fget, item.fset)
    elif isinstance(item, staticmethod | classmethod) or hasattr(type(item), "cache_info"):
        yield item.__wrapped__
    elif library == "numba" and hasattr(item, "py_func"):
        yield item.py_func
    elif library == "pandas" and hasattr(item, "to_csv"):
        yield item.to_csv()
    elif library == "scipy" and hasattr(item, "tocoo"):
        yield from (item.shape, (table := item.tocoo()).coords, table.data)
    else:
        yield from _pickled_parts(item)


def _travels_by_name(item: Any) -> bool:
    """Whether another process finds it in its module, as cloudpickle decides."""
    module = sys.modules.get(item.__module__)
    with suppress(AttributeError):
        is_importable = module is not None and module.__name__ != "__main__"
        return is_importable and reduce(getattr, item.__qualname__.split("."), module) is item
    return False


def _function_parts(function: FunctionType) -> Iterator[object]:
    cells = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not assigned yet
            cells.append(cell.cell_contents)
    yield vars(function)
    if is_library(function.__globals__.get("__name__")):
        # A library's decorator or factory holds what the user gave it.
        yield from (function.__qualname__, [cell for cell in cells if callable(cell) or np.isscalar(cell)])
        return
    names = sorted(_names(function.__code__))
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    yield from (function.__code__, function.__defaults__, function.__kwdefaults__, cells, used)


def _names(code: CodeType) -> set[str]:
    """The globals that some code reads."""
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    read = {step.argval for step in dis.get_instructions(code) if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    return read.union(*inner) - {"__file__", "__name__"}


def _imports(code: CodeType) -> Iterator[str]:
    module = ""
    for step in dis.get_instructions(code):
        if step.opname == "IMPORT_NAME":
            yield (module := step.argval)
        elif step.opname == "IMPORT_FROM":
            yield f"{module}.{step.argval}"


def _pickled_parts(item: Any) -> Iterator[object]:
    """Without what an object has cached, so that using it does not change it."""
    try:
        reduced = item.__reduce_ex__(4)
    except Exception:  # such as an open file or a lock
        return
    caches = _CACHES if any(is_library(kind.__module__) for kind in type(item).__mro__[:-1]) else ()
    for place, part in enumerate([reduced] if isinstance(reduced, str) else reduced):
        if place == 2 and type(part) is dict:
            kept = (
                key for key in part if not isinstance(getattr(type(item), str(key), None), cached_property)
            )
            part = {key: part[key] for key in kept if key not in caches}
        yield list(part) if isinstance(part, Iterator) else part
