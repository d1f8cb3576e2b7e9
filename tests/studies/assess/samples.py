from collections import Counter

import numpy as np


def front(shift=0.0, seed=0, count=5, scale=1.0):
    """Points near a line, of which none dominates another."""
    x = np.sort(np.random.default_rng(seed).random(count))
    return np.round((np.column_stack([x, 1 - x]) + shift) * scale, 6).tolist()


def text(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def points_of(data):
    return [None if run.points is None else run.points.tolist() for run in data.runs]


def tally(data):
    """How many runs there are of each (solver, instance)."""
    return Counter((run.solver, run.instance) for run in data.runs)


def said(data):
    return "\n".join([*data.reading.sentences, *data.flags])
