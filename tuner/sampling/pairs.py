"""Proposals that change two choices of the centre at once. Neither change need gain by itself."""

import numpy as np

from tuner.history.runs import Floats
from tuner.sampling.proposal import Situation
from tuner.sampling.thompson import best_of_draws


def pairs(situation: Situation, centre: Floats, count: int) -> Floats:
    """A `Proposal`, by Thompson sampling."""
    return best_of_draws(situation, pair_moves(situation, centre), count)


def pair_moves(situation: Situation, row: Floats) -> Floats:
    """Distinct usable rows that differ from `row` on two categorical axes, mostly on those that matter."""
    posterior, rng = situation.posterior, situation.rng
    encoding, count = posterior.encoding, posterior.params.pair_moves
    origin = encoding.snap(row[None])[0][0]
    active = np.flatnonzero(encoding.unordered & ~np.isnan(origin))
    if len(active) < 2:
        return np.empty((0, len(row)))
    weights = posterior.surrogate.weights[active].round(9) + 1e-9
    axes = np.sort(active[rng.choice(len(active), (count, 2), p=weights / weights.sum())], axis=1)
    moves = np.unique(np.hstack([axes, rng.integers(1, encoding.levels[axes])]), axis=0)
    axes, shifts = np.hsplit(moves[moves[:, 0] != moves[:, 1]], 2)
    rows = np.tile(row, (len(axes), 1))
    rows[np.arange(len(axes))[:, None], axes] = (origin[axes] + shifts / encoding.levels[axes]) % 1
    return rows[situation.usable(rows)[1]]
