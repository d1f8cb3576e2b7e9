"""The software that a result came from."""

import platform
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version

PACKAGES = ("paretune", "numpy", "numba", "optuna", "moocore", "scipy")


@cache
def software_versions() -> dict[str, str]:
    """The versions of paretune, Python and the libraries that bear on results."""
    return {name: version(name) for name in PACKAGES} | {"python": platform.python_version()}


def differences(theirs: Mapping[str, str], ours: Mapping[str, str]) -> str:
    """In words, how a worker's versions or hashes differ from ours. Empty if those that both have agree."""
    unlike = (name for name in ours if theirs.get(name, ours[name]) != ours[name])
    return "; ".join(f"its {name} is {theirs[name]}, and ours is {ours[name]}" for name in unlike)
