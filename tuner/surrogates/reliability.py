"""How far the runs on each instance can be trusted.

Some instances are far noisier than others: a satisfiable formula is solved by luck, an unsatisfiable one is
not. Noisy ones should count less. But an instance that favours other configurations than the rest also fits
the model badly, and it must keep its say. Its residuals differ from noise in being alike for configurations
that are alike.
"""

import numpy as np

from tuner.history.runs import Floats, Integers, Runs, group_medians, rows_by

MOST_FACTOR = 4
PRIOR_RUNS = 4
"""An instance's noise is drawn towards the usual one, as if it had so many more runs with that."""
TESTED_CASES = 100


def reliability(runs: Runs, residuals: Floats, row: Integers, covariance: Floats) -> Floats:
    """A factor for the weight of each run. `row` is its place in the model's `covariance`."""
    instance = np.unique(runs.instance, return_inverse=True)[1]
    variances, counts = group_medians(instance, residuals**2), np.bincount(instance)
    if not (usual := np.median(variances)) > 0:
        return np.ones(len(runs))
    factors = (counts + PRIOR_RUNS) / (counts * variances / usual + PRIOR_RUNS)
    trust = np.clip(1.2 - 3 * _disagreement(runs, residuals, row, covariance), 0, 1).round(2)
    return factors.clip(1 / MOST_FACTOR, MOST_FACTOR)[instance] ** trust


def _disagreement(runs: Runs, residuals: Floats, row: Integers, covariance: Floats) -> float:
    """The share of the residuals' variance that a smooth function for each case would explain."""
    products = squares = 0.0
    for rows in rows_by(runs.case)[-TESTED_CASES:]:
        rows, own = rows[-16:], residuals[rows[-16:]]
        if len(rows) < 4 or not own.std() > 0:
            continue
        centring = np.eye(len(rows)) - 1 / len(rows)
        kernel = centring @ covariance[np.ix_(row[rows], row[rows])] @ centring
        if not (size := kernel.trace() / (len(rows) - 1)) > 0:
            continue
        pattern, own = kernel / size - centring, centring @ own / own.std(ddof=1)
        products += own @ pattern @ own
        squares += (pattern**2).sum()
    return products / squares if squares else 1
