"""The model's shortcuts against the textbook Gaussian process over all runs."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from tests.tuner.targets import SPACE, drive, noisy, start
from tuner import model as module
from tuner.encoding import Encoding
from tuner.scores import Scores

ENCODING = Encoding(SPACE)


@pytest.fixture(scope="module")
def fitted():
    made = drive(start(runs=40))
    parameters = {experiment.configuration_id: experiment.parameters for experiment in made}
    positions = ENCODING.stack(ENCODING.encode(parameters[each]) for each in sorted(parameters))
    scores = Scores([(experiment, noisy(experiment)) for experiment in made])
    model = module.Model(ENCODING)
    model.fit(positions, scores)
    return model, positions, scores


def textbook(logs, positions, scores):
    """The prior covariance of the trials, and the covariance of the runs."""
    signal, private, noise, *weights = np.exp(logs)
    distance = np.einsum("a,aij->ij", weights, ENCODING.dissimilarity(positions, positions))
    prior = signal * np.exp(-distance) + private * np.eye(len(positions))
    same_case = scores.case[:, None] == scores.case
    errors = noise * (np.eye(len(same_case)) + same_case / module.CASE_PRECISION)
    return prior, prior[np.ix_(scores.trial, scores.trial)] + errors


def test_the_posterior_equals_the_textbook_one(fitted):
    model, positions, scores = fitted
    prior, covariance = textbook(model._logs, positions, scores)
    gain = prior[:, scores.trial] @ np.linalg.inv(covariance)
    expected = gain @ (scores.loss - scores.loss.mean())
    to_best = np.eye(len(prior)) - np.eye(len(prior))[expected.argmin()]
    variance = (to_best @ (prior - gain @ prior[scores.trial]) @ to_best.T).diagonal()
    mean, spread = model.standing()
    assert mean == pytest.approx(expected, abs=1e-6)
    assert spread**2 == pytest.approx(variance, abs=1e-6)


def test_the_gradient_equals_finite_differences_of_the_textbook_density(fitted):
    model, positions, scores = fitted

    def density(logs):
        covariance = textbook(logs, positions, scores)[1]
        likelihood = multivariate_normal(cov=covariance).logpdf(scores.loss - scores.loss.mean())
        restricted = len(set(scores.case)) * logs[2] / 2  # the case effects' variance is not learnt
        return likelihood + restricted - ((logs - model._prior) ** 2).sum() / (2 * module.PRIOR_SPREAD**2)

    steps = 1e-4 * np.eye(len(model._logs))
    expected = [(density(model._logs + step) - density(model._logs - step)) / 2e-4 for step in steps]
    assert model._gradient() == pytest.approx(expected, abs=1e-3)
