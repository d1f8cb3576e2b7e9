"""The centre of the search: the model's optimum, and a cloud of configurations around it.

Both rest on the model's profile along each axis, so their work grows in step with the number of axes.
"""

from typing import NamedTuple

import numpy as np

from tuner.race import Race, Stage
from tuner.runs import Flags, Floats, Integers

OFFSETS = np.array([0.005, 0.02, 0.07, 0.17, 0.4, 2])
FEW_LEVELS = 12
FEW_AXES = 40
"""In a wider space, a climb goes on with only so many of the axes on which its first step gained."""
EDGE_RISK = 3.0
CLIMBS = 3
FRACTIONS = (1, 0.5, 0.2)
OPTIMISM = 0.3
COST = 2.0
"""A configuration of the cloud is expected to trail the centre by this many times the noise of a run."""


class _Profile(NamedTuple):
    """Rows that differ from one row on a single axis each, sorted by `axes` and then by `values`."""

    axes: Integers
    values: Floats
    rows: Floats


def usable(race: Race, rows: Floats) -> tuple[Floats, Flags]:
    """The positions of `rows`, and which are neither forbidden nor likely to fail."""
    positions, allowed = race.encoding.snap(rows)
    return positions, allowed & ~race.hazards.risky(positions, cautious=race.stage is Stage.FINAL)


def climb(race: Race, starts: Floats, caution: float, rng: np.random.Generator) -> Floats:
    """The best row to be reached from `starts`, counting `caution` standard deviations against a move."""
    row = before = _best(race, starts, starts[0], caution)
    ordered, searched = ~race.encoding.unordered, np.arange(len(row))
    for _ in range(CLIMBS):
        axes, values = _single_moves(race, row, searched, rng)
        searched = searched if len(row) <= FEW_AXES else np.sort(axes[:FEW_AXES])
        tried = [row + ordered * factor * (row - before) for factor in (0, 0.5, 1.5)]
        for count in sorted({min(2**power, len(axes)) for power in range(len(axes).bit_length() + 1)}):
            moved = row.copy()
            moved[axes[:count]] = values[:count]
            for fraction in FRACTIONS:
                step = np.where(ordered, row + fraction * (moved - row), moved)
                tried += [step, step + ordered * 0.7 * (row - before)]
        before, row = row, _best(race, np.array(tried).clip(0, 1), row, caution)
        if np.array_equal(row, before) or not searched.size:
            break
    return row


def cloud(race: Race, centre: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Rows that leave `centre` on every axis at once, on each as far as the model finds it cheap.

    Moves that cost as much as the noise are what shows where the optimum lies. Smaller ones would drown.
    """
    profile, origin = (
        _profile(race, centre, np.arange(len(centre)), rng),
        race.encoding.snap(centre[None])[0][0],
    )
    positions, allowed = usable(race, profile.rows)
    gap, deviation = race.model.gaps(positions, origin)
    energy = np.where(allowed, gap - OPTIMISM * deviation, np.inf)
    # A cell is one of few values, or else the stretch up to the next value on its axis.
    is_counted = _is_counted(race)[profile.axes]
    upper = np.where(is_counted | (np.diff(profile.axes, append=-1) != 0), 0, 1) + np.arange(len(gap))
    length = profile.values[upper] - profile.values
    mass, energy, gap = np.where(is_counted, 1, length), (energy + energy[upper]) / 2, (gap + gap[upper]) / 2
    first = profile.axes.searchsorted(np.arange(len(centre)))
    chances = _chances(profile.axes, first, mass, energy, gap.clip(min=0), COST * race.noise)
    lots = np.arange(len(centre)) + rng.random((count, len(centre)))
    cells = chances.cumsum().searchsorted(lots).clip(first, np.append(first[1:], len(gap)) - 1)
    return profile.values[cells] + rng.random(cells.shape) * length[cells]


def _chances(
    axes: Integers, first: Integers, mass: Floats, energy: Floats, cost: Floats, aim: float
) -> Floats:
    """Boltzmann's distribution on each axis, at the temperature at which the total `cost` is `aim`."""
    energy = np.where(mass > 0, energy, np.inf).clip(max=1e9)
    energy -= np.minimum.reduceat(energy, first)[axes]
    low, high = -7.0, 1.0
    for _ in range(10):
        middle = (low + high) / 2
        chances = (mass + 1e-300) * np.exp(-energy / (aim * np.exp(middle)))
        chances /= np.add.reduceat(chances, first)[axes]
        low, high = (middle, high) if chances @ cost < aim else (low, middle)
    return chances


def _is_counted(race: Race) -> Flags:
    levels = race.encoding.levels
    return race.encoding.unordered | ((levels > 0) & (levels <= FEW_LEVELS))


def _profile(race: Race, row: Floats, axes: Integers, rng: np.random.Generator) -> _Profile:
    offsets, levels = OFFSETS * rng.uniform(0.7, 1.4), race.encoding.levels
    near = (row[:, None] + np.concatenate([-offsets[::-1], [0], offsets])).clip(0, 1)
    is_new, is_counted = np.diff(near, prepend=-1) > 0, _is_counted(race)
    grids = [(np.arange(levels[a]) + 0.5) / levels[a] if is_counted[a] else near[a, is_new[a]] for a in axes]
    axes, values = axes.repeat(list(map(len, grids))), np.concatenate(grids)
    rows = np.tile(row, (len(axes), 1))
    rows[np.arange(len(axes)), axes] = values
    return _Profile(axes, values, rows)


def _single_moves(
    race: Race, row: Floats, axes: Integers, rng: np.random.Generator
) -> tuple[Integers, Floats]:
    """The axes on which a move is expected to gain, the surest first, and the best value on each."""
    profile, origin = _profile(race, row, axes, rng), race.encoding.snap(row[None])[0][0]
    positions, allowed = usable(race, profile.rows)
    gap = race.model.gaps(positions, origin, spread=False)[0]
    gap += _edge_risk(race, profile.values, profile.axes) - _edge_risk(race, row[profile.axes], profile.axes)
    gap = np.where(allowed, gap, np.inf).round(9)
    best = np.lexsort((gap, profile.axes))[profile.axes.searchsorted(axes)]
    best = best[gap[best] < 0]
    if best.size:
        deviation = race.model.gaps(positions[best], origin)[1]
        best = best[(gap[best] / (deviation + 1e-9)).round(6).argsort(kind="stable")]
    return profile.axes[best], profile.values[best]


def _edge_risk(race: Race, values: Floats, axes: Integers) -> Floats:
    """A small cost for a value at the end of its range, unless it is the default.

    Solvers often break down there, unseen by the model. Every faint slope would otherwise lead to an end.
    """
    is_free = _is_counted(race)[axes] | (values == race.default.position[axes] if race.default else False)
    squares = np.where(is_free, 0, 2 * values - 1) ** 2
    return EDGE_RISK * race.noise / len(race.scores.runs) ** 0.5 * squares * squares


def _best(race: Race, rows: Floats, origin: Floats, caution: float) -> Floats:
    positions, allowed = usable(race, rows)
    gap, deviation = race.model.gaps(positions, race.encoding.snap(origin[None])[0][0])
    gap += _edge_risk(race, rows, np.arange(len(origin))).sum(axis=1)
    return rows[np.where(allowed, gap + caution * deviation, np.inf).round(9).argmin()]
