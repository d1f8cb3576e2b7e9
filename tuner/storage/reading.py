"""Reading studies back from a storage. Nothing here writes to it."""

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


def study_in_memory(name: str, trials: Sequence[FrozenTrial], *, maximise: bool) -> optuna.Study:
    """A study of a tuning's `trials`. If it is to `maximise`, their scores get their own sign back."""
    with quietly():
        direction: Any = "maximize" if maximise else "minimize"
        study = optuna.create_study(study_name=name, direction=direction)
    for trial in trials:
        if maximise:
            trial.values = trial.values and [-value for value in trial.values]
            trial.intermediate_values = {case: -score for case, score in trial.intermediate_values.items()}
        study.add_trial(trial)
    return study
