"""The runs of two solvers as a table of instances by tunings."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Layout:
    """The cell of each of one solver's values. Instances and tunings count from 0, without gaps."""

    def __init__(self, instance: np.ndarray, tuning: np.ndarray) -> None:
        self.instance = instance
        self.shape = int(instance.max()) + 1, int(tuning.max()) + 1
        self.cell = instance * self.shape[1] + tuning
        self.counts = np.bincount(self.cell, minlength=self.shape[0] * self.shape[1]).reshape(self.shape)
        self._order, self._starts = (
            self.cell.argsort(kind="stable"),
            self.counts.cumsum() - self.counts.ravel(),
        )

    @classmethod
    def of(cls, instances: Sequence[object], tunings: Sequence[object] | None = None) -> "Layout":
        """The layout for any labels. Without `tunings`, there is one."""
        return cls(_numbered(instances), _numbered([0] * len(instances) if tunings is None else tunings))

    def means(self, values: np.ndarray) -> np.ndarray:
        """The mean of each cell, along the last axis. An empty cell gets that of its instance."""
        filled = np.flatnonzero(self.counts)
        sums = np.zeros((*values.shape[:-1], self.counts.size))
        sums[..., filled] = np.add.reduceat(values[..., self._order], self._starts[filled], axis=-1)
        sums = sums.reshape(*values.shape[:-1], *self.shape)
        of_instance = sums.sum(axis=-1, keepdims=True) / self.counts.sum(axis=1, keepdims=True)
        return np.where(self.counts > 0, sums / self.counts.clip(min=1), of_instance)

    def by_instance(self, values: np.ndarray) -> np.ndarray:
        """A row of values for each instance. A short row is filled with NaN."""
        lengths = self.counts.sum(axis=1, keepdims=True)
        rows = np.full((self.shape[0], lengths.max()), np.nan)
        rows[np.arange(rows.shape[1]) < lengths] = values[self._order]
        return rows


class MeanSquares(NamedTuple):
    """The two-way analysis of variance of a table. A mean square with no degree of freedom is 0."""

    instances: float
    tunings: float
    residual: float

    @classmethod
    def of(cls, table: np.ndarray) -> "MeanSquares":
        """The mean squares of a table of instances by tunings."""
        rows, columns = table.shape
        centred = table - table.mean()
        by_row, by_column = centred.mean(axis=1), centred.mean(axis=0)
        rest = centred - by_row[:, None] - by_column
        return cls(
            float(columns * (by_row @ by_row) / max(rows - 1, 1)),
            float(rows * (by_column @ by_column) / max(columns - 1, 1)),
            float(np.vdot(rest, rest) / max((rows - 1) * (columns - 1), 1)),
        )


def _numbered(labels: Sequence[object]) -> np.ndarray:
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(label, len(numbers)) for label in labels])
