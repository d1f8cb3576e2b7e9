"""How plain functions become cached machine code.

`kernel` and `inline` mark functions that compiled code may call, `Role` picks among kernels by the type of
an argument, and `compiled` gives Python a way in.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeAlias, TypeVar

import numba
import numpy as np
from numba.extending import overload, register_jitable
from numpy.typing import NDArray

from solvers.compiled.cache import SharedCache

Function = TypeVar("Function", bound=Callable[..., Any])
Integers: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Order: TypeAlias = NDArray[np.uint32]
Records: TypeAlias = Any

# Without numba's runtime, arrays are not reference-counted. The counting would cost more than the work.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Let compiled code call `function`."""
    register_jitable(**_OPTIONS)(function)
    return function


def inline(function: Function) -> Function:
    """Like `kernel`, for a function so small or so hot that the call must vanish."""
    register_jitable(forceinline=True, **_OPTIONS)(function)
    return function


@inline
def at(array: Records, index: int) -> Any:
    """`array[index]`, for an index that is never negative.

    numba lets a signed index count from the end, as Python does. That test on every access costs time, and
    keeps loops from using vector instructions. An unsigned index needs none, which is why the kernels say
    `np.uint64` wherever the compiler cannot tell. The cast comes last, because numba turns arithmetic that
    mixes signed and unsigned 64-bit integers into floats.
    """
    return array[np.uint64(index)]


class Role:
    """An operation with one kernel per class of its first argument, a named tuple, chosen at compile time.

    Passing the kernels themselves as arguments would defeat numba's cache.
    """

    def __init__(self, stub: Callable[..., Any]) -> None:
        self._kernels: dict[type, Callable[..., Any]] = {}
        overload(stub, strict=False, jit_options={"forceinline": True, **_OPTIONS})(
            lambda *types: self._kernels[types[0].instance_class]
        )

    def played_by(self, actor: type) -> Callable[[Function], Function]:
        """Register the decorated function for first arguments of class `actor`."""

        def register(function: Function) -> Function:
            self._kernels[actor] = function
            return function

        return register


def records(shape: int | tuple[int, ...], **fields: type) -> Records:
    """A zeroed array whose elements have the named fields."""
    return np.zeros(shape, dtype=_record_type(tuple(fields.items())))


def compiled(function: Function, *actors: tuple[Any, ...]) -> Function:
    """`function` as Python calls it: compiled at the first call, cached on disk, free of the GIL.

    `actors` are the arguments whose classes select roles. Each combination is cached under a name of its own.
    """
    return _dispatcher(function, _class_names(actors))


@cache
def _record_type(fields: tuple[tuple[str, type], ...]) -> np.dtype[Any]:
    return np.dtype(list(fields), align=True)


def _class_names(value: tuple[Any, ...]) -> str:
    inner = ",".join(_class_names(part) for part in value if isinstance(part, tuple))
    return f"{type(value).__name__}({inner})"


@cache
def _dispatcher(function: Any, variant: str) -> Any:
    # numba names the cache file after the function and notices edits to that function's file alone.
    # With a hash of every kernel in the name, an edited callee is never served stale.
    copy = FunctionType(function.__code__, function.__globals__, function.__name__)
    copy.__qualname__ += "_" + hashlib.sha256(_sources() + variant.encode()).hexdigest()[:12]
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(copy)
    with suppress(RuntimeError, OSError):  # no folder to cache in is writable
        dispatcher._cache = SharedCache(copy)
    return dispatcher


@cache
def _sources() -> bytes:
    return b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
