"""paretune from Python: tune solvers, compare them, and get the tables and figures.

    import paretune

    report = paretune.run_study(study, "results")

This module only passes on the names of the package `studies`, which load when they are first used.
"""

import sys
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

# Each of paretune's packages, with a name that no other package's first file is likely to hold.
_PACKAGES = {
    "instances": "generate_bky",
    "solvers": "solver_space",
    "indicators": "compare_tunings",
    "tuner": "TuningError",
    "studies": "tune_scenario",
}


def _check_packages() -> None:
    for name, mark in _PACKAGES.items():
        if name in sys.modules:
            found = getattr(sys.modules[name], "__file__", None)
        else:
            found = getattr(find_spec(name), "origin", None)
        if found is None or not Path(found).is_file():
            raise ImportError(f"paretune cannot find its package {name!r}, so install paretune again.")
        if Path(found).name != "__init__.py":
            raise ImportError(
                f"{found} hides paretune's own package {name!r}, so give that file another name."
            )
        if mark.encode() not in Path(found).read_bytes():
            raise ImportError(
                f"The package in {Path(found).parent} hides paretune's own {name!r}, so rename it, or "
                "install paretune in an environment without it."
            )


_check_packages()

import studies  # noqa: E402  (only once it is known to be ours)

if TYPE_CHECKING:
    from studies import *  # noqa: F403

__all__ = list(studies.__all__)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        from importlib.metadata import version

        return version("paretune")
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(studies, name)


def __dir__() -> list[str]:
    return sorted(__all__)
