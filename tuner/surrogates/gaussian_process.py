"""A Gaussian process that shares what each run shows among similar configurations.

The loss of configuration x on case c is f(x) + b(c) + noise. The case effects b are integrated out, so
only differences within a case inform f, as in a race. The covariance of f is the sum of

- a smooth part, exp(-sum over axes of weight * distance^2 / 2), in which parameters interact;
- a rough part, which is a sum of one effect for each parameter, scaled by the same weights;
- a part for pairs of choices: the square of a linear kernel on the categorical axes, with those weights too;
- two trends that all parameters share: the distance from the default, and from the middle of the ranges;
- a private term that lets a configuration differ from its neighbours.

The formulas are those of Rasmussen and Williams, Gaussian Processes for Machine Learning, chapters 2 and 5.
Capped runs are imputed as by Schmee and Hahn, Technometrics 21(4), 1979.
"""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack
from scipy.special import erfcx
from threadpoolctl import ThreadpoolController

from tuner.history.runs import Floats
from tuner.history.scores import Scores
from tuner.params import DEFAULT_PARAMS, SearchParams
from tuner.surrogates.encoding import Encoding
from tuner.surrogates.features import Features
from tuner.surrogates.reliability import reliability

CASE_PRECISION = 0.01
"""The prior precision of a case effect, relative to that of the noise: next to none."""
SMOOTH, ROUGH, TREND, PAIRS, PRIVATE, NOISE, WEIGHTS = range(7)
IMPUTATIONS = 6


class GaussianProcess:
    """The posterior of f, as a `Surrogate`."""

    def __init__(
        self, encoding: Encoding, default: Floats | None = None, params: SearchParams = DEFAULT_PARAMS
    ) -> None:
        self._params, prior = params, params.prior
        self._features = Features(encoding, default, params.warp * params.narrowness(encoding.dimensions))
        axes = len(encoding.axes)
        self._prior = np.log([*prior[:WEIGHTS], *[prior[WEIGHTS] / max(axes, 1)] * axes])
        self.logs = self._prior.copy()

    def fit(
        self, positions: Floats, scores: Scores, weights: Floats, steps: int, reweigh: bool = False
    ) -> None:
        """See `Surrogate.fit`."""
        self.trials, self._row = np.unique(scores.runs.trial, return_inverse=True)
        self._blocks = self._features.of(positions)
        self._design(scores.runs.case, weights)
        self._observe(scores.loss)
        if reweigh:
            self._condition(scores)
            residuals = self._loss - (self._covariance @ self._alpha)[self._row]
            residuals -= self._case_effects(residuals)
            weights = weights * reliability(scores.runs, residuals, self._row, self._covariance)
            self._design(scores.runs.case, weights / weights.mean())
            self._observe(scores.loss)
        # Steps follow the gradient's sign alone (Rprop), so round-off cannot change where they lead.
        stride, previous = np.full(len(self.logs), self._params.stride), np.zeros(len(self.logs))
        for _ in range(steps):
            self._condition(scores)
            direction = np.sign(self._gradient().round(6))
            stride *= np.where(direction * previous < 0, 0.5, 1.0)
            self.logs = (self.logs + stride * direction).clip(self._prior - 7, self._prior + 6)
            previous = direction
        self._condition(scores)

    @property
    def noise(self) -> float:
        """The standard deviation of one run's loss about the shared trend."""
        return float(np.sqrt(np.exp(self.logs[[PRIVATE, NOISE]]).sum()))

    @property
    def weights(self) -> Floats:
        """How much each axis counts in the covariance."""
        return np.exp(self.logs[WEIGHTS:])

    def standing(self, leader: int | None = None) -> tuple[Floats, Floats]:
        """The expected loss of each of `trials`, and the deviation of its gap to the best, or to `leader`."""
        mean = self._covariance @ self._alpha
        best = mean.round(9).argmin() if leader is None else self.trials.searchsorted(leader)
        gaps = self._covariance - self._covariance[best]
        return mean, self._deviation(gaps.diagonal() - gaps[:, best], gaps)

    def mean(self, positions: Floats) -> Floats:
        """The expected loss of configurations that have not been run."""
        return self._between(self._scaled(positions), self._seen) @ self._alpha

    def gaps(self, positions: Floats, origin: Floats, *, spread: bool = True) -> tuple[Floats, Floats]:
        """How much worse than `origin` each position is expected to be, and the deviation of that."""
        (seen_smooth, seen_rough, seen_trend), signal = self._seen, np.exp(self.logs[SMOOTH])
        base_smooth = self._scaled(origin[None])[0]
        smooth, rough, trend = (
            _times(change, scale)
            for change, scale in zip(self._features.changes(positions, origin), self._scales, strict=True)
        )
        offsets, length = seen_smooth - base_smooth, (smooth * smooth).sum(axis=1)
        distance = (offsets**2).sum(axis=1) / 2
        cross = smooth @ np.ascontiguousarray(offsets.T)
        cross -= length[:, None] / 2
        cross += self.logs[SMOOTH] - distance
        np.exp(cross, out=cross)
        cross -= signal * np.exp(-distance)
        pair_prior = np.zeros(len(positions))
        if self._features.has_pairs:
            pair_cross, pair_prior = self._pair_gaps(positions, origin, smooth, base_smooth)
            cross += pair_cross
        if not spread:
            linear = rough @ (self._alpha @ seen_rough) + trend @ (self._alpha @ seen_trend)
            return cross @ self._alpha + linear, np.zeros(len(positions))
        cross += rough @ seen_rough.T + trend @ seen_trend.T
        prior = (
            -2 * signal * np.expm1(-length / 2) + (rough * rough).sum(axis=1) + (trend * trend).sum(axis=1)
        )
        return cross @ self._alpha, self._deviation(prior + pair_prior, cross)

    def draws(self, positions: Floats, count: int, rng: np.random.Generator) -> Floats:
        """`count` plausible rows of losses at `positions`."""
        scaled = self._scaled(positions)
        cross, prior = self._between(scaled, self._seen), self._between(scaled, scaled)
        explained = self._whitened(cross)
        jitter = 1e-8 * prior.diagonal().max() * np.eye(len(positions))
        root = np.linalg.cholesky(prior - explained.T @ explained + jitter)
        return cross @ self._alpha + rng.standard_normal((count, len(positions))) @ root.T

    def _pair_gaps(
        self, positions: Floats, origin: Floats, change: Any, base: Floats
    ) -> tuple[Floats, Floats]:
        """What pairs add to the covariance of gaps with the seen configurations, and to their variance."""
        features, signal = self._features, np.exp(self.logs[PAIRS])
        own = features.contrasts(base)[0]
        change = change[:, features.choice_columns]
        moved, at_origin = change @ self._contrasts.T, self._contrasts @ own
        lengths = features.contrast_lengths(np.vstack([origin, positions]), self.weights)
        prior = lengths[1:] ** 2 + lengths[0] ** 2 - 2 * (lengths[0] + change @ own) ** 2
        return signal * moved * (moved + 2 * at_origin), signal * prior

    def _scaled(self, positions: Floats) -> list[Floats]:
        return self._scale(self._features.of(positions))

    def _scale(self, blocks: list[Floats]) -> list[Floats]:
        return [block * scale for block, scale in zip(blocks, self._scales, strict=True)]

    def _smooth(self, first: Floats, second: Floats) -> Floats:
        exponent = first @ second.T
        exponent -= (first**2).sum(axis=1)[:, None] / 2
        exponent += self.logs[SMOOTH] - (second**2).sum(axis=1) / 2
        return np.exp(exponent, out=exponent)

    def _between(self, first: list[Floats], second: list[Floats]) -> Floats:
        between = self._smooth(first[0], second[0]) + first[1] @ second[1].T + first[2] @ second[2].T
        if self._features.has_pairs:
            alike = self._features.contrasts(first[0]) @ self._features.contrasts(second[0]).T
            between += np.exp(self.logs[PAIRS]) * alike**2
        return between

    def _whitened(self, cross: Floats) -> Floats:
        return blas.dtrsm(1.0, self._root, cross.T, lower=True)

    def _deviation(self, prior: Floats, cross: Floats) -> Floats:
        explained = self._whitened(cross)
        return np.sqrt((prior - np.einsum("ij,ij->j", explained, explained)).clip(0))

    def _design(self, cases: Any, weights: Floats) -> None:
        """The covariance, for unit noise, of one least-squares effect for each configuration."""
        self._case, self._weights = np.unique(cases, return_inverse=True)[1], weights
        meets = sparse.csr_array((weights, (self._row, self._case)))
        self._sizes = meets.sum(axis=0) * (1 + CASE_PRECISION / np.bincount(self._case))
        precision = np.diag(meets.sum(axis=1)) - (meets * (1 / self._sizes) @ meets.T).toarray()
        self._error = _inverse(_cholesky(precision))

    def _observe(self, loss: Floats) -> None:
        """Reduce the runs to those effects, and to what they leave unexplained."""
        self._loss = loss - loss.mean()
        centred = self._weights * (self._loss - self._case_effects(self._loss))
        totals = np.bincount(self._row, centred)
        self._effects = self._error @ totals
        self._residual = self._loss @ centred - totals @ self._effects

    def _case_effects(self, loss: Floats) -> Floats:
        return (np.bincount(self._case, self._weights * loss) / self._sizes)[self._case]

    def _condition(self, scores: Scores) -> None:
        features, weights = self._features, self.weights
        rough = np.exp(self.logs[ROUGH]) * weights[features.rough_axes]
        self._scales = np.sqrt(weights[features.smooth_axes]), np.sqrt(rough), np.exp(self.logs[TREND] / 2)
        smooth, *linear = self._seen = self._scale(self._blocks)
        self._shared, columns = self._smooth(smooth, smooth), np.hstack(linear)
        self._covariance = self._shared + columns @ columns.T
        if features.has_pairs:
            self._contrasts = features.contrasts(smooth)
            self._alike = self._contrasts @ self._contrasts.T
            self._covariance += np.exp(self.logs[PAIRS]) * self._alike * self._alike
        self._covariance.flat[:: len(smooth) + 1] += np.exp(self.logs[PRIVATE])
        self._root = _cholesky(self._covariance + np.exp(self.logs[NOISE]) * self._error)
        self._alpha = lapack.dpotrs(self._root, self._effects, lower=True)[0]
        for _ in range(IMPUTATIONS if scores.runs.capped.any() else 0):
            self._impute(scores)

    def _impute(self, scores: Scores) -> None:
        """Give each capped run the loss that is expected of it, given that it is above its bound."""
        own = (self._covariance @ self._alpha)[self._row]
        fitted = own + self._case_effects(self._loss - own)
        fitted += np.mean((scores.loss - self._loss)[~scores.runs.capped])
        tail = np.sqrt(2 / np.pi) / erfcx(((scores.loss - fitted) / self.noise).clip(-20) / np.sqrt(2))
        self._observe(np.where(scores.runs.capped, fitted + self.noise * tail, scores.loss))
        self._alpha = lapack.dpotrs(self._root, self._effects, lower=True)[0]

    def _gradient(self) -> Floats:
        """The gradient of the log posterior density in `logs`."""
        (smooth, rough, trend), features = self._seen, self._features
        private, noise = np.exp(self.logs[[PRIVATE, NOISE]])
        surprise = np.outer(self._alpha, self._alpha) - _inverse(self._root)
        shared, axes = surprise * self._shared, len(self.logs) - WEIGHTS
        by_smooth = np.einsum("ij,ij->j", shared @ smooth, smooth) - shared.sum(axis=1) @ smooth**2
        by_rough = np.einsum("ij,ij->j", surprise @ rough, rough)
        by_pairs = np.zeros(1)
        if features.has_pairs:
            paired = np.exp(self.logs[PAIRS]) * (surprise * self._alike) @ self._contrasts
            by_pairs = np.einsum("ij,ij->j", paired, self._contrasts)
            by_smooth[features.choice_columns] += 2 * by_pairs
        freedom = len(self._row) - len(self.trials) - len(self._sizes)
        twice = [
            shared.sum(),
            by_rough.sum(),
            np.vdot(surprise @ trend, trend),
            by_pairs.sum(),
            private * surprise.trace(),
            noise * np.vdot(surprise, self._error) + self._residual / noise - freedom,
            *np.bincount(features.smooth_axes, by_smooth, axes)
            + np.bincount(features.rough_axes, by_rough, axes),
        ]
        return np.array(twice) / 2 - (self.logs - self._prior) / self._params.prior_spread**2


def _times(matrix: Any, scale: Floats) -> Any:
    return (matrix * scale).tocsr() if sparse.issparse(matrix) else matrix * scale


def _cholesky(matrix: Floats) -> Floats:
    root, failed = lapack.dpotrf(matrix.T, lower=True, clean=True)
    return _cholesky(matrix + np.diag(1e-9 * np.abs(matrix.diagonal()) + 1e-300) * 10) if failed else root


def _inverse(root: Floats) -> Floats:
    half = lapack.dpotri(root, lower=True)[0]
    whole = half + half.T
    whole.flat[:: len(whole) + 1] /= 2
    return whole


def one_thread() -> AbstractContextManager:
    """Keep the model to one thread: more would take CPU from the solvers and change the round-off."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
