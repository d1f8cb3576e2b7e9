"""The search of `RaceSampler`: which configurations are worth a run, by a model of the results so far.

Proposals are rows of the unit cube. Unlike a position, a row also has a value for an inactive parameter.
"""

from collections.abc import Sequence

import numpy as np

from tuner.centre import climb, cloud, usable
from tuner.encoding import Encoding, Point
from tuner.race import Race
from tuner.runs import Floats

CANDIDATES = 160
RANDOM_SHARE = 0.15
PARENTS = 8
CLOUD_SHARE = 0.6
CAUTION = 0.4
FINAL_CAUTIONS = (0.2, 0.8)
FEW_AXES = 12
IDLE_SHARE = 0.1
"""An axis is idle while its weight in the model is below this share of the largest."""


def opening(race: Race, starts: Sequence[Point], count: int, rng: np.random.Generator) -> Floats:
    """A Latin hypercube. Every other row is drawn in towards one of the `starts`, if there are any."""
    strata = rng.random((count, len(race.encoding.axes))).argsort(axis=0)
    rows = (strata + rng.random(strata.shape)) / count
    if starts:
        parents = race.encoding.stack(starts)[rng.integers(len(starts), size=count)]
        kept = rng.random(rows.shape) < rng.uniform(0.3, 0.9, (count, 1)) * (np.arange(count) % 2)[:, None]
        rows = np.where(kept & ~np.isnan(parents), parents, rows)
    return rows


def wave(race: Race, centre: Floats | None, rng: np.random.Generator, *, spread: bool) -> Floats:
    """The new centre, and after it more than enough rows for a wave: from its cloud, and near the leaders."""
    count = race.room + 4
    centre = climb(race, _leaders(race, centre), CAUTION, rng)
    around = cloud(race, centre, 3 * count, rng)
    around = around[usable(race, around)[1]][:count]
    near = promising(race, count, rng, spread=spread)
    places = np.concatenate([np.arange(len(around)) / CLOUD_SHARE, np.arange(len(near)) / (1 - CLOUD_SHARE)])
    return np.vstack([centre, np.vstack([around, near])[places.argsort(kind="stable")]])


def finalists(race: Race, centre: Floats | None, rng: np.random.Generator) -> Floats:
    """The model's optimum, and a more cautious one."""
    return np.array([climb(race, _leaders(race, centre), caution, rng) for caution in FINAL_CAUTIONS])


def promising(race: Race, count: int, rng: np.random.Generator, *, spread: bool) -> Floats:
    """Up to `count` rows by Thompson sampling, mostly among the neighbours of the leaders.

    With `spread`, the idle axes of a small space are then drawn anew. Children would otherwise inherit
    values that never mattered, and those would look important to Optuna, which looks for clusters.
    """
    total, axes = max(CANDIDATES, 3 * count), len(race.encoding.axes)
    far, leaders = round(RANDOM_SHARE * total), [race.points[number] for number in race.ranking[:PARENTS]]
    rows = np.vstack([_near(race.encoding, leaders, total - far, rng), rng.random((far, axes))])
    rows = _thompson(race, rows[usable(race, rows)[1]], count, rng)
    idle = spread & (race.model.weights < IDLE_SHARE * race.model.weights.max(initial=0)) & (axes <= FEW_AXES)
    moved = np.where(idle, rng.random(rows.shape), rows)
    return np.where(usable(race, moved)[1][:, None], moved, rows)


def _thompson(race: Race, rows: Floats, count: int, rng: np.random.Generator) -> Floats:
    chosen = []
    if len(rows):
        draws = race.model.draws(race.encoding.snap(rows)[0], min(count, len(rows)), rng)
        for draw in draws:
            chosen.append(int(draw.argmin()))
            draws[:, chosen[-1]] = np.inf
    return rows[chosen]


def _leaders(race: Race, centre: Floats | None) -> Floats:
    """The best configurations and the last centre, which also lends its values to inactive parameters."""
    if centre is None:
        centre = np.full(len(race.encoding.axes), 0.5)
        centre = centre if race.default is None else np.nan_to_num(race.default.position, nan=0.5)
    rows = race.encoding.stack(race.points[number] for number in race.ranking[:PARENTS])
    return np.vstack([np.where(np.isnan(rows), centre, rows), centre])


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
