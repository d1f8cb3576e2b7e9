"""The run store: one SQLite file that only the coordinating process writes.

It uses SQLite's rollback journal, which, unlike a write-ahead log, is safe on network file systems and
leaves a single file at rest. Every write is a transaction, so a kill loses at most the last one.
"""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, TypeVar

from solvers.space import Value
from studies.model.documents import Document, retried_document
from studies.model.errors import InputError
from studies.model.runs import INFEASIBLE, MACHINE, TUNE, RunKey, RunResult, Size, StoredRun, stage_of
from studies.storage.damage import damaged
from studies.storage.documents import Documents, parse
from studies.storage.locks import connect
from studies.storage.migration import NEW_COLUMNS, migrate
from studies.storage.notes import TABLE as NOTES_TABLE
from studies.storage.notes import Notes

FORMAT = 5
APPLICATION_ID = int.from_bytes(b"PrTn")
BUSY_SECONDS = 600

T = TypeVar("T")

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
    points_per_order REAL, host TEXT, processor TEXT, {", ".join(NEW_COLUMNS)}, notice TEXT,
    UNIQUE (phase, label, size, variant, instance, number)
);
CREATE TABLE fronts (run INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE, packed BLOB NOT NULL);
{NOTES_TABLE};
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT};
COMMIT;
"""
KEY_COLUMNS = ", ".join(RunKey._fields)
IS_KEY = " AND ".join(f"{column} = ?" for column in RunKey._fields)
RESULT_COLUMNS = ", ".join(RunResult._fields[1:])
RUN_COLUMNS = f"{KEY_COLUMNS}, solver, parameters, seed, {RESULT_COLUMNS}"
INSERT_RUN = f"INSERT INTO runs ({RUN_COLUMNS}) VALUES ({', '.join('?' * len(RUN_COLUMNS.split(',')))})"


class RunStore:
    """Runs, and the documents that describe them. Open one with `studies.storage.folder`."""

    def __init__(self, connection: sqlite3.Connection, path: Path) -> None:
        self._db, self._path = connection, path
        self._documents = Documents(connection, path, FORMAT)

    def get(self, document: Document[T]) -> T | None:
        """The content of a document, if it is there."""
        return self._documents.get(document)

    def put(self, documents: Mapping[Document[Any], Any]) -> None:
        """Store all of these documents or none of them."""
        self._documents.put(documents)

    def add(self, runs: Iterable[StoredRun]) -> None:
        """Store all of these runs or none of them."""
        with self._db:
            for run in runs:
                row = (*run.key, run.solver, json.dumps(run.parameters), run.seed, *run.result[1:])
                number = self._db.execute(INSERT_RUN, row).lastrowid
                if run.result.fronts is not None:
                    self._db.execute("INSERT INTO fronts VALUES (?, ?)", (number, run.result.fronts))

    def amend(self, key: RunKey, result: RunResult) -> None:
        """Complete the result of a run that had no cost yet."""
        columns = ", ".join(f"{column} = ?" for column in RunResult._fields[1:])
        with self._db:
            self._db.execute(f"UPDATE runs SET {columns} WHERE {IS_KEY}", (*result[1:], *key))

    def notes(self, label: str, size: Size, repeat: int) -> Notes:
        """The notes of one tuning."""
        return Notes(self._db, json.dumps([label, size, repeat]))

    def result(self, key: RunKey, *, fronts: bool = True) -> RunResult | None:
        """What came of a run, if it has been made."""
        packed = "(SELECT packed FROM fronts WHERE run = id)" if fronts else "NULL"
        row = self._db.execute(f"SELECT {packed}, {RESULT_COLUMNS} FROM runs WHERE {IS_KEY}", key).fetchone()
        return row and RunResult(*row)

    def runs(self, phase: str, label: str, size: Size) -> list[StoredRun]:
        """The runs of one solver at one size, with their fronts."""
        return self._select("phase = ? AND label = ? AND size = ?", phase, label, size)

    def tuning_runs(
        self, label: str, size: Size, repeat: int, last_number: int | None = None
    ) -> Iterator[tuple[RunKey, dict[str, Any], int]]:
        """The key, parameters and seed of a tuning's runs, in order. They are read one by one."""
        query = (
            "SELECT id FROM runs WHERE phase = ? AND label = ? AND size = ? AND repeat = ? "
            "AND number <= ifnull(?, number) ORDER BY number, id"
        )
        for run in self._db.execute(query, (TUNE, label, size, repeat, last_number)).fetchall():
            *key, parameters, seed = self._db.execute(
                f"SELECT {KEY_COLUMNS}, parameters, seed FROM runs WHERE id = ?", run
            ).fetchone()
            yield RunKey(*key), self._parameters(parameters), seed

    def configurations(self, label: str, size: Size, repeat: int) -> list[tuple[dict[str, Any], int, int]]:
        """What a tuning tried, in order: the parameters, their runs, and how many of those failed."""
        query = (
            "SELECT parameters, count(*), count(error) FROM runs WHERE phase = ? AND label = ? AND size = ? "
            "AND repeat = ? GROUP BY parameters ORDER BY min(number)"
        )
        rows = self._db.execute(query, (TUNE, label, size, repeat))
        return [(self._parameters(parameters), runs, failed) for parameters, runs, failed in rows]

    def count(self, phase: str, label: str, size: Size, repeat: int) -> int:
        """How many runs one race of a solver has made."""
        query = "SELECT count(*) FROM runs WHERE phase = ? AND label = ? AND size = ? AND repeat = ?"
        return self._db.execute(query, (phase, label, size, repeat)).fetchone()[0]

    def find(self, name: str) -> list[StoredRun]:
        """The runs, oldest first, that have this id or this `RunKey.name`."""
        condition = "CAST(id AS TEXT) = ? OR size || '/' || instance || '/' || label || '/' || number = ?"
        return self._select(f"{condition} ORDER BY id", name, name)

    def index(self) -> Iterator[tuple[int, RunKey, RunResult]]:
        """Every run's id, key and result, without its fronts."""
        query = f"SELECT id, {KEY_COLUMNS}, {RESULT_COLUMNS} FROM runs ORDER BY id"
        for row in self._db.execute(query).fetchall():
            yield row[0], RunKey(*row[1:8]), RunResult(None, *row[8:])

    def groups(self) -> set[tuple[str, str, Size]]:
        """Each (stage, label, size) that has a successful run."""
        rows = self._db.execute("SELECT DISTINCT phase, label, size FROM runs WHERE error IS NULL")
        return {(stage_of(phase), label, size) for phase, label, size in rows}

    def built_in_labels(self) -> set[str]:
        """The labels that stand for built-in solvers."""
        return {label for (label,) in self._db.execute("SELECT DISTINCT label FROM runs WHERE solver != ''")}

    def forget_failures(
        self, phase: str, label: str, size: Size, repeat: int | None = None, *, after: int = 0
    ) -> None:
        """Delete a solver's failed runs at one size `after` that number, so that they are made again."""
        condition = "phase = ? AND label = ? AND size = ? AND repeat = ifnull(?, repeat) AND number > ?"
        with self._db:
            self._db.execute(
                f"DELETE FROM runs WHERE error IS NOT NULL AND {condition}",
                (phase, label, size, repeat, after),
            )

    def retry_failures(self, phase: str, label: str, size: Size) -> None:
        """Delete failed runs on test instances, except infeasible ones, and count the solver's own."""
        runs = "FROM runs WHERE phase = ? AND label = ? AND size = ? AND failure != ?"
        given, document = (phase, label, size, INFEASIBLE), retried_document(label, size)
        (own,) = self._db.execute(f"SELECT count(*) {runs} AND failure != ?", (*given, MACHINE)).fetchone()
        self._db.execute(f"DELETE {runs}", given)
        self.put({document: (self.get(document) or 0) + own} if own else {})  # which commits both

    def _parameters(self, text: str) -> dict[str, Value]:
        return parse(text, dict[str, Value], self._path, "the list of a run's parameters")

    def _select(self, condition: str, *values: object) -> list[StoredRun]:
        query = f"SELECT packed, {RUN_COLUMNS} FROM runs LEFT JOIN fronts ON run = id WHERE {condition}"
        return [
            StoredRun(
                RunKey(*row[1:8]), row[8], self._parameters(row[9]), row[10], RunResult(row[0], *row[11:])
            )
            for row in self._db.execute(query, values).fetchall()
        ]


@contextmanager
def open_store(path: Path, *, write: bool) -> Iterator[RunStore]:
    """The store at `path`. For writing, it is checked for damage first, or created if need be.

    A writer migrates a store of an earlier format. A reader leaves it as it is, and gets a migrated copy.
    """
    # Even a reader asks for write access: only then can it roll back what a killed writer left.
    with closing(connect(path, "rwc" if write else "rw", BUSY_SECONDS)) as connection:
        if connection.execute("SELECT count(*) FROM sqlite_master").fetchone() == (0,):
            if not write:
                raise InputError(f"{path.parent} holds no runs yet")
            connection.executescript(SCHEMA)
        version = _checked_format(connection, path)
        if write and (problem := connection.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise damaged(path, problem.splitlines()[-1])
        with closing(sqlite3.connect(":memory:")) as copy:
            if version < FORMAT and not write:
                connection.backup(copy)
                connection = copy
            if version < FORMAT:
                _migrate(connection, path, version)
            connection.execute("PRAGMA foreign_keys = ON")
            yield RunStore(connection, path)


def _migrate(connection: sqlite3.Connection, path: Path, version: int) -> None:
    try:
        migrate(connection, version)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise damaged(path, "one of its documents has not the form it should") from error


def _checked_format(connection: sqlite3.Connection, path: Path) -> int:
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise InputError(f"{path} is not a run store of paretune. Use another folder.")
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT:
        raise InputError(f"{path} has format {version}, from a newer release. Upgrade paretune to use it.")
    return version
