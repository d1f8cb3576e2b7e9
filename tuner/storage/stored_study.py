"""Copying a tuning's ended trials into a storage that Optuna's tools can open."""

import math
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import closing

import optuna
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial

from tuner.experiments import TuningError
from tuner.history.tuning_study import CONFIGURATION
from tuner.storage import sqlite_trials
from tuner.storage.database import Database

FORMAT = 2
PAUSE_SECONDS = 2
"""An SQLite file is written at most this often, since each write waits for the disk."""


class StoredStudy:
    """One study in a `database`. It gets ended trials only, so none is left RUNNING.

    A resumed tuning repeats its trials in order. Those already stored are skipped, and stored ones that turn
    out to differ are replaced. A study with any trial that no tuning made is never written to.

    Errors that come once it is open go to `warn`. It is then left alone until the last update.
    """

    def __init__(self, database: Database, name: str, warn: Callable[[str], None] = warnings.warn) -> None:
        self._database, self._name, self._warn = database, name, warn
        self._trials: Sequence[FrozenTrial] = ()
        self._next_write, self._is_last = 0.0, False
        with database.explained():
            self._open()

    def update(self, trials: Sequence[FrozenTrial], *, last: bool = False) -> None:
        """Store the new ones of all `trials`. With the `last`, drop what an earlier, longer tuning left."""
        self._trials, self._is_last, has_failed = trials, last, self._next_write == math.inf
        if not last and (len(trials) == self._checked or time.monotonic() < self._next_write):
            return
        try:
            with self._database.explained():
                if has_failed:
                    self._open()
                self._write()
            self._next_write = time.monotonic() + PAUSE_SECONDS if self._database.path else 0
        except TuningError as error:
            self._next_write = math.inf
            if not has_failed:
                self._warn(f"{error} The tuning goes on without it, and no run is lost.")

    def flush(self) -> None:
        """Store what is left."""
        if self._next_write < math.inf and not self._is_last:
            self._next_write = 0
            self.update(self._trials)

    def _open(self) -> None:
        database, self._checked = self._database, 0
        self._study = optuna.create_study(
            storage=database.storage, study_name=self._name, direction="minimize", load_if_exists=True
        )
        if database.has_known_schema:
            with closing(database.connect()) as connection:
                self._found = sqlite_trials.stored_digests(connection, self._name)
        else:
            self._found = list(map(sqlite_trials.digest, self._study.get_trials(deepcopy=False)))
        self._refuse_if_foreign()
        if self._study.user_attrs.get("format") != FORMAT:
            self._study.set_user_attr("format", FORMAT)

    def _refuse_if_foreign(self) -> None:
        study = self._study
        if self._found and "format" not in study.user_attrs:
            is_foreign = True
        elif self._database.has_known_schema:
            with closing(self._database.connect()) as connection:
                is_foreign = sqlite_trials.any_lacks(connection, self._name, CONFIGURATION)
        else:
            is_foreign = any(
                CONFIGURATION not in each.user_attrs for each in study.get_trials(deepcopy=False)
            )
        if is_foreign or study.directions != [StudyDirection.MINIMIZE]:
            raise TuningError(
                f"{self._database.name}: the Optuna study {self._name!r} holds work that paretune did not "
                "make, so it is left as it is. Use another name or another storage."
            )

    def _write(self) -> None:
        trials, database = self._trials, self._database
        pairs = zip(self._found[self._checked :], trials[self._checked :], strict=False)
        differs = any(old != sqlite_trials.digest(new) for old, new in pairs)
        is_stale = differs or (self._is_last and len(self._found) > len(trials))
        first = 0 if is_stale else max(self._checked, len(self._found))
        if is_stale or database.has_known_schema:
            self._refuse_if_foreign()
        if database.has_known_schema:
            with closing(database.connect()) as connection:
                sqlite_trials.replace_from(connection, self._name, first, trials[first:])
            self._found = [] if is_stale else self._found
        else:
            if is_stale:
                attrs = self._study.user_attrs
                optuna.delete_study(study_name=self._name, storage=database.storage)
                self._open()
                for key, value in attrs.items():
                    self._study.set_user_attr(key, value)
            self._study.add_trials(trials[first:])
        self._checked = len(trials)
