"""What a run returns: its front, and the schedule behind each point on request."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances import Instance

if TYPE_CHECKING:
    from solvers.compiled.timing import Timing


class Checkpoint(NamedTuple):
    """The front, as `points`, when `fraction` of the budget was spent.

    By then the run had used so many `evaluations` and `cpu_seconds`.
    """

    fraction: float
    evaluations: int
    cpu_seconds: float
    points: NDArray[np.int64]


class Schedule(NamedTuple):
    """A schedule with its weighted `earliness` and `tardiness`.

    `order` holds job numbers from 0, and `completion` has their times in that order.
    """

    earliness: int
    tardiness: int
    order: NDArray[np.int64]
    completion: NDArray[np.int64]


class Genotypes(NamedTuple):
    """Point i comes from the row `rows[i]`. `completions` has no columns when the points are corners."""

    rows: NDArray[np.int64]
    orders: NDArray[np.uint32]
    completions: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Result:
    """What a run found.

    Attributes:
        instance: The jobs.
        points: Rows of (earliness, tardiness) by rising earliness, in the instance's integer units.
        evaluations: How many it made.
        cpu_seconds: How long it took.
        points_per_order: The mean number of points that one order decoded to.
        checkpoints: The fronts along the way.
    """

    instance: Instance = field(repr=False)
    points: NDArray[np.int64]
    evaluations: int
    cpu_seconds: float
    points_per_order: float
    checkpoints: tuple[Checkpoint, ...] = field(repr=False)
    _genotypes: Genotypes = field(repr=False)

    def schedule(self, index: int) -> Schedule:
        """The schedule of the point in row `index`."""
        from solvers.compiled.orders import corner_times

        earliness, tardiness = self.points[index].tolist()
        row = self._genotypes.rows[index]
        order, completion = self._genotypes.orders[row], self._genotypes.completions[row].copy()
        if not len(completion):
            completion = corner_times(self._timing, order, earliness)
        return Schedule(earliness, tardiness, order.astype(np.int64), completion)

    def segments(self) -> NDArray[np.int64]:
        """For every order in the front, the segments between its neighbouring corners, as an (m, 2, 2) array.

        An order with a single corner gives a segment of no length.
        """
        from solvers.compiled.orders import corners

        used = self._genotypes.orders[np.unique(self._genotypes.rows)]
        fronts = [corners(self._timing, order, "exact", {}) for order in np.unique(used, axis=0)]
        pairs = [(front[:-1], front[1:]) if len(front) > 1 else (front, front) for front in fronts]
        return np.concatenate([np.stack(pair, axis=1) for pair in pairs])

    @cached_property
    def _timing(self) -> "Timing":
        from solvers.compiled.timing import new_timing

        return new_timing(self.instance)
