"""What a function or a command is asked to do in one run."""

from typing import NamedTuple

from instances.instance import Instance
from solvers import Budget
from solvers.space import Value
from studies.external.instance_files import OpaqueInstance


class Task(NamedTuple):
    """The solver's arguments, the number of `objectives` to expect, and the wall seconds to wait for them."""

    instance: Instance | OpaqueInstance
    parameters: dict[str, Value]
    seed: int
    budget: Budget
    objectives: int
    timeout: float
