"""Copying a tuning's ended trials into a storage that Optuna's tools can open."""

import sqlite3
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from os import PathLike
from pathlib import Path

import optuna
from optuna.storages import BaseStorage, JournalStorage
from optuna.storages.journal import JournalFileBackend
from optuna.trial import FrozenTrial

from tuner import sqlite_trials
from tuner.experiments import TuningError

FORMAT = 2
PAUSE_SECONDS = 2
"""An SQLite file is written at most this often, since each write waits for the disk."""


class SqliteFile:
    """Optuna's storage in the file `path`, which is opened directly, since a URL cannot spell every path.

    If there is a `warn`, it gets the errors that come once a tuning is under way, and the tuning goes on.
    """

    def __init__(self, path: str | PathLike[str], warn: Callable[[TuningError], None] | None = None) -> None:
        self.path, self.warn = Path(path), warn
        with explained(path):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self.storage = optuna.storages.RDBStorage(
                "sqlite:///optuna", engine_kwargs={"creator": self.connect}
            )
            self.has_known_schema = self.storage.get_current_version() == sqlite_trials.SCHEMA

    def connect(self) -> sqlite3.Connection:
        """A new connection."""
        return sqlite3.connect(self.path, timeout=60, check_same_thread=False)

    def absorb(self, journal: Path) -> None:
        """Copy the studies of an Optuna journal, which a folder of format 2 may hold, and delete it."""
        with explained(journal):
            source = JournalStorage(JournalFileBackend(str(journal)))
            for name in optuna.get_all_study_names(source):
                trials = optuna.load_study(study_name=name, storage=source).get_trials(deepcopy=False)
                StoredStudy(self, name).update(trials, last=True)
            journal.unlink()

    def close(self) -> None:
        """Let go of the file."""
        self.storage.remove_session()
        self.storage.engine.dispose()


class StoredStudy:
    """One study in a storage, or in an SQLite file. It gets ended trials only, so none is left RUNNING.

    A resumed tuning repeats its trials in order. Those already stored are skipped, and a stored study
    that turns out to differ is replaced.
    """

    def __init__(self, storage: str | PathLike[str] | SqliteFile | BaseStorage, name: str) -> None:
        self._name, self._is_lent = name, isinstance(storage, SqliteFile | BaseStorage)
        self._home = storage if isinstance(storage, SqliteFile | BaseStorage) else SqliteFile(storage)
        self._file = self._home if isinstance(self._home, SqliteFile) else None
        self._storage = self._home.storage if isinstance(self._home, SqliteFile) else self._home
        self._place = self._file.path if self._file else storage
        self._trials: Sequence[FrozenTrial] = ()
        self._checked, self._next_write = 0, 0.0
        with explained(self._place):
            self._open()

    def update(self, trials: Sequence[FrozenTrial], *, last: bool = False) -> None:
        """Store the new ones of all `trials`. With the `last`, drop what an earlier, longer tuning left."""
        self._trials = trials
        if self._file and not last and time.monotonic() < self._next_write:
            return
        try:
            with explained(self._place):
                self._write(last)
            self._next_write = time.monotonic() + PAUSE_SECONDS
        except TuningError as error:
            if not (self._file and self._file.warn):
                raise
            self._file.warn(error)
            self._next_write = float("inf")

    def close(self) -> None:
        """Store what is left, and let go of the file if it was opened here."""
        self._next_write = 0
        self.update(self._trials)
        if self._file and not self._is_lent:
            self._file.close()

    def _open(self) -> None:
        self._study = optuna.create_study(
            storage=self._storage, study_name=self._name, direction="minimize", load_if_exists=True
        )
        if self._study.user_attrs.get("format") != FORMAT:
            self._study.set_user_attr("format", FORMAT)
        if self._file and self._file.has_known_schema:
            with closing(self._file.connect()) as connection:
                self._found = sqlite_trials.stored_digests(connection, self._name)
        else:
            self._found = list(map(sqlite_trials.digest, self._study.get_trials(deepcopy=False)))

    def _write(self, last: bool) -> None:
        trials, file = self._trials, self._file
        pairs = zip(self._found[self._checked :], trials[self._checked :], strict=False)
        differs = any(old != sqlite_trials.digest(new) for old, new in pairs)
        is_stale = differs or (last and len(self._found) > len(trials))
        first = 0 if is_stale else max(self._checked, len(self._found))
        if file and file.has_known_schema:
            with closing(file.connect()) as connection:
                sqlite_trials.replace_from(connection, self._name, first, trials[first:])
            self._found = [] if is_stale else self._found
        else:
            if is_stale:
                optuna.delete_study(study_name=self._name, storage=self._storage)
                self._open()
            self._study.add_trials(trials[first:])
        self._checked = len(trials)


@contextmanager
def quietly() -> Iterator[None]:
    """Keep Optuna from announcing each study."""
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(verbosity)


@contextmanager
def explained(place: object) -> Iterator[None]:
    """Turn a failure of the storage at `place`, whichever library meets it, into a TuningError."""
    try:
        with quietly():
            yield
    except TuningError:
        raise
    except Exception as error:
        cause = str(error.__cause__ or error).partition("\n")[0]
        raise TuningError(
            f"{place}: cannot use the Optuna storage: {cause}. "
            "If the disk has room and the folder is writable, delete that file; no run is lost with it."
        ) from error
