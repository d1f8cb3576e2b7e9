"""Proposals that leave the centre on every axis at once, on each as far as the surrogate finds it cheap.

Moves that cost as much as the noise are what shows where the optimum lies. Smaller ones would drown.
"""

import numpy as np

from tuner.history.runs import Floats, Integers
from tuner.sampling.profile import counted, profile_of
from tuner.sampling.proposal import Situation

DRAWS_PER_ROW = 3


def cloud(situation: Situation, centre: Floats, count: int) -> Floats:
    """A `Proposal`."""
    posterior, rng, axes = situation.posterior, situation.rng, np.arange(len(centre))
    encoding, params = posterior.encoding, posterior.params
    narrowness, (least_cost, most_cost) = params.narrowness(encoding.dimensions), params.cloud_costs
    profile = profile_of(encoding, centre, axes, rng)
    positions, allowed = situation.usable(profile.rows)
    gap, deviation = posterior.surrogate.gaps(positions, encoding.snap(centre[None])[0][0])
    energy = np.where(allowed, gap - params.optimism * deviation, np.inf)
    # A cell is one of few values, an end of a range, or the stretch up to the next value on its axis.
    lower_ends = profile.axes.searchsorted(axes[~counted(encoding)])
    cells = np.sort(np.concatenate([np.arange(len(gap)), lower_ends]))
    owners, values, energy, gap = profile.axes[cells], profile.values[cells], energy[cells], gap[cells]
    is_counted = counted(encoding)[owners]
    upper = np.where(is_counted | (np.diff(owners, append=-1) != 0), 0, 1) + np.arange(len(gap))
    length = values[upper] - values
    mass = np.where(is_counted, 1, np.where(length > 0, length, params.end_mass * narrowness**2))
    energy, gap = (energy + energy[upper]) / 2, (gap + gap[upper]) / 2
    first, aim = owners.searchsorted(axes), min(least_cost / narrowness, most_cost) * posterior.noise
    chances = _chances(owners, first, mass, energy, gap.clip(min=0), aim)
    lots = axes + rng.random((DRAWS_PER_ROW * count, len(axes)))
    cells = chances.cumsum().searchsorted(lots).clip(first, np.append(first[1:], len(gap)) - 1)
    rows = values[cells] + rng.random(cells.shape) * length[cells]
    return rows[situation.usable(rows)[1]][:count]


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
