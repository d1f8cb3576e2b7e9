"""The lock that gives a folder one writer, and the file systems on which there are no locks."""

import os
import sqlite3
import uuid
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import quote

from studies.model.errors import StudyError
from studies.model.files import PARTIAL_SUFFIX
from studies.storage.damage import DAMAGE_CODES

LOCK_FILE = ".lock"
WAIT_SECONDS = 0.5

# SQLite reports "no locks available" as a busy database, and "not supported" as a fault of the disk.
_UNSUPPORTED = (sqlite3.SQLITE_IOERR_LOCK, sqlite3.SQLITE_IOERR_RDLOCK, sqlite3.SQLITE_PERM)


def connect(path: Path, mode: str, timeout: float) -> sqlite3.Connection:
    """Open a database in one of SQLite's modes. Unlike `Path.as_uri`, this also names a Windows share."""
    name = quote(os.fsencode(path.resolve().as_posix()), safe="/:")
    address = f"file://{name if name.startswith('/') else f'/{name}'}?mode={mode}"
    return sqlite3.connect(address, uri=True, timeout=timeout)


def hold(folder: Path) -> sqlite3.Connection:
    """An open transaction on an empty database: a portable lock that ends with its process."""
    try:
        return _exclusive(folder / LOCK_FILE, WAIT_SECONDS)
    except sqlite3.Error as error:
        _explain_if_unsupported(error, folder)
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise StudyError(f"{folder} is in use by another paretune process") from None
        if error.sqlite_errorcode in DAMAGE_CODES:
            raise StudyError(f"{folder / LOCK_FILE} is damaged. Delete it: it holds no data") from None
        raise


def is_running(folder: Path) -> bool:
    """Whether a process is writing to the folder."""
    error = _reading_error(folder / LOCK_FILE, 0)
    return error is not None and error.sqlite_errorcode == sqlite3.SQLITE_BUSY


def require_locks(database: Path) -> None:
    """Refuse to read where there are no locks, and not wait for one as if a writer had it."""
    if error := _reading_error(database, WAIT_SECONDS):
        _explain_if_unsupported(error, database.parent)


def _exclusive(path: Path, timeout: float) -> sqlite3.Connection:
    connection = connect(path, "rwc", timeout)
    try:
        connection.execute("PRAGMA journal_mode = MEMORY")
        connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def _reading_error(path: Path, timeout: float) -> sqlite3.DatabaseError | None:
    try:
        with closing(connect(path, "ro", timeout)) as connection:
            connection.execute("PRAGMA schema_version")
    except sqlite3.DatabaseError as error:
        return error
    return None


def _explain_if_unsupported(error: sqlite3.Error, folder: Path) -> None:
    code = getattr(error, "sqlite_errorcode", None)
    if code in _UNSUPPORTED or (code == sqlite3.SQLITE_BUSY and _is_new_file_busy(folder)):
        raise StudyError(
            f"{folder} is on a file system that does not support file locks, which the run store needs. "
            "Use a folder on a local disk, or have the file system mounted with locks (NFS: a running lock "
            "service; Lustre: flock). A study's folder can be copied there whole."
        ) from None


def _is_new_file_busy(folder: Path) -> bool:
    """No other process can hold a lock on a file that it has never heard of."""
    probe = folder / f".{uuid.uuid4().hex}{PARTIAL_SUFFIX}"
    try:
        _exclusive(probe, 0).close()
    except sqlite3.Error as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    finally:
        with suppress(OSError):
            probe.unlink()
    return False
