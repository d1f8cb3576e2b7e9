"""The code that a loaded function brings in from its machine, and that another machine may have otherwise."""

import hashlib
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from studies.model.own_modules import is_library


def imported_code(function: Callable[..., Any], modules: Iterable[str]) -> dict[str, str]:
    """A hash of each of the user's own `modules`, and the version of each library that they name."""
    while isinstance(function, partial):
        function = function.func
    found, values = {}, [function, *getattr(function, "__globals__", {}).values()]
    for name in modules:
        if file := _own_file(name):
            values += vars(sys.modules[name]).values()
            with suppress(OSError):
                content = Path(file).read_bytes().replace(b"\r\n", b"\n")
                found[f"module {name}"] = hashlib.sha256(content).hexdigest()[:12]
    for library in {_package_of(value) for value in values} - sys.stdlib_module_names:
        if isinstance(release := _variables(library).get("__version__"), str):
            found[library] = release
    return found


def _own_file(name: str) -> str | None:
    """On clusters, libraries often lie outside Python's own folders, and are built for each kind of node."""
    file = _variables(name).get("__file__")
    if not file or is_library(name) or {"site-packages", "dist-packages"} & set(Path(file).parts):
        return None
    return file


def _variables(name: str) -> dict[str, Any]:
    module = sys.modules.get(name)
    return vars(module) if isinstance(module, ModuleType) else {}


def _package_of(value: Any) -> str:
    with suppress(Exception):  # Any object may be asked, and some compute their attributes.
        return (value.__name__ if isinstance(value, ModuleType) else value.__module__).partition(".")[0]
    return ""
