"""Tuning from irace's own files, of versions 3 and 4, with paretune's tuner."""

from studies.irace.tuning import ScenarioResult, tune_scenario

__all__ = ["ScenarioResult", "tune_scenario"]
