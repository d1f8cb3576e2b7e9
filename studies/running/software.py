"""The software that decides a run's result, which must be the same on the coordinator and on each worker."""

import hashlib
import platform
from functools import cache
from importlib import import_module
from pathlib import Path

LIBRARIES = ("numpy", "numba", "llvmlite", "moocore")
CODE = ("instances", "solvers", "studies/model", "studies/targets", "studies/running")


@cache
def software() -> dict[str, str]:
    """Versions, and a hash of paretune's code that workers run.

    It is worked out once, so that a process which outlives an upgrade still tells what it has loaded.
    """
    root, code = Path(__file__).parents[2], hashlib.sha256()
    files = (path for folder in CODE for path in (root / folder).rglob("*.py"))
    for name in sorted(path.relative_to(root).as_posix() for path in files):
        if all(part.isidentifier() for part in name.removesuffix(".py").split("/")):  # not an editor's copy
            code.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return {
        "Python": ".".join(platform.python_version_tuple()[:2]),
        **{name: import_module(name).__version__ for name in LIBRARIES},
        "paretune code": code.hexdigest()[:12],
    }
