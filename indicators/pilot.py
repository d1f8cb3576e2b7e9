"""A model of two solvers' runs, fitted to a pilot, from which larger studies are simulated.

A value is its instance's scale times the sum of three parts: the luck of its tuning, how that tuning suits
the instance, and the noise of a run. The first two are normal, and the noise is drawn from the pilot's own.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from indicators.layout import Layout, MeanSquares
from indicators.over_tunings import OverTunings, centres
from indicators.power import POWER
from indicators.wilcoxon import SignedRank

FURTHEST = 4
"""For the variances, a run counts as at most so many spreads from its instance's median."""


class Design(NamedTuple):
    """How many tunings each solver gets, on how many test instances it runs, and how often on each."""

    repeats: int
    instances: int
    runs: int


class _Solver:
    """The parts of one solver's values. All but `scales` are in units of those."""

    def __init__(self, values: np.ndarray, layout: Layout) -> None:
        middle, spread = (each[layout.instance] for each in centres(layout.by_instance(values)))
        deviations = values - np.nan_to_num(middle)
        worked = np.isfinite(deviations)
        limit = np.where(spread > 0, FURTHEST * spread, np.inf)
        tame = np.where(worked, deviations, 0).clip(-limit, limit)
        self.scales = np.nanstd(layout.by_instance(tame), axis=1)
        units = np.where(self.scales > 0, self.scales, 1)[layout.instance]
        table, (instances, tunings) = layout.means(tame / units), layout.shape
        mates, in_cell = layout.counts.ravel()[layout.cell], table.ravel()[layout.cell]
        self.has_mates, stretch = mates > 1, np.sqrt(mates / np.maximum(mates - 1, 1))
        self.noise, self.tame_noise = ((own / units - in_cell) * stretch for own in (deviations, tame))
        self.of_runs = float((self.tame_noise**2).sum() / max(self.has_mates.sum(), 1))
        freedom = int(len(values) - np.count_nonzero(layout.counts))
        squares, of_cell = MeanSquares.of(table), self.of_runs * float(np.mean(1 / layout.counts.clip(min=1)))
        self.of_cells = max(squares.residual - of_cell, 0)
        self.tuning_means, self.freedom = table.mean(axis=0), tunings - 1 if tunings > 1 else max(freedom, 1)
        self.between = squares.tunings / instances
        self._background = (self.of_cells + of_cell) / instances

    def of_tunings(self, doubt: float = 1) -> float:
        """The variance of luck, if the true variance between tunings is `doubt` times the one seen."""
        return max(self.between * doubt - self._background, 0)


class Pilot:
    """Two solvers' values, paired by block. Only a solver that is `repeated` has tunings that differ."""

    def __init__(
        self, values: np.ndarray, layout: Layout, repeated: tuple[bool, bool], shared: bool = False
    ) -> None:
        plain = Layout(layout.instance, np.zeros_like(layout.instance))
        self._solvers = [
            _Solver(own, layout if its else plain) for own, its in zip(values, repeated, strict=True)
        ]
        self._repeated, self._shared = repeated, shared
        with_mates = np.all(
            [each.has_mates for each in self._solvers if each.has_mates.any()] or [[True]], axis=0
        )
        self._noise = np.array([each.noise for each in self._solvers])[:, np.flatnonzero(with_mates)]
        self._freedom = _freedom(self._solvers, self._repeated)
        self._of_seeds = _correlation(*(each.tame_noise for each in self._solvers))
        self._correlation = (
            _correlation(*(e.tuning_means for e in self._solvers)) if shared and all(repeated) else 0
        )

    def promise(self, design: Design, difference: float, level: float) -> float:
        """By normal theory, the share of the way to `POWER` that a design goes. It only ranks designs."""
        weights = 1 / np.maximum(np.hypot(*(each.scales for each in self._solvers)), difference / 1000)
        variance, lucks, noises, blocks = 1e-12, [], [], design.instances * design.runs
        for each in self._solvers:
            scales = each.scales * weights
            lucks.append(scales.mean() * math.sqrt(each.of_tunings() / design.repeats))
            noises.append(math.sqrt((scales**2).mean() * each.of_runs / blocks))
            variance += (scales**2).mean() * each.of_cells / (design.repeats * design.instances)
        for (first, second), correlation in ((lucks, self._correlation), (noises, self._of_seeds)):
            variance += max(first**2 + second**2 - 2 * correlation * first * second, 0)
        freedom = sum(self._repeated) * (design.repeats - 1) or blocks
        needed = scipy.special.stdtrit(freedom, [1 - level / 2, POWER]).sum()
        return float(difference * weights.mean() / math.sqrt(variance) / needed)

    def power(
        self, design: Design, difference: float, level: float, tunings: np.ndarray, trials: int
    ) -> float:
        """The share of simulated studies whose test finds that one solver is better by `difference`.

        `tunings` says which tuning each run on an instance uses. Each trial draws its own variances, as far
        as the pilot leaves them open, so a small pilot gives a cautious figure.
        """
        rng, (instance, run) = np.random.default_rng(0), np.indices(design[1:]).reshape(2, -1)
        layout, found = Layout(instance, tunings[run]), 0
        for _ in range(trials):
            first, second = self._draw(rng, layout, tunings[run])
            first = first + difference
            test = (
                OverTunings(first, second, layout, self._shared)
                if any(self._repeated)
                else SignedRank(first, second)
            )
            found += bool(test.p_value < level and test.direction > 0)
        return found / trials

    def _draw(self, rng: np.random.Generator, layout: Layout, tuning: np.ndarray) -> list[np.ndarray]:
        normals = rng.normal(size=(2, layout.shape[0] + 1, layout.shape[1]))
        normals[1] = self._correlation * normals[0] + math.sqrt(1 - self._correlation**2) * normals[1]
        noises, drawn = self._level_noise(rng, len(tuning)), []
        doubt = self._freedom / rng.chisquare(self._freedom)
        for each, own, noise in zip(self._solvers, normals, noises, strict=True):
            luck = math.sqrt(each.of_tunings(doubt)) * own[0, tuning]
            luck += math.sqrt(each.of_cells) * own[1:][layout.instance, tuning]
            scales = each.scales[layout.instance % len(each.scales)].clip(min=1e-300)
            drawn.append(scales * (luck + noise if any(self._repeated) else math.sqrt(doubt) * noise))
        return drawn

    def _level_noise(self, rng: np.random.Generator, blocks: int) -> np.ndarray:
        """Blocks of the pilot. Random signs, and failures that hit either solver, make the two level."""
        noise = self._noise[:, rng.integers(self._noise.shape[1], size=blocks)]
        failed, (signs, swaps) = np.isinf(noise), rng.random((2, blocks)) < 0.5
        noise = np.where(failed, 0, np.where(signs, noise, -noise))
        return np.where(np.where(swaps, failed, failed[::-1]), np.inf, noise)


def _freedom(solvers: Sequence[_Solver], repeated: tuple[bool, bool]) -> float:
    """How well the pilot knows the variance that matters most: of tunings (Satterthwaite), or of runs."""
    tuned = [each for each, is_repeated in zip(solvers, repeated, strict=True) if is_repeated]
    parts = np.array([each.between * each.scales.mean() ** 2 for each in tuned])
    freedom = min(each.freedom for each in tuned or solvers)
    return freedom * (float(1 / ((parts / parts.sum()) ** 2).sum()) if parts.any() else 1)


def _correlation(first: np.ndarray, second: np.ndarray) -> float:
    first, second = first - first.mean(), second - second.mean()
    together = float(first @ second)
    return together and float(np.clip(together / math.sqrt((first @ first) * (second @ second)), -1, 1))
