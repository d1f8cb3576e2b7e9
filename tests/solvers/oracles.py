"""Slow and obvious answers that share no code with the solvers."""

from itertools import pairwise

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog

from instances import Instance, check_schedule


@st.composite
def job_lists(draw, most=9):
    """Small numbers, so that ties, zero weights and zero lengths are common."""
    size, horizon = draw(st.integers(1, most)), draw(st.sampled_from([4, 15, 60]))

    def column(high):
        return draw(st.lists(st.integers(0, high), min_size=size, max_size=size))

    return Instance(
        "drawn", column(6), column(draw(st.sampled_from([0, horizon]))), column(horizon), column(4), column(4)
    )


def random_instance(seed, size, heaviest=9, released=True):
    rng = np.random.default_rng(seed)
    processing = rng.integers(1, 10, size)
    release, due = rng.integers(0, processing.sum() + 1, (2, size))
    return Instance(
        "random", processing, release // 2 * released, due, *rng.integers(0, heaviest + 1, (2, size))
    )


def lp_cost(instance, order, on_earliness, on_tardiness):
    """The least weighted cost of an order. The variables are completion, earliness and tardiness."""
    p, r, d, alpha, beta = (
        getattr(instance, c)[list(order)] for c in ("processing", "release", "due", "alpha", "beta")
    )
    size, eye = len(p), np.eye(len(p))
    follows = np.hstack([eye[:-1] - eye[1:], np.zeros((size - 1, 2 * size))])
    answer = linprog(
        np.concatenate([np.zeros(size), on_earliness * alpha, on_tardiness * beta]),
        A_ub=follows,
        b_ub=-p[1:],
        A_eq=np.hstack([eye, eye, -eye]),
        b_eq=d,
        bounds=[*((low, None) for low in r + p), *[(0, None)] * (2 * size)],
        method="highs",
    )
    assert answer.success
    return round(answer.fun)


def non_dominated(points):
    front = []
    for point in sorted(set(map(tuple, points))):
        if not front or point[1] < front[-1][1]:
            front.append(point)
    return front


def convex_corners(points):
    hull = []
    for x, y in non_dominated(points):
        while len(hull) > 1:
            (ax, ay), (bx, by) = hull[-2:]
            if (bx - ax) * (y - ay) > (by - ay) * (x - ax):
                break
            hull.pop()
        hull.append((x, y))
    return hull


def corners_by_table(instance, order):
    """An order's corners, by dynamic programming over the idle time spent so far, in Python's integers."""
    p, r, d, alpha, beta = (
        getattr(instance, c).tolist() for c in ("processing", "release", "due", "alpha", "beta")
    )
    work = np.cumsum([p[job] for job in order]).tolist()
    wanted = (
        time - done for job, done in zip(order, work, strict=True) for time in (d[job], r[job] + p[job])
    )
    delays = sorted({0, *(delay for delay in wanted if delay > 0)})
    table = [[(0, 0)] for _ in delays]
    for job, done in zip(order, work, strict=True):
        reached = []
        for index, delay in enumerate(delays):
            end = done + delay
            if end - p[job] >= r[job]:
                early, late = alpha[job] * max(d[job] - end, 0), beta[job] * max(end - d[job], 0)
                reached = convex_corners([*reached, *((e + early, t + late) for e, t in table[index])])
            table[index] = reached
    return table[-1]


def pairs(result):
    return list(map(tuple, result.points.tolist()))


def assert_sound(result):
    """The front is sorted and non-dominated, and the checker confirms the schedule of each point."""
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(pairs(result)))
    for index, point in enumerate(pairs(result)):
        schedule = result.schedule(index)
        assert check_schedule(result.instance, schedule.order, schedule.completion) == point


def as_records(value):
    """Compiled code reads fields as attributes, which in Python only a record array allows."""
    if isinstance(value, tuple):
        return value._make(map(as_records, value))
    return value.view(np.recarray) if getattr(value, "dtype", np.dtype(int)).names else value
