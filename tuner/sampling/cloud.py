"""Proposals that leave the centre on every axis at once, on each as far as the surrogate finds it cheap.

Moves that cost as much as the noise are what shows where the optimum lies. Smaller ones would drown.
"""

import numpy as np

from tuner.history.runs import Floats, Integers
from tuner.sampling.profile import counted, profile_of
from tuner.sampling.proposal import Situation, towards_ends

DRAWS_PER_ROW = 3


def cloud(situation: Situation, centre: Floats, count: int) -> Floats:
    """A `Proposal`."""
    posterior, rng, axes = situation.posterior, situation.rng, np.arange(len(centre))
    encoding, params = posterior.encoding, posterior.params
    profile = profile_of(encoding, centre, axes, rng)
    positions, allowed = situation.usable(profile.rows)
    gap, deviation = posterior.surrogate.gaps(positions, encoding.snap(centre[None])[0][0])
    energy = np.where(allowed, gap - params.optimism * deviation, np.inf)
    # A cell is one of few values, or else the stretch up to the next value on its axis.
    is_counted = counted(encoding)[profile.axes]
    upper = np.where(is_counted | (np.diff(profile.axes, append=-1) != 0), 0, 1) + np.arange(len(gap))
    length = profile.values[upper] - profile.values
    mass, energy, gap = np.where(is_counted, 1, length), (energy + energy[upper]) / 2, (gap + gap[upper]) / 2
    first, aim = profile.axes.searchsorted(axes), params.cloud_cost * posterior.noise
    chances = _chances(profile.axes, first, mass, energy, gap.clip(min=0), aim)
    lots = axes + rng.random((DRAWS_PER_ROW * count, len(axes)))
    cells = chances.cumsum().searchsorted(lots).clip(first, np.append(first[1:], len(gap)) - 1)
    rows = profile.values[cells] + rng.random(cells.shape) * length[cells]
    rows = np.where(counted(encoding), rows, towards_ends(rows, params.cloud_ends, rng))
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
