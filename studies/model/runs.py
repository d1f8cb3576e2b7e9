"""A run: what it is for, what a worker needs to make it, and what came of it."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from solvers import Budget
    from solvers.space import Value
    from studies.model.protocols import Target

Size = int | str
"""A number of jobs, or the name that the user gave to a group of instances."""

TUNE, RUN_OFF = "tune", "run-off"
COMPARE, TEST, TRANSFER, ABLATE = "compare", "test", "transfer", "ablate"

# Why a run failed. All but a fault of the machine count against the solver.
INFEASIBLE, CRASH, TIMEOUT, REJECTED, MACHINE = "infeasible", "crash", "time-out", "rejected", "machine"
CAPPED = "capped"
"""In place of a failure: adaptive capping stopped the run, which so has a time but no cost, and no error."""


class RunKey(NamedTuple):
    """What a run is for. No two stored runs share a key.

    `number` counts from 1, and so does `repeat`, which tells a solver's tunings apart. `variant` is a hash
    of the run's parameters, so that runs made before and after a configuration was edited are never mixed.
    """

    phase: str
    label: str
    size: Size
    variant: str
    instance: str
    number: int
    repeat: int = 1

    @property
    def name(self) -> str:
        """The name that `replay` takes."""
        return f"{self.size}/{self.instance}/{self.label}/{self.number}"


@dataclass(frozen=True, slots=True)
class RunRequest:
    """All that a worker needs for one run. Time-bounded runs that share a `block` are compared in pairs."""

    key: RunKey
    target: "Target"
    instance: Any
    parameters: "dict[str, Value]"
    seed: int
    budget: "Budget | None"
    maximise: tuple[bool, ...] = (False, False)
    checkpoints: tuple[float, ...] = ()
    segments: bool = False
    block: Hashable = None
    configuration_id: int = 1
    bound: float | None = None

    @property
    def claim(self) -> Hashable:
        """What no two runs may hold at once. irace's runners name scratch files by these two ids."""
        instance_id = getattr(self.instance, "id", None)
        return instance_id and (self.configuration_id, instance_id)


class RunResult(NamedTuple):
    """What came of a run: its packed `fronts` or its `cost`, or else an `error` and the kind of `failure`.

    A `notice` is something that the user should know of the solver, although the run worked.
    """

    fronts: bytes | None = None
    error: str | None = None
    evaluations: int | None = None
    cpu_seconds: float | None = None
    wall_seconds: float | None = None
    points_per_order: float | None = None
    host: str | None = None
    processor: str | None = None
    cost: float | None = None
    failure: str | None = None
    notice: str | None = None


@dataclass(frozen=True, slots=True)
class StoredRun:
    """A run with all that is needed to repeat it. `solver` names a built-in solver, or is empty."""

    key: RunKey
    solver: str
    parameters: "dict[str, Value]"
    seed: int
    result: RunResult


def solver_at(label: str, size: Size) -> str:
    """A solver with its size or group, for a sentence. The one group of all instances needs no name."""
    if isinstance(size, int):
        return f"{label} at size {size}"
    return label if size == "all" else f"{label} in group {size}"


def stage_of(phase: str) -> str:
    """TUNE for the runs that lead to a frozen configuration, and COMPARE for those that use one."""
    return TUNE if phase in (TUNE, RUN_OFF) else COMPARE


def effort(budget: "Budget | None", size: Size) -> float:
    """How long a run takes, relative to those at other sizes."""
    return (budget and budget.seconds) or (size if isinstance(size, int) else 1)


@cache
def spread_runs(runs: int, repeats: int) -> tuple[int, ...]:
    """For each comparison run on an instance, the tuning whose result it uses, counted from 1.

    Each further tuning takes its share of the runs from the earlier ones, and moves no other. So raising
    either number leaves every run that an old tuning is asked for where it was.
    """
    owners = [1] * runs
    for newcomer in range(2, min(repeats, runs) + 1):
        counts: Counter[int] = Counter()
        for run, owner in enumerate(owners):
            owners[run] = newcomer if counts[owner] > counts[newcomer] else owner
            counts[owners[run]] += 1
    return tuple(owners)
