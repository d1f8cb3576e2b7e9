"""The jobs of one problem, as integers small enough for exact 64-bit arithmetic."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from instances.durations import SECONDS

COLUMNS = ("processing", "release", "due", "alpha", "beta")
MAX_JOBS = 100_000
MAX_WEIGHT_SUM = 2**30
MAX_OBJECTIVE = 2**60


class InstanceError(ValueError):
    """Jobs that cannot be read or solved. The message names the place and the cause."""


@dataclass(frozen=True, eq=False)
class Instance:
    """Jobs on one machine.

    The columns hold the user's times multiplied by `time_scale` and weights multiplied by `weight_scale`,
    both powers of ten, so decimal data is solved exactly. No value is negative.

    Attributes:
        name: What the instance is called.
        processing: How long each job takes.
        release: When each may start.
        due: When each should end.
        alpha: The weight of each job's earliness.
        beta: The weight of its tardiness.
        job_names: What the user calls the jobs.
        time_unit: The unit of the user's times, if it is known.
        start: The date and time that time 0 stands for, if the jobs came with dates.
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
    time_unit: str = ""
    start: datetime | None = None

    def __post_init__(self) -> None:
        columns = {column: self._whole_numbers(column) for column in COLUMNS}
        self._check_shape(columns)
        if overflows(columns):
            raise InstanceError(f"{self.name}: the times and weights would overflow 64-bit integers")
        for column, values in columns.items():
            array = np.array(values, dtype=np.int64)
            array.flags.writeable = False
            object.__setattr__(self, column, array)
        object.__setattr__(self, "job_names", tuple(self.job_names))

    def __reduce__(self) -> tuple[type["Instance"], tuple[object, ...]]:
        # Arrays come out of a pickle writeable, and compiled code takes those for another type.
        return Instance, tuple(getattr(self, field.name) for field in fields(self))

    def _whole_numbers(self, column: str) -> list[int]:
        array = np.asarray(getattr(self, column))
        if array.ndim != 1:
            raise InstanceError(f"{self.name}: {column} must hold one number for each job")
        values = array.tolist()
        for job, value in enumerate(values, 1):
            if not (isinstance(value, int) or (isinstance(value, float) and value.is_integer())) or value < 0:
                raise InstanceError(
                    f"{self.name}: {column} of job {job} is {value!r}, not a whole number of 0 or more"
                )
        return [int(value) for value in values]

    def _check_shape(self, columns: Mapping[str, Sequence[int]]) -> None:
        lengths = {column: len(values) for column, values in columns.items()}
        if len(self.job_names):
            lengths["job_names"] = len(self.job_names)
        if len(set(lengths.values())) > 1:
            raise InstanceError(f"{self.name}: the columns differ in length: {lengths}")
        check_job_count(lengths["processing"], self.name)
        if self.start is not None and self.time_unit not in SECONDS:
            raise InstanceError(f"{self.name}: a start needs a time_unit out of {', '.join(SECONDS)}")
        for scale in (self.time_scale, self.weight_scale):
            if str(scale).rstrip("0") != "1":
                raise InstanceError(f"{self.name}: a scale must be a power of ten, not {scale!r}")

    @property
    def size(self) -> int:
        """The number of jobs."""
        return len(self.processing)

    @property
    def objective_scale(self) -> int:
        """Divide an earliness or a tardiness by this to have it in the user's units."""
        return self.time_scale * self.weight_scale

    @cached_property
    def horizon(self) -> int:
        """A time by which every sensible schedule has ended."""
        return int(max(self.release.max(), self.due.max())) + sum(self.processing.tolist())

    @cached_property
    def digest(self) -> str:
        """A hash of the numbers alone: equal for two copies of an instance under different names."""
        return self._hash(np.arange(self.size))

    @cached_property
    def unordered_digest(self) -> str:
        """Like `digest`, but also equal for copies that list the jobs in another order."""
        return self._hash(np.lexsort([getattr(self, column) for column in COLUMNS]))

    def _hash(self, jobs: NDArray[np.intp]) -> str:
        table = np.stack([getattr(self, column)[jobs] for column in COLUMNS]).astype("<i8")
        scales = f"{self.time_scale} {self.weight_scale} ".encode()
        return hashlib.sha256(scales + table.tobytes()).hexdigest()


def check_job_count(count: int, source: str) -> None:
    """Refuse an instance with no jobs, or with more than the limit."""
    if count < 1:
        raise InstanceError(f"{source}: there are no jobs")
    if count > MAX_JOBS:
        raise InstanceError(f"{source}: {count:,} jobs are more than the limit of {MAX_JOBS:,}")


def weight_sum(columns: Mapping[str, Sequence[int]]) -> int:
    """The most that either objective can change in one unit of time, and at least 1."""
    return max(sum(columns["alpha"]), sum(columns["beta"]), 1)


def overflows(columns: Mapping[str, Sequence[int]]) -> bool:
    """Whether these columns are too large for the solvers' 64-bit arithmetic."""
    horizon = max(*columns["release"], *columns["due"]) + sum(columns["processing"])
    weight = weight_sum(columns)
    return weight >= MAX_WEIGHT_SUM or weight * horizon >= MAX_OBJECTIVE
