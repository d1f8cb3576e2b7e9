"""Pruners that were not made for a race."""

import warnings

import numpy as np
import optuna
from optuna.pruners import BasePruner, PercentilePruner, WilcoxonPruner
from optuna.trial import FrozenTrial, TrialState, create_trial

from tuner.history.runs import group_means
from tuner.history.tuning_study import CONFIGURATION
from tuner.storage.database import quietly
from tuner.surrogates.of_tuning import view_of


class InRace(BasePruner):
    """Asks `pruner`, and keeps it from hiding trials from the sampler, as Hyperband would.

    Optuna's Wilcoxon, median and percentile pruners compare a trial with those that are complete. In a race,
    its rivals are still running, so they would stop nothing. They get a study in which the rivals are
    complete, and in which a run's value is its loss less the mean of its case.
    """

    def __init__(self, pruner: BasePruner) -> None:
        self._pruner = pruner

    def prune(self, study: optuna.Study, trial: FrozenTrial) -> bool:
        """What the pruner says."""
        if not isinstance(self._pruner, WilcoxonPruner | PercentilePruner):
            return self._pruner.prune(study, trial)
        view = view_of(study)
        assert view is not None
        if (posterior := view.posterior(study)) is None:
            return False
        (trials, mean, *_), runs, loss = posterior.standing, posterior.scores.runs, posterior.scores.loss
        loss, own = loss - group_means(runs.case, loss)[runs.case], trial.user_attrs[CONFIGURATION] - 1
        shared = np.isin(runs.case, runs.case[runs.trial == own])

        def shown(number: int) -> FrozenTrial:
            rows = shared & (runs.trial == number)
            losses = dict(zip(runs.case[rows].tolist(), loss[rows].tolist(), strict=True))
            if number == own:
                return create_trial(state=TrialState.RUNNING, intermediate_values=losses)
            return create_trial(value=float(mean[trials.searchsorted(number)]), intermediate_values=losses)

        with quietly(), warnings.catch_warnings(action="ignore"):
            rivals = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
            rivals.add_trials(shown(each) for each in np.unique(runs.trial[shared]).tolist() if each != own)
            return self._pruner.prune(rivals, shown(own))
