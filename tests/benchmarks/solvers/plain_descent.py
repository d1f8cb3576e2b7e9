"""The baseline for long lists: descent by reinsertions and swaps of any length, from weighted-shortest-first.

It shares no code with the solvers. Every job ends as soon as it may, and the final order is timed exactly.
"""

import time

import numpy as np
from numba import njit

from solvers import decode

GOALS = ("least T", "no E", "least E + T")
P, EARLIEST, DUE, EARLY, LATE, JOB = range(6)


def descend(instance, goal, seconds):
    """The corners of the order at which the descent stops, or stands after so many CPU seconds."""
    earliest = instance.release + instance.processing
    if goal == "no E":
        earliest = np.maximum(earliest, np.where(instance.alpha > 0, instance.due, 0))
    early = instance.alpha * (goal == "least E + T")
    columns = (instance.processing, earliest, instance.due, early, instance.beta, np.arange(instance.size))
    rows = np.column_stack(columns)[np.argsort(-instance.beta / (instance.processing + 1e-9), kind="stable")]
    ends = np.zeros(instance.size + 1, np.int64)
    _improve(rows[:1].copy(), ends[:2], 0, False)  # compiles, before the clock starts
    deadline, position, idle = time.thread_time() + seconds, 0, 0
    while idle < instance.size and time.thread_time() < deadline:
        idle = 0 if _improve(rows, ends, position, (earliest > instance.processing).any()) else idle + 1
        position = (position + 1) % instance.size
    return decode(instance, rows[:, JOB], "exact").points


@njit(cache=True, inline="always")
def _cost(rows, at, end):
    return max(rows[at, EARLY] * (rows[at, DUE] - end), rows[at, LATE] * (end - rows[at, DUE]))


@njit(cache=True)
def _replay(rows, ends, source, target, swap, best):
    """The change in cost, by timing the jobs from the move on until they are back at their old times."""
    first, last, change = min(source, target), max(source, target), 0
    end = ends[first]
    for place in range(first, len(rows)):
        at = place
        if place == target:
            at = source
        elif swap and place == source:
            at = target
        elif not swap and place <= last:
            at = place + (1 if source < target else -1)
        end = max(end + rows[at, P], rows[at, EARLIEST])
        change += _cost(rows, at, end) - _cost(rows, at, ends[at + 1])
        if place >= last and end == ends[place + 1]:
            break
        if place >= last and end > ends[place + 1] and change >= best and not rows[place, EARLY]:
            break
    return change


@njit(cache=True)
def _improve(rows, ends, source, has_idle):
    """Make the best move of one job. Without idle time, running sums price or bound each move at once."""
    for place in range(len(rows)):
        ends[place + 1] = max(ends[place] + rows[place, P], rows[place, EARLIEST])
    best, goal, swap = 0, source, False
    length, own = rows[source, P], _cost(rows, source, ends[source + 1])
    for step in (1, -1):
        slid = slope = 0
        for target in range(source + step, len(rows) if step > 0 else -1, step):
            end, slide = ends[target + 1], step * (rows[target, P] - length)
            if step < 0 and has_idle and rows[source, EARLIEST] - length > end and target < source - 2:
                break
            arrival = _cost(rows, source, end if step > 0 else ends[target] + length) - own
            there = ends[source + 1] + (slide if step > 0 else 0)
            bound = arrival + _cost(rows, target, there) - _cost(rows, target, end) + slide * slope
            if has_idle or bound < best:
                change = _replay(rows, ends, source, target, True, best)
                if change < best:
                    best, goal, swap = change, target, True
            slid += _cost(rows, target, end - step * length) - _cost(rows, target, end)
            slope += rows[target, LATE] if end > rows[target, DUE] else -rows[target, EARLY]
            change = _replay(rows, ends, source, target, False, best) if has_idle else slid + arrival
            if change < best:
                best, goal, swap = change, target, False
    step = goal - source if swap else 1 if goal > source else -1
    for place in range(source, goal, step or 1):
        for column in range(rows.shape[1]):
            rows[place, column], rows[place + step, column] = rows[place + step, column], rows[place, column]
    return best < 0
