"""Cutting the time in which the machine can be busy into slots of equal capacity."""

import numpy as np

from solvers.compiled.jit import Floats, Records, records

SOONEST, NEVER_EARLY, ANY = range(3)


def new_grids(jobs: Records, count: int) -> Records:
    """Three rows of `count` slots: for tardiness alone, for no earliness, and for any other weights.

    Time that no sensible schedule uses is left out, so that one far due date does not coarsen all slots.
    """
    length, due = jobs["processing"].astype(float), jobs["due"].astype(float)
    release, cares = jobs["release"].astype(float), jobs["alpha"] > 0
    soonest = _busy(release, length)
    never_early = _busy(np.where(cares, np.maximum(release, due - length), release), length)
    never_late = np.maximum(-_busy(-due, length)[:, ::-1], release.min())
    real = np.float64
    grids = records((3, count), start=real, middle=real, end=real, capacity=real)
    for grid, periods in zip(
        grids, (soonest, never_early, (*soonest, *never_early, *never_late)), strict=True
    ):
        starts, ends = _merged(np.array(periods))
        before = np.concatenate([[0], np.cumsum(ends - starts)])
        marks = np.arange(2 * count + 1) * (before[-1] / (2 * count))
        period = np.minimum(np.searchsorted(before, marks, side="right"), len(starts)) - 1
        times = starts[period] + marks - before[period]
        grid["start"], grid["middle"], grid["end"] = times[:-1:2], times[1::2], times[2::2]
        grid["capacity"] = before[-1] / count
    return grids


def _busy(ready: Floats, length: Floats) -> Floats:
    """The (start, end) of each job, if they run in the order in which they are ready."""
    order = np.argsort(ready, kind="stable")
    work = np.cumsum(length[order])
    ends = work + np.maximum.accumulate(ready[order] - work + length[order])
    return np.column_stack([ends - length[order], ends])


def _merged(periods: Floats) -> tuple[Floats, Floats]:
    """The same time, as periods that do not overlap."""
    starts, ends = periods[np.argsort(periods[:, 0], kind="stable")].T
    ends = np.maximum.accumulate(ends)
    return np.maximum(starts, np.concatenate([starts[:1], ends[:-1]])), ends
