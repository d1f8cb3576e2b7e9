"""Finished runs as a table, which stays small at 100,000 rows."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Runs:
    """One entry of each array for each run.

    Attributes:
        index: The experiment's.
        trial: The configuration's id, less one.
        score: NaN if the run failed.
        seconds: NaN if none were reported.
    """

    index: Integers
    trial: Integers
    instance: Integers
    case: Integers
    score: Floats
    seconds: Floats
    rejected: Flags
    capped: Flags

    def __len__(self) -> int:
        return len(self.index)

    def __getitem__(self, rows: Any) -> "Runs":
        return Runs(*(getattr(self, column.name)[rows] for column in fields(self)))

    @property
    def failed(self) -> Flags:
        """Whether the run gave no score."""
        return np.isnan(self.score)

    def latest(self, trials: int) -> "Runs":
        """The longest tail that has at most so many configurations."""
        first_from_end = np.sort(np.unique(self.trial[::-1], return_index=True)[1])
        return self[-first_from_end[trials] :] if len(first_from_end) > trials else self

    def thinned(self, trials: int) -> "Runs":
        """The runs of about so many configurations, in blocks from all over the table."""
        numbers = np.unique(self.trial)
        step = -(-len(numbers) // trials)
        return self[(numbers[-1] - self.trial) // BLOCK % step == 0]


BLOCK = 48
"""Configurations with neighbouring ids shared their cases, so they are kept or dropped together."""


def group_means(groups: NDArray[Any], values: Floats) -> Floats:
    """The mean of `values` for each number in `groups`, and 0 for a number that is missing."""
    return np.bincount(groups, values) / np.bincount(groups).clip(min=1)


def group_medians(groups: NDArray[Any], values: Floats) -> Floats:
    """The same with the median."""
    counts, ordered = np.bincount(groups), values[np.lexsort((values, groups))]
    starts = (counts.cumsum() - counts).clip(max=len(values) - 1)
    middles = ordered[starts + (counts - 1).clip(min=0) // 2] / 2 + ordered[starts + counts // 2] / 2
    return np.where(counts > 0, middles, 0)


def rows_by(groups: NDArray[Any]) -> list[Integers]:
    """The rows of each number that is in `groups`."""
    order = groups.argsort(kind="stable")
    return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)
