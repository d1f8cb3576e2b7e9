"""The Optuna study of a tuning, which optuna-dashboard opens."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import cast

import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.trial import FrozenTrial, TrialState
from sqlalchemy.exc import SQLAlchemyError

from solvers.space import Parameter
from tuner.encoding import Encoding
from tuner.experiments import Configuration, TuningError
from tuner.scores import Run

FORMAT = 1


class Record:
    """Writes each trial once it has ended, in one transaction, so that none is ever left RUNNING.

    A resumed tuning repeats its trials in order. Those already stored are skipped, and a stored study
    that turns out to differ is replaced.
    """

    def __init__(self, path: Path, name: str, encoding: Encoding) -> None:
        self._path, self._name, self._encoding = path, name, encoding
        self._trials: list[FrozenTrial] = []
        with self._access():
            path.parent.mkdir(parents=True, exist_ok=True)
            # The file is opened by `creator`, since a URL cannot spell every path.
            self._storage = optuna.storages.RDBStorage(
                "sqlite:///optuna", engine_kwargs={"creator": self._connect}
            )
            self._open_study()
            self._stored = self._study.get_trials(deepcopy=False)

    def add(self, runs: Sequence[Run], value: float, *, finalist: bool) -> None:
        """Store the runs of one configuration. Only finalists are COMPLETE, so no lucky trial is best."""
        first = runs[0][0]
        errors = [outcome.error for _, outcome in runs if outcome.score is None]
        state = TrialState.COMPLETE if finalist else TrialState.PRUNED
        if len(errors) == len(runs) or any(outcome.rejected for _, outcome in runs):
            state = TrialState.FAIL
        trial = optuna.trial.create_trial(
            state=state,
            value=None if state == TrialState.FAIL else value,
            params=first.parameters,
            distributions={
                name: self._distribution(self._encoding.space[name], first.parameters)
                for name in first.parameters
            },
            intermediate_values={
                run.case: outcome.score for run, outcome in runs if outcome.score is not None
            },
            user_attrs={"configuration": first.configuration_id} | ({"error": errors[0]} if errors else {}),
        )
        number = len(self._trials)
        self._trials.append(trial)
        with self._access():
            if number >= len(self._stored):
                self._study.add_trial(trial)
            elif _content(self._stored[number]) != _content(trial):
                self._rewrite()

    def finish(self) -> None:
        """Drop what an earlier, longer tuning left behind."""
        if len(self._stored) > len(self._trials):
            with self._access():
                self._rewrite()

    def close(self) -> None:
        """Let go of the file."""
        self._storage.remove_session()
        self._storage.engine.dispose()

    def _connect(self) -> sqlite3.Connection:
        return sqlite3.connect(self._path, timeout=60, check_same_thread=False)

    def _open_study(self) -> None:
        self._study = optuna.create_study(
            storage=self._storage, study_name=self._name, direction="minimize", load_if_exists=True
        )
        if "format" not in self._study.user_attrs:
            self._study.set_user_attr("format", FORMAT)

    def _rewrite(self) -> None:
        optuna.delete_study(study_name=self._name, storage=self._storage)
        self._open_study()
        self._stored = []
        self._study.add_trials(self._trials)

    def _distribution(self, parameter: Parameter, values: Configuration) -> BaseDistribution:
        if parameter.values:
            return CategoricalDistribution(parameter.values)
        # A starting configuration may lie outside the tuning range.
        low, *_, high = sorted(
            [*self._encoding.bounds(parameter, values), cast(float, values[parameter.name])]
        )
        log = parameter.log and parameter.legal_range[0] > 0 if parameter.limits else parameter.log
        if parameter.kind == "integer":
            return IntDistribution(int(low), int(high), log=log)
        return FloatDistribution(low, high, log=log)

    @contextmanager
    def _access(self) -> Iterator[None]:
        """Keep Optuna quiet, and explain a failure of the file."""
        verbosity = optuna.logging.get_verbosity()
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        try:
            yield
        except (
            SQLAlchemyError,
            sqlite3.Error,
            optuna.exceptions.OptunaError,
            OSError,
            RuntimeError,
        ) as error:
            cause = error.__cause__ or error
            raise TuningError(
                f"{self._path}: cannot use the Optuna storage: {str(cause).splitlines()[0]}. "
                "If the disk has room and the folder is writable, delete that file; no run is lost with it."
            ) from error
        finally:
            optuna.logging.set_verbosity(verbosity)


def _content(trial: FrozenTrial) -> tuple:
    return trial.state, trial.params, trial.distributions, trial.intermediate_values, trial.user_attrs
