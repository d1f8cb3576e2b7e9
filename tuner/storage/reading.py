"""Reading studies back from a storage. Nothing here writes to it."""

import math
from collections.abc import Sequence
from typing import Any

import optuna
from optuna.trial import FrozenTrial, TrialState

from tuner.experiments import TuningError
from tuner.history.tuning_study import CONFIGURATION
from tuner.storage.database import Database, quietly


def study_names(database: Database) -> list[str]:
    """Those of all its studies."""
    with database.explained():
        return optuna.get_all_study_names(database.storage)


def best_parameters(database: Database, name: str) -> dict[str, Any]:
    """Those of the best trial of a study, whoever made it."""
    with database.explained():
        study = optuna.load_study(study_name=name, storage=database.storage)
        if len(study.directions) > 1:
            raise TuningError(f"{database.name}: the study {name!r} has several objectives, so no best trial")
        if not study.get_trials(deepcopy=False, states=[TrialState.COMPLETE]):
            raise TuningError(f"{database.name}: the study {name!r} has no complete trial")
        return study.best_params


def tuned_trials(database: Database, name: str) -> list[FrozenTrial]:
    """The trials that a tuning stored."""
    with database.explained():
        trials = optuna.load_study(study_name=name, storage=database.storage).get_trials(deepcopy=False)
    return [trial for trial in trials if CONFIGURATION in trial.user_attrs]


def study_in_memory(
    name: str, trials: Sequence[FrozenTrial], score: float, *, maximise: bool
) -> optuna.Study:
    """A study of a tuning's `trials`, with their values shifted so that the best is the winner's `score`.

    If it is to `maximise`, all numbers get their own sign back.
    """
    sign, least = -1 if maximise else 1, min((t.value for t in trials if t.value is not None), default=0)
    with quietly():
        direction: Any = "maximize" if maximise else "minimize"
        study = optuna.create_study(study_name=name, direction=direction)
    for trial in trials:
        if trial.value is not None:
            behind = max(score + trial.value - least, math.nextafter(score, math.inf))
            trial.value = sign * (score if trial.value == least else behind)
        trial.intermediate_values = {case: sign * each for case, each in trial.intermediate_values.items()}
        study.add_trial(trial)
    return study
