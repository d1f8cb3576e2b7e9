"""What the store keeps of a run."""

from dataclasses import dataclass
from typing import NamedTuple

from solvers.space import Value
from studies.report.data import Size

TUNE = "tune"
COMPARE = "compare"
VARIANT_LENGTH = 16


class RunKey(NamedTuple):
    """What a run is for. No two stored runs share a key.

    `number` counts from 1. `variant` is a hash of the run's parameters, so that runs made before and after
    a configuration was edited are never mixed.
    """

    phase: str
    label: str
    size: Size
    variant: str
    instance: str
    number: int

    @property
    def name(self) -> str:
        """The name that `replay` takes."""
        return f"{self.size}/{self.instance}/{self.label}/{self.number}"


class RunResult(NamedTuple):
    """What came of a run: its packed `fronts`, or else an `error`."""

    fronts: bytes | None = None
    error: str | None = None
    evaluations: int | None = None
    cpu_seconds: float | None = None
    wall_seconds: float | None = None
    points_per_order: float | None = None
    host: str | None = None
    processor: str | None = None


@dataclass(frozen=True, slots=True)
class StoredRun:
    """A run with all that is needed to repeat it. `solver` names a built-in solver, or is empty."""

    key: RunKey
    solver: str
    parameters: dict[str, Value]
    seed: int
    result: RunResult
