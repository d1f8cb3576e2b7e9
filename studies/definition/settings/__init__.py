"""The keys of a study file, with a module for each of its tables."""

from studies.definition.settings.compare import CompareSettings, ReferenceSettings
from studies.definition.settings.instances import READ_OPTIONS, InstanceSettings
from studies.definition.settings.own_solver import OwnSolverSettings, ParameterSettings
from studies.definition.settings.solver import SolverSettings
from studies.definition.settings.study import BudgetSettings, StudySettings
from studies.definition.settings.tune import TuneSettings

__all__ = [
    "READ_OPTIONS",
    "BudgetSettings",
    "CompareSettings",
    "InstanceSettings",
    "OwnSolverSettings",
    "ParameterSettings",
    "ReferenceSettings",
    "SolverSettings",
    "StudySettings",
    "TuneSettings",
]
