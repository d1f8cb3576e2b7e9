"""An Optuna storage, however it was named, and its failures as clear errors."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from typing import Any

import optuna
from optuna.storages import BaseStorage, RDBStorage

from tuner.experiments import TuningError
from tuner.storage import sqlite_trials
from tuner.storage.address import sqlite_file, without_passwords

CONNECT_SECONDS = 10


class Database:
    """The storage at `place`: an SQLite file, a URL, or one of Optuna's objects.

    A file is opened directly, since a URL cannot spell every path. Without `create`, a server that has
    no tables of Optuna gets none.

    Attributes:
        path: The file, if it is one.
        name: What messages call it. It has no password.
        has_known_schema: Whether its rows may be written directly.
    """

    def __init__(self, place: str | PathLike[str] | BaseStorage, *, create: bool = True) -> None:
        self._is_lent = isinstance(place, BaseStorage)
        self.path, self.has_known_schema = (
            None if isinstance(place, BaseStorage) else sqlite_file(place),
            False,
        )
        self.name = type(place).__name__ if self._is_lent else str(self.path or without_passwords(str(place)))
        # Text before an @ that is left unescaped in a password passes for the host, which errors then quote.
        self._secrets = [] if self._is_lent or self.path else str(place).split("@")[1:-1]
        with self.explained():
            self.storage: Any = place if self._is_lent else self._open(str(place), create)

    def connect(self) -> sqlite3.Connection:
        """A new connection to the file."""
        assert self.path is not None
        return sqlite3.connect(self.path, timeout=60, check_same_thread=False)

    def close(self) -> None:
        """Let go of the storage, if it was opened here."""
        if not self._is_lent:
            self.storage.remove_session()
            self.storage.engine.dispose()

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Turn a failure of the storage, whichever library meets it, into a TuningError."""
        try:
            with quietly():
                yield
        except TuningError:
            raise
        except Exception as error:
            cause = error.__cause__ or error
            text = without_passwords(" ".join(str(cause).partition("\n")[0].split())).rstrip(".")
            if self._secrets:
                text = "its URL has more than one @. In a password, write %40 for it"
            if isinstance(cause, ImportError):
                text += ". Install the database's driver, such as with: pip install 'psycopg[binary]'"
            raise TuningError(f"{self.name}: cannot use the Optuna storage: {text}.") from None

    def _open(self, url: str, create: bool) -> RDBStorage:
        if self.path is None:
            is_server = url.startswith(("postgresql:", "postgresql+psycopg", "mysql"))
            waits = {"connect_timeout": CONNECT_SECONDS} if is_server and "connect_timeout" not in url else {}
            return RDBStorage(
                url,
                engine_kwargs={"connect_args": waits, "pool_pre_ping": True},
                skip_table_creation=not create,
            )
        self.path.parent.mkdir(parents=True, exist_ok=True)
        storage = RDBStorage("sqlite:///optuna", engine_kwargs={"creator": self.connect})
        self.has_known_schema = storage.get_current_version() == sqlite_trials.SCHEMA
        return storage


@contextmanager
def quietly() -> Iterator[None]:
    """Keep Optuna from announcing each study."""
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(verbosity)
