"""The run store: one SQLite file that only the coordinating process writes.

It uses SQLite's rollback journal, which, unlike a write-ahead log, is safe on network file systems and
leaves a single file at rest. Every write is a transaction, so a kill loses at most the last one.
"""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from studies.errors import InputError, StudyError
from studies.report.data import Size
from studies.storage.records import RunKey, RunResult, StoredRun

STORE_FILE = "runs.sqlite"
FORMAT = 1
APPLICATION_ID = int.from_bytes(b"PrTn")
BUSY_SECONDS = 600

# Documents that several steps share: the runs to make, what to report on, and who has worked here.
PLAN = "plan"
OUTLINE = "outline"
RELEASES = "releases"

# `size` has no declared type, so that a number of jobs stays a number and a group's name stays text.
# Fronts have a table of their own, so that resuming does not have to page through them.
SCHEMA = f"""
BEGIN;
CREATE TABLE documents (name TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    phase TEXT NOT NULL, label TEXT NOT NULL, size NOT NULL,
    variant TEXT NOT NULL, instance TEXT NOT NULL, number INTEGER NOT NULL,
    solver TEXT NOT NULL, parameters TEXT NOT NULL, seed INTEGER NOT NULL,
    error TEXT, evaluations INTEGER, cpu_seconds REAL, wall_seconds REAL,
    points_per_order REAL, host TEXT, processor TEXT,
    UNIQUE (phase, label, size, variant, instance, number)
);
CREATE TABLE fronts (run INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE, packed BLOB NOT NULL);
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT};
COMMIT;
"""
KEY_COLUMNS = ", ".join(RunKey._fields)
RESULT_COLUMNS = ", ".join(RunResult._fields[1:])
RUN_COLUMNS = f"{KEY_COLUMNS}, solver, parameters, seed, {RESULT_COLUMNS}"
INSERT_RUN = f"INSERT INTO runs ({RUN_COLUMNS}) VALUES ({', '.join('?' * len(RUN_COLUMNS.split(',')))})"


class RunStore:
    """Runs, and named JSON documents that describe them. Open one with `studies.storage.folder`."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection

    def get(self, name: str, default: Any = None) -> Any:
        """The document called `name`."""
        row = self._db.execute("SELECT json FROM documents WHERE name = ?", (name,)).fetchone()
        return default if row is None else json.loads(row[0])

    def put(self, documents: dict[str, Any]) -> None:
        """Store all of these documents, by name, or none of them."""
        rows = [(name, json.dumps(document)) for name, document in documents.items()]
        with self._db:
            self._db.executemany("INSERT OR REPLACE INTO documents VALUES (?, ?)", rows)

    def add(self, runs: Iterable[StoredRun]) -> None:
        """Store all of these runs or none of them."""
        with self._db:
            for run in runs:
                row = (*run.key, run.solver, json.dumps(run.parameters), run.seed, *run.result[1:])
                number = self._db.execute(INSERT_RUN, row).lastrowid
                if run.result.fronts is not None:
                    self._db.execute("INSERT INTO fronts VALUES (?, ?)", (number, run.result.fronts))

    def runs(self, phase: str, label: str, size: Size) -> list[StoredRun]:
        """The runs of one solver at one size, with their fronts."""
        return self._select("phase = ? AND label = ? AND size = ?", phase, label, size)

    def find(self, name: str) -> list[StoredRun]:
        """The runs, oldest first, that have this id or this `RunKey.name`."""
        condition = "CAST(id AS TEXT) = ? OR size || '/' || instance || '/' || label || '/' || number = ?"
        return self._select(f"{condition} ORDER BY id", name, name)

    def index(self) -> Iterator[tuple[int, RunKey, RunResult]]:
        """Every run's id, key and result, without its fronts."""
        query = f"SELECT id, {KEY_COLUMNS}, {RESULT_COLUMNS} FROM runs ORDER BY id"
        for row in self._db.execute(query).fetchall():
            yield row[0], RunKey(*row[1:7]), RunResult(None, *row[7:])

    def groups(self) -> set[tuple[str, str, Size]]:
        """Each (phase, label, size) that has a successful run."""
        return set(self._db.execute("SELECT DISTINCT phase, label, size FROM runs WHERE error IS NULL"))

    def forget_failures(self, phase: str, label: str, size: Size) -> None:
        """Delete the failed runs of one solver at one size, so that they are made again."""
        condition = "error IS NOT NULL AND phase = ? AND label = ? AND size = ?"
        with self._db:
            self._db.execute(f"DELETE FROM runs WHERE {condition}", (phase, label, size))

    def _select(self, condition: str, *values: object) -> list[StoredRun]:
        query = f"SELECT packed, {RUN_COLUMNS} FROM runs LEFT JOIN fronts ON run = id WHERE {condition}"
        return [
            StoredRun(RunKey(*row[1:7]), row[7], json.loads(row[8]), row[9], RunResult(row[0], *row[10:]))
            for row in self._db.execute(query, values).fetchall()
        ]


@contextmanager
def open_store(path: Path, *, write: bool) -> Iterator[RunStore]:
    """The store at `path`. For writing, it is checked for damage first, or created if need be."""
    # Even a reader asks for write access: only then can it roll back what a killed writer left.
    address = f"{path.resolve().as_uri()}?mode={'rwc' if write else 'rw'}"
    with closing(sqlite3.connect(address, uri=True, timeout=BUSY_SECONDS)) as connection:
        if connection.execute("SELECT count(*) FROM sqlite_master").fetchone() == (0,):
            if not write:
                raise InputError(f"{path.parent} holds no runs yet")
            connection.executescript(SCHEMA)
        _check_format(connection, path)
        if write and (problem := connection.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise damaged(path, problem.splitlines()[-1])
        connection.execute("PRAGMA foreign_keys = ON")
        yield RunStore(connection)


def document_name(kind: str, *subject: Size) -> str:
    """The name of one of several documents of a kind."""
    return f"{kind} {json.dumps(subject)}"


def damaged(path: Path, cause: object) -> StudyError:
    """The error for a file that can no longer be trusted."""
    return StudyError(
        f"{path} is damaged ({cause}). It was left as it is. Restore it from a copy, or use another folder."
    )


def _check_format(connection: sqlite3.Connection, path: Path) -> None:
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise InputError(f"{path} is not a run store of paretune. Use another folder.")
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT:
        raise InputError(f"{path} has format {version}, from a newer release. Upgrade paretune to use it.")
