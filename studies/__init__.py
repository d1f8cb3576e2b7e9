"""Studies: tune, freeze, compare and report. Each command of `paretune` is one of these functions.

The names load on first use, so that importing the package costs next to nothing.
"""

from importlib import import_module
from typing import Any

from studies.errors import InputError, StudyError

_HOMES = {
    "Config": "configs",
    "assess_fronts": "assess",
    "compare_study": "pipeline.commands",
    "decode_file": "solving",
    "export_configs": "export",
    "generate_files": "solving",
    "init_study": "presets",
    "list_runs": "pipeline.status",
    "read_configs": "configs",
    "replay_run": "pipeline.replay",
    "report_study": "pipeline.reporting",
    "run_study": "pipeline.commands",
    "solve_file": "solving",
    "study_status": "pipeline.status",
    "tune_scenario": "irace",
    "tune_study": "pipeline.commands",
}

__all__ = ["InputError", "StudyError"]
__all__ += _HOMES


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
