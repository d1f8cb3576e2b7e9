"""The jobs of one problem, as integers small enough for exact 64-bit arithmetic."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

COLUMNS = ("processing", "release", "due", "alpha", "beta")
MAX_WEIGHT_SUM = 2**30
MAX_OBJECTIVE = 2**60


class InstanceError(ValueError):
    """Jobs that cannot be read or solved. The message names the place and the cause."""


@dataclass(frozen=True, eq=False)
class Instance:
    """Jobs on one machine. `alpha` weighs earliness and `beta` tardiness.

    The columns hold the user's times multiplied by `time_scale` and weights multiplied by
    `weight_scale`, so decimal data is solved exactly.
    """

    name: str
    processing: NDArray[np.int64]
    release: NDArray[np.int64]
    due: NDArray[np.int64]
    alpha: NDArray[np.int64]
    beta: NDArray[np.int64]
    job_names: tuple[str, ...] = ()
    time_scale: int = 1
    weight_scale: int = 1

    def __post_init__(self) -> None:
        for column in COLUMNS:
            values = np.array(getattr(self, column), dtype=np.int64)
            values.flags.writeable = False
            object.__setattr__(self, column, values)
        weight = max(sum(self.alpha.tolist()), sum(self.beta.tolist()), 1)
        if weight >= MAX_WEIGHT_SUM or weight * self.horizon >= MAX_OBJECTIVE:
            raise InstanceError(f"{self.name}: the times and weights would overflow 64-bit integers")

    @property
    def size(self) -> int:
        """The number of jobs."""
        return len(self.processing)

    @cached_property
    def horizon(self) -> int:
        """A time by which every sensible schedule has ended."""
        return int(max(self.release.max(), self.due.max())) + sum(self.processing.tolist())

    @cached_property
    def digest(self) -> str:
        """A hash of the numbers alone: equal for two copies of an instance under different names."""
        table = np.stack([getattr(self, column) for column in COLUMNS]).astype("<i8")
        return hashlib.sha256(f"{self.time_scale} {self.weight_scale} ".encode() + table.tobytes()).hexdigest()
