"""Studies: tune, freeze, compare and report. Each command of `paretune` is one of these functions.

The names load on first use, so that importing the package costs next to nothing.
"""

from importlib import import_module
from typing import Any

from studies.model.errors import InputError, StudyError

_HOMES = {
    **dict.fromkeys(
        ("StudySettings", "InstanceSettings", "BudgetSettings", "TuneSettings", "CompareSettings"),
        "definition.settings",
    ),
    "ReferenceSettings": "definition.settings",
    "SolverSettings": "definition.settings",
    "ParameterSettings": "definition.settings",
    "Config": "model.configs",
    "Report": "report.data",
    "TuneResult": "pipeline.tune_function",
    "Verdict": "analysis.records",
    "ablate_study": "pipeline.ablation",
    "assess_fronts": "assess",
    "check_scenario": "pipeline.checking",
    "compare_study": "pipeline.commands",
    "decode_file": "solving",
    "export_configs": "pipeline.exporting",
    "generate_files": "solving",
    "init_study": "definition.presets",
    "list_runs": "pipeline.status",
    "read_configs": "storage.configs",
    "read_report": "pipeline.reporting",
    "replay_run": "pipeline.replay",
    "report_study": "pipeline.reporting",
    "run_scenario_tests": "pipeline.scenario",
    "run_study": "pipeline.commands",
    "solve_file": "solving",
    "study_power": "pipeline.power",
    "study_status": "pipeline.status",
    "tune": "pipeline.tune_function",
    "tune_scenario": "pipeline.scenario",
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
