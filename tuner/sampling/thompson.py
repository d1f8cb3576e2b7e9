"""Proposals by Thompson sampling, mostly among the neighbours of the leaders."""

from collections.abc import Sequence

import numpy as np

from tuner.history.runs import Floats
from tuner.sampling.proposal import Situation, towards_ends
from tuner.surrogates.encoding import Encoding, Point

FEW_AXES = 12


def thompson(situation: Situation, centre: Floats | None, count: int) -> Floats:
    """A `Proposal` that needs no centre.

    With `spread`, the idle axes of a small space are then drawn anew. Children would otherwise inherit
    values that never mattered, and those would look important to Optuna, which looks for clusters.
    """
    posterior, rng = situation.posterior, situation.rng
    params, axes = posterior.params, len(posterior.encoding.axes)
    total = max(params.candidates, 3 * count)
    far = round(params.random_share * total)
    leaders = [posterior.points[number] for number in posterior.ranking[: params.parents]]
    rows = np.vstack([_near(posterior.encoding, leaders, total - far, rng), rng.random((far, axes))])
    rows = towards_ends(posterior.setup, rows, rng)
    rows = best_of_draws(situation, rows[situation.usable(rows)[1]], count)
    weights = posterior.surrogate.weights
    idle = situation.spread & (weights < params.idle_share * weights.max(initial=0)) & (axes <= FEW_AXES)
    moved = np.where(idle, rng.random(rows.shape), rows)
    return np.where(situation.usable(moved)[1][:, None], moved, rows)


def best_of_draws(situation: Situation, rows: Floats, count: int) -> Floats:
    """For each of `count` draws from the surrogate, the best of `rows` that no earlier draw has taken."""
    posterior, chosen = situation.posterior, []
    if len(rows):
        positions = posterior.encoding.snap(rows)[0]
        draws = posterior.surrogate.draws(positions, min(count, len(rows)), situation.rng)
        for draw in draws:
            chosen.append(int(draw.argmin()))
            draws[:, chosen[-1]] = np.inf
    return rows[chosen]


def _near(encoding: Encoding, parents: Sequence[Point], count: int, rng: np.random.Generator) -> Floats:
    """Rows that differ from a parent's position on a few axes, by steps of mixed lengths."""
    anywhere = rng.random((count, len(encoding.axes)))
    if not parents:
        return anywhere
    rows = encoding.stack(parents)[rng.integers(len(parents), size=count)]
    lots = np.where(np.isnan(rows), 1, rng.random(rows.shape))
    rate = rng.uniform(0.1, 0.6, (count, 1)) * min(1, (10 / rows.shape[1]) ** 0.5)
    moves = (lots < rate) | (lots == lots.min(axis=1, keepdims=True))
    stepped = (rows + rng.choice([0.07, 0.15, 0.3], (count, 1)) * rng.standard_normal(rows.shape)).clip(0, 1)
    jumps = encoding.unordered | (rng.random(rows.shape) < 0.1)
    return np.where(np.isnan(rows) | (moves & jumps), anywhere, np.where(moves, stepped, rows))
