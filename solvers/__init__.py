"""Instance, configuration, seed and budget in; front out."""

from solvers.budget import Budget
from solvers.catalog import DECODER_NAMES, SOLVER_NAMES, solver_space
from solvers.result import Checkpoint, Result, Schedule
from solvers.solving import decode, solve, warm_up
from solvers.space import Parameter, ParameterError, Space

__all__ = [
    "DECODER_NAMES",
    "SOLVER_NAMES",
    "Budget",
    "Checkpoint",
    "Parameter",
    "ParameterError",
    "Result",
    "Schedule",
    "Space",
    "decode",
    "solve",
    "solver_space",
    "warm_up",
]
