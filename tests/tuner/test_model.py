"""The model's shortcuts against the textbook Gaussian process over all runs."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from solvers.space import Parameter, Space
from tests.tuner.targets import SPACE, regret, table
from tuner.history.scores import Scores
from tuner.params import DEFAULT_PARAMS
from tuner.surrogates import gaussian_process as module
from tuner.surrogates.encoding import Encoding
from tuner.surrogates.features import CHOICE, Features

CHOICES = (
    Parameter("kind", "categorical", values=tuple("abc"), default="a"),
    Parameter("detail", "categorical", values=tuple("wxyz"), default="w", condition='kind != "b"'),
)
ENCODING = Encoding(Space((*SPACE.parameters, *CHOICES)))
DEFAULT = ENCODING.encode(ENCODING.space.defaults()).position


@pytest.fixture(scope="module")
def fitted():
    rng = np.random.default_rng(0)
    points = list(ENCODING.decode(rng.random((20, 7))))
    trial, case = np.concatenate([rng.permutation(20), rng.integers(20, size=20)]), np.arange(40) // 5
    score = np.array([regret(points[each].parameters) for each in trial]) + 0.1 * rng.normal(size=40)
    scores, weights = Scores(table(trial, case % 3, score, case)), 0.5 + case % 3
    model, positions = module.GaussianProcess(ENCODING, DEFAULT), ENCODING.stack(points)
    model.fit(positions, scores, weights, steps=4)
    return model, positions, scores, weights


def kernel(logs, positions):
    (signal, rough, trend, pairs), weights = np.exp(logs[:4]), np.exp(logs[module.WEIGHTS :])
    features = Features(
        ENCODING, DEFAULT, DEFAULT_PARAMS.warp * DEFAULT_PARAMS.narrowness(ENCODING.dimensions)
    )
    smooth, cosines, trends = features.of(positions)
    distance = (smooth[:, None] - smooth) ** 2 @ weights[features.smooth_axes]
    additive = (cosines[:, None] * cosines) @ weights[features.rough_axes]
    alike = 0
    for axis in np.flatnonzero(ENCODING.unordered):
        column, active = positions[:, axis], ~np.isnan(positions[:, axis])
        same = (column[:, None] == column) - np.outer(active, active) / ENCODING.levels[axis]
        alike += CHOICE**2 * weights[axis] * same
    return signal * np.exp(-distance / 2) + rough * additive + trend * trends @ trends.T + pairs * alike**2


def textbook(fitted, logs):
    """The prior covariance of the trials, and the covariance of the runs."""
    _, positions, scores, weights = fitted
    private, noise = np.exp(logs[[module.PRIVATE, module.NOISE]])
    prior, runs = kernel(logs, positions) + private * np.eye(len(positions)), scores.runs
    errors = noise * (np.eye(len(runs)) + (runs.case[:, None] == runs.case) / module.CASE_PRECISION) / weights
    return prior, prior[np.ix_(runs.trial, runs.trial)] + errors


def test_the_posterior_equals_the_textbook_one(fitted):
    model, _, scores, _ = fitted
    prior, covariance = textbook(fitted, model.logs)
    gain = prior[:, scores.runs.trial] @ np.linalg.inv(covariance)
    expected = gain @ (scores.loss - scores.loss.mean())
    to_best = np.eye(len(prior)) - np.eye(len(prior))[expected.argmin()]
    variance = (to_best @ (prior - gain @ prior[scores.runs.trial]) @ to_best.T).diagonal()
    mean, spread = model.standing()
    assert mean == pytest.approx(expected, abs=1e-6)
    assert spread**2 == pytest.approx(variance, abs=1e-6)


@pytest.mark.parametrize("share_changed", [0.02, 1])
def test_gaps_to_an_origin_equal_the_textbook_ones(fitted, share_changed):
    model, positions, scores, _ = fitted
    rng = np.random.default_rng(1)
    origin = rng.random(7)
    rows = np.where(rng.random((60, 7)) < share_changed, rng.random((60, 7)), origin)
    new = ENCODING.snap(np.vstack([origin, rows]))[0]
    joint, inverse = (
        kernel(model.logs, np.vstack([new, positions])),
        np.linalg.inv(textbook(fitted, model.logs)[1]),
    )
    cross, to_origin = joint[:61, 61:][:, scores.runs.trial], (np.eye(61) - np.eye(61)[0])[1:]
    mean = cross @ inverse @ (scores.loss - scores.loss.mean())
    variance = (to_origin @ (joint[:61, :61] - cross @ inverse @ cross.T) @ to_origin.T).diagonal()
    gap, deviation = model.gaps(new[1:], new[0])
    assert model.mean(new) == pytest.approx(mean, abs=1e-6)
    assert gap == pytest.approx(to_origin @ mean, abs=1e-6)
    assert model.gaps(new[1:], new[0], spread=False)[0] == pytest.approx(gap, abs=1e-9)
    assert deviation**2 == pytest.approx(variance, abs=1e-6)


def test_the_gradient_equals_finite_differences_of_the_textbook_density(fitted):
    model, _, scores, _ = fitted

    def density(logs):
        likelihood = multivariate_normal(cov=textbook(fitted, logs)[1]).logpdf(
            scores.loss - scores.loss.mean()
        )
        restricted = (
            len(set(scores.runs.case)) * logs[module.NOISE] / 2
        )  # the case effects' variance is not learnt
        return (
            likelihood
            + restricted
            - ((logs - model._prior) ** 2).sum() / (2 * DEFAULT_PARAMS.prior_spread**2)
        )

    steps = 1e-4 * np.eye(len(model.logs))
    expected = [(density(model.logs + step) - density(model.logs - step)) / 2e-4 for step in steps]
    assert model._gradient() == pytest.approx(expected, abs=1e-3)


def test_a_capped_run_counts_as_worse_than_its_bound(fitted):
    _, positions, scores, weights = fitted
    bound = np.quantile(scores.runs.score, 0.6)
    cut = replace(scores.runs, score=scores.runs.score.clip(max=bound))
    slow = np.unique(cut.trial[scores.runs.score > bound])

    def gap_of_the_slow(runs):
        model = module.GaussianProcess(ENCODING, DEFAULT)
        model.fit(positions, Scores(runs), weights, steps=0)
        return model.standing()[0][slow].mean() - model.standing()[0].mean()

    assert gap_of_the_slow(replace(cut, capped=scores.runs.score > bound)) > 1.1 * gap_of_the_slow(cut) > 0
