"""When a trial stops: once the surrogate is fairly sure that it trails the leader."""

from weakref import WeakKeyDictionary

import numpy as np
from optuna import Study
from optuna.trial import FrozenTrial
from scipy.special import ndtr, stdtr

from tuner.history import plain_study
from tuner.history.runs import Floats
from tuner.history.tuning_study import CONFIGURATION
from tuner.params import DEFAULT_PARAMS
from tuner.surrogates.gaussian_process import one_thread
from tuner.surrogates.of_plain_study import domains_of, plain_posterior
from tuner.surrogates.of_tuning import view_of
from tuner.surrogates.posterior import Posterior

_fits: WeakKeyDictionary[Study, tuple[object, Floats]] = WeakKeyDictionary()
"""For each plain study, which trials and parameters were last fitted, and the hyperparameters."""


class RacePruner(plain_study.CasePruner):
    """Stops a trial that trails the leader on the cases that they share.

    Report a score for each case, with the case's number as the step, in any order. A Gaussian process is
    fitted to the differences within cases, so neither a case's level nor its scale matters, and similar
    trials lend their evidence. A score that is not finite counts as a failed run. The pruner reads only the
    study. In a plain study, the leader is the best of the ended trials with the most cases. A trial stays
    until it has shared two cases with that one, and for as long as it is ahead on the shared ones.

    Args:
        margin: By how many standard deviations a trial must trail the leader. By default it is 1.3.

    Example:
        >>> import optuna
        >>> def objective(trial):
        ...     x, scores = trial.suggest_float("x", 0, 1), []
        ...     for case, scale in enumerate([1, 1000, 10, 100]):
        ...         scores.append(scale * (1 + abs(x - 0.3)))
        ...         trial.report(scores[-1], case)
        ...         if trial.should_prune():
        ...             raise optuna.TrialPruned
        ...     return sum(scores) / len(scores)
        >>> study = optuna.create_study(sampler=optuna.samplers.RandomSampler(1), pruner=RacePruner())
        >>> study.optimize(objective, n_trials=20)
        >>> sum(trial.state.name == "PRUNED" for trial in study.trials) > 10
        True
    """

    def __init__(self, margin: float | None = None) -> None:
        if margin is not None and not margin >= 0:
            raise ValueError(f"The margin must be 0 or more, not {margin}.")
        self._margin = margin

    def prune(self, study: Study, trial: FrozenTrial) -> bool:
        """Whether the trial is clearly behind. In a tuning, also if it is rejected or not among the best."""
        view = view_of(study) if CONFIGURATION in trial.user_attrs else None
        if view is None:
            with one_thread():
                return self._trails(study, trial)
        posterior = view.posterior(study)
        return posterior is not None and trial.user_attrs[CONFIGURATION] - 1 not in self._hopeful(posterior)

    def _hopeful(self, posterior: Posterior) -> list[int]:
        (trials, mean, spread, *_), params = posterior.standing, posterior.params
        rows = trials.searchsorted(posterior.ranking)
        margin = params.stop_margin if self._margin is None else self._margin
        hopeful = rows[mean[rows] - mean[rows[:1]] <= margin * spread[rows]]
        return trials[hopeful[: params.most_racing]].tolist()

    def _trails(self, study: Study, trial: FrozenTrial) -> bool:
        params, ended = DEFAULT_PARAMS, study.get_trials(deepcopy=False, states=plain_study.ENDED)
        ended = [each for each in ended if each.intermediate_values and each.number != trial.number]
        if not ended or len(trial.intermediate_values) < params.least_cases:
            return False
        posterior = _with_trial(study, plain_study.modelled(study, ended, params.most_modelled), trial)
        runs, loss, own = posterior.scores.runs, posterior.scores.loss, len(posterior.points) - 1
        counts = np.bincount(runs.trial)[:own]
        leader = next(each for each in posterior.ranking if each != own and counts[each] == counts.max())
        mine, theirs = runs.trial == own, runs.trial == leader
        _, first, second = np.intersect1d(runs.case[mine], runs.case[theirs], return_indices=True)
        gaps = loss[mine][first] - loss[theirs][second]
        if len(gaps) < params.least_cases or gaps.sum() <= 0:
            return False
        if (runs.failed[mine][first] & ~runs.failed[theirs][second]).sum() >= params.least_cases:
            return True
        mean, spread = posterior.surrogate.standing(leader)
        margin = params.stop_margin if self._margin is None else self._margin
        # The surrogate is slow to believe that a trial is unlike its neighbours. A stricter t test is not.
        errors = gaps.mean() * len(gaps) ** 0.5 / max(gaps.std(ddof=1), 1e-9)
        is_shown = len(gaps) > params.least_cases and stdtr(len(gaps) - 1, -errors) < ndtr(-margin - 1)
        return bool(is_shown or mean[own] - mean[leader] > margin * spread[own])


def _with_trial(study: Study, ended: list[FrozenTrial], trial: FrozenTrial) -> Posterior:
    """The hyperparameters rest on the `ended` trials alone, so they are fitted once for all its reports."""
    trials = [*ended, trial]
    domains = domains_of(trials)
    fitted, known = ([each.number for each in ended], domains), _fits.get(study)
    if known is None or known[0] != fitted:
        logs = plain_posterior(ended, plain_study.runs_of_cases(study, ended), domains).standing.logs
        known = _fits[study] = fitted, logs
    return plain_posterior(trials, plain_study.runs_of_cases(study, trials), domains, logs=known[1], steps=0)
