"""A study's folder: one writer at a time, any number of readers, and clear errors when storage fails."""

import json
import sqlite3
import zlib
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from studies.model.errors import InputError, StudyError
from studies.model.files import remove_partial_files
from studies.model.out import CONFIGS_FILE, OUTPUTS, STORE_FILE
from studies.storage.damage import DAMAGE_CODES, damaged
from studies.storage.locks import hold, require_locks
from studies.storage.store import RunStore, open_store


@contextmanager
def write_folder(folder: Path, *, expected: Collection[str] = ()) -> Iterator[RunStore]:
    """Create or reopen a study's folder, and hold it against other writers.

    A folder without a store is refused if it has files that a study would write, other than `expected`.
    """
    for place in (folder, *folder.parents):
        if place.exists() and not place.is_dir():
            raise InputError(f"{place} is a file, not a folder")
    found = [name for name in OUTPUTS if name not in expected and (folder / name).exists()]
    if found and not (folder / STORE_FILE).exists():
        raise InputError(f"{folder} already holds {found[0]}, but not {STORE_FILE}. Use another folder.")
    _refuse_emptied_store(folder, found)
    with _storage_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with closing(hold(folder)), open_store(folder / STORE_FILE, write=True) as store:
            remove_partial_files(folder)
            yield store


@contextmanager
def read_folder(folder: Path) -> Iterator[RunStore]:
    """The store of a study that may be running."""
    require_store(folder)
    _refuse_emptied_store(folder, [name for name in OUTPUTS if (folder / name).exists()])
    require_locks(folder / STORE_FILE)
    with _storage_errors(folder), open_store(folder / STORE_FILE, write=False) as store:
        yield store


def require_store(folder: Path) -> None:
    """Refuse a folder that holds no study."""
    if not (folder / STORE_FILE).is_file():
        raise InputError(f"{folder} holds no study: it has no {STORE_FILE}")


def _refuse_emptied_store(folder: Path, outputs: Collection[str]) -> None:
    """SQLite takes an empty file for a new database, but results beside it show that it was not empty."""
    if set(outputs) - {CONFIGS_FILE} and not (folder / STORE_FILE).stat().st_size:
        raise damaged(folder / STORE_FILE, "it is empty")


@contextmanager
def _storage_errors(folder: Path) -> Iterator[None]:
    try:
        yield
    except (zlib.error, json.JSONDecodeError) as error:
        raise damaged(folder / STORE_FILE, error) from error
    except sqlite3.DatabaseError as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if isinstance(error, sqlite3.OperationalError) and not code:  # Python's, not SQLite's
            raise damaged(folder / STORE_FILE, "some of its text is garbled") from error
        if isinstance(error, sqlite3.OperationalError) and code != sqlite3.SQLITE_ERROR:
            raise _unwritable(folder, error) from error
        if code in (*DAMAGE_CODES, sqlite3.SQLITE_ERROR):
            raise damaged(folder / STORE_FILE, error) from error
        raise
    except OSError as error:
        raise _unwritable(error.filename or folder, error.strerror or error) from error


def _unwritable(place: object, cause: object) -> StudyError:
    return StudyError(
        f"cannot write to {place}: {cause}. Is the disk full, or the folder read-only? "
        "The stored runs are intact; once that is put right, the same command goes on."
    )
