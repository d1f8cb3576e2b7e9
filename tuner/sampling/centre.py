"""The centre of the search: the surrogate's optimum, found by climbing along its profiles."""

import numpy as np

from tuner.history.runs import Floats, Integers
from tuner.sampling.pairs import pair_moves
from tuner.sampling.profile import counted, profile_of
from tuner.sampling.proposal import Situation
from tuner.surrogates.posterior import Posterior

FEW_AXES = 40
"""In a wider space, a climb goes on with only so many of the axes on which its first step gained."""
BEST_PAIRS = 4
FRACTIONS = (1, 0.5, 0.2)


def climb(situation: Situation, starts: Floats, caution: float) -> Floats:
    """The best row to be reached from `starts`, counting `caution` standard deviations against a move."""
    row = before = _best(situation, starts, starts[0], caution)
    ordered, searched = ~situation.posterior.encoding.unordered, np.arange(len(row))
    for _ in range(situation.posterior.params.climbs):
        axes, values = _single_moves(situation, row, searched)
        searched = searched if len(row) <= FEW_AXES else np.sort(axes[:FEW_AXES])
        tried = [row + ordered * factor * (row - before) for factor in (0, 0.5, 1.5)]
        for count in sorted({min(2**power, len(axes)) for power in range(len(axes).bit_length() + 1)}):
            moved = row.copy()
            moved[axes[:count]] = values[:count]
            for fraction in FRACTIONS:
                step = np.where(ordered, row + fraction * (moved - row), moved)
                tried += [step, step + ordered * 0.7 * (row - before)]
        tried += list(_best_pairs(situation, row))
        before, row = row, _best(situation, np.array(tried).clip(0, 1), row, caution)
        if np.array_equal(row, before) or not searched.size:
            break
    return row


def _single_moves(situation: Situation, row: Floats, axes: Integers) -> tuple[Integers, Floats]:
    """The axes on which a move is expected to gain, the surest first, and the best value on each."""
    posterior = situation.posterior
    profile = profile_of(posterior.encoding, row, axes, situation.rng)
    (positions, allowed), origin = situation.usable(profile.rows), posterior.encoding.snap(row[None])[0][0]
    gap = posterior.surrogate.gaps(positions, origin, spread=False)[0]
    risk, risk_now = (
        _edge_risk(posterior, each, profile.axes) for each in (profile.values, row[profile.axes])
    )
    gap = np.where(allowed, gap + (risk - risk_now), np.inf).round(9)
    best = np.lexsort((gap, profile.axes))[profile.axes.searchsorted(axes)]
    best = best[gap[best] < 0]
    if best.size:
        deviation = posterior.surrogate.gaps(positions[best], origin)[1]
        best = best[(gap[best] / (deviation + 1e-9)).round(6).argsort(kind="stable")]
    return profile.axes[best], profile.values[best]


def _best_pairs(situation: Situation, row: Floats) -> Floats:
    """The few changes of two choices that are expected to gain most."""
    if not len(rows := pair_moves(situation, row)):
        return rows
    origin, *positions = situation.posterior.encoding.snap(np.vstack([row, rows]))[0]
    gap = situation.posterior.surrogate.gaps(np.array(positions), origin, spread=False)[0].round(9)
    best = gap.argsort(kind="stable")[:BEST_PAIRS]
    return rows[best[gap[best] < 0]]


def _edge_risk(posterior: Posterior, values: Floats, axes: Integers) -> Floats:
    """A small cost for a value at the end of its range, unless it is the default.

    Solvers often break down there, unseen by the surrogate. Every faint slope would otherwise lead to an end.
    """
    default = posterior.setup.default
    is_free = counted(posterior.encoding)[axes] | (values == default.position[axes] if default else False)
    squares = np.where(is_free, 0, 2 * values - 1) ** 2
    (least, most), narrowness = (
        posterior.params.edge_risks,
        posterior.params.narrowness(posterior.encoding.dimensions),
    )
    return (
        min(least / narrowness, most)
        * posterior.noise
        / len(posterior.scores.runs) ** 0.5
        * squares
        * squares
    )


def _best(situation: Situation, rows: Floats, origin: Floats, caution: float) -> Floats:
    posterior, (positions, allowed) = situation.posterior, situation.usable(rows)
    gap, deviation = posterior.surrogate.gaps(positions, posterior.encoding.snap(origin[None])[0][0])
    gap += _edge_risk(posterior, rows, np.arange(len(origin))).sum(axis=1)
    return rows[np.where(allowed, gap + caution * deviation, np.inf).round(9).argmin()]
