"""One Optuna study in an SQLite file, written a batch of ended trials at a time."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import optuna
from optuna.distributions import distribution_to_json
from optuna.trial import FrozenTrial
from sqlalchemy.exc import SQLAlchemyError

from tuner.experiments import TuningError

FORMAT = 1
KNOWN_SCHEMA = "v3.2.0.a"
"""Optuna takes some 20 ms to add a trial, so tables of this layout are filled directly."""


class StoredStudy:
    """Appends in transactions, so that no trial is ever left RUNNING or half written.

    A resumed tuning repeats its trials in order. Those already stored are skipped, and a stored study
    that turns out to differ is replaced.
    """

    def __init__(self, path: Path, name: str) -> None:
        self._path, self._name = path, name
        self._trials: list[FrozenTrial] = []
        with self._access():
            path.parent.mkdir(parents=True, exist_ok=True)
            # The file is opened by `creator`, since a URL cannot spell every path.
            self._storage = optuna.storages.RDBStorage(
                "sqlite:///optuna", engine_kwargs={"creator": self._connect}
            )
            self._direct = self._storage.get_current_version() == KNOWN_SCHEMA
            self._open()

    def append(self, trials: Sequence[FrozenTrial], *, last: bool = False) -> None:
        """Store more trials. With the `last` ones, drop what an earlier, longer tuning left behind."""
        start = len(self._trials)
        self._trials += trials
        found = self._found[start:]
        differs = any(_content(old) != _content(new) for old, new in zip(found, trials, strict=False))
        with self._access():
            if differs or (last and len(found) > len(trials)):
                optuna.delete_study(study_name=self._name, storage=self._storage)
                self._open()
                start = 0
            self._write(max(start, len(self._found)))

    def close(self) -> None:
        """Let go of the file."""
        self._storage.remove_session()
        self._storage.engine.dispose()

    def _connect(self) -> sqlite3.Connection:
        return sqlite3.connect(self._path, timeout=60, check_same_thread=False)

    def _open(self) -> None:
        self._study = optuna.create_study(
            storage=self._storage, study_name=self._name, direction="minimize", load_if_exists=True
        )
        if "format" not in self._study.user_attrs:
            self._study.set_user_attr("format", FORMAT)
        self._study_id = self._storage.get_study_id_from_name(self._name)
        self._found = self._study.get_trials(deepcopy=False)

    def _write(self, start: int) -> None:
        trials = self._trials[start:]
        if not self._direct:
            self._study.add_trials(trials)
        elif trials:
            with closing(self._connect()) as connection, connection:
                for number, trial in enumerate(trials, start):
                    _insert(connection, self._study_id, number, trial)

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
            cause = str(error.__cause__ or error).partition("\n")[0]
            raise TuningError(
                f"{self._path}: cannot use the Optuna storage: {cause}. "
                "If the disk has room and the folder is writable, delete that file; no run is lost with it."
            ) from error
        finally:
            optuna.logging.set_verbosity(verbosity)


def _content(trial: FrozenTrial) -> tuple:
    return trial.state, trial.params, trial.distributions, trial.intermediate_values, trial.user_attrs


def _insert(connection: sqlite3.Connection, study_id: int, number: int, trial: FrozenTrial) -> None:
    ended = f"{trial.datetime_complete:%Y-%m-%d %H:%M:%S.%f}"
    trial_id = connection.execute(
        "INSERT INTO trials (number, study_id, state, datetime_start, datetime_complete) "
        "VALUES (?, ?, ?, ?, ?)",
        (number, study_id, trial.state.name, ended, ended),
    ).lastrowid
    connection.executemany(
        "INSERT INTO trial_params (trial_id, param_name, param_value, distribution_json) VALUES (?, ?, ?, ?)",
        [
            (trial_id, name, domain.to_internal_repr(trial.params[name]), distribution_to_json(domain))
            for name, domain in trial.distributions.items()
        ],
    )
    connection.executemany(
        "INSERT INTO trial_values (trial_id, objective, value, value_type) VALUES (?, 0, ?, 'FINITE')",
        [(trial_id, value) for value in trial.values or ()],
    )
    connection.executemany(
        "INSERT INTO trial_intermediate_values (trial_id, step, intermediate_value, intermediate_value_type) "
        "VALUES (?, ?, ?, 'FINITE')",
        [(trial_id, step, value) for step, value in trial.intermediate_values.items()],
    )
    connection.executemany(
        'INSERT INTO trial_user_attributes (trial_id, "key", value_json) VALUES (?, ?, ?)',
        [(trial_id, key, json.dumps(value)) for key, value in trial.user_attrs.items()],
    )
