"""The user's own solvers: a Python function or a command, each run in a process of its own."""

from studies.external.instance_files import OpaqueInstance
from studies.external.output import OwnRun
from studies.external.process import RunFailed
from studies.external.settings import OwnSolverSettings
from studies.external.solver import OwnSolver, load_own_solver

__all__ = ["OpaqueInstance", "OwnRun", "OwnSolver", "OwnSolverSettings", "RunFailed", "load_own_solver"]
