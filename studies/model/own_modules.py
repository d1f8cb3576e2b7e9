"""The user's own Python modules, as another process would import them: from their files."""

import ast
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import resolve_name
from pathlib import Path

_OURS = ("paretune", "instances", "solvers", "indicators", "tuner", "studies")


def is_library(name: str | None) -> bool:
    """Whether the loaded module of that name is installed software, and not the user's own code."""
    module = sys.modules.get(name or "")
    if module is None or name == "__main__":
        return False
    file = getattr(module, "__file__", None)
    return module.__spec__ is not None if file is None else _is_installed(module.__name__, file)


def own_code(names: Iterable[str]) -> list[tuple[str, str]]:
    """The code, without comments, of those modules that are the user's, and of all such that they import."""
    found: dict[str, str] = {}
    waiting, seen = list(names), set[str]()
    while waiting:
        if not (name := waiting.pop()) or name in seen:
            continue
        seen.add(name)
        waiting.append(name.rpartition(".")[0])
        if file := _own_file(name):
            with suppress(OSError, SyntaxError, ValueError):
                tree = ast.parse(file.read_bytes())
                found[name] = ast.dump(tree)
                waiting += _imports(tree, name if file.stem == "__init__" else name.rpartition(".")[0])
    return sorted(found.items())


def _own_file(name: str) -> Path | None:
    """Finds a module without importing it, or the packages that it is in."""
    file = getattr(sys.modules.get(name), "__file__", None)
    folders = None
    for part in name.split(".") if name not in sys.modules else ():
        if (spec := PathFinder.find_spec(part, folders)) is None:
            return None
        file, folders = spec.origin, list(spec.submodule_search_locations or ())
    is_own = file and name != "__main__" and file.endswith(".py") and not _is_installed(name, file)
    return Path(file) if file and is_own else None


def _imports(tree: ast.AST, package: str) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{module}.{alias.name}" for alias in node.names)


def _is_installed(name: str, file: str) -> bool:
    return name.partition(".")[0] in _OURS or any(map(Path(file).is_relative_to, _library_folders()))


@cache
def _library_folders() -> list[str]:
    return [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
