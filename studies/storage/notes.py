"""The notes that let an interrupted tuning skip its earlier fits."""

import sqlite3
from collections.abc import Iterator, MutableMapping

TABLE = "CREATE TABLE notes (tuning TEXT, name TEXT, note BLOB NOT NULL, PRIMARY KEY (tuning, name))"


class Notes(MutableMapping[str, bytes]):
    """Those of one `tuning`. A change is committed with the store's next write, such as that of a run."""

    def __init__(self, db: sqlite3.Connection, tuning: str) -> None:
        self._db, self._tuning = db, tuning

    def __getitem__(self, name: str) -> bytes:
        query = "SELECT CAST(note AS BLOB) FROM notes WHERE tuning = ? AND name = ?"
        if (row := self._db.execute(query, (self._tuning, name)).fetchone()) is None:
            raise KeyError(name)
        return row[0]

    def __setitem__(self, name: str, note: bytes) -> None:
        self._db.execute("INSERT OR REPLACE INTO notes VALUES (?, ?, ?)", (self._tuning, name, note))

    def __delitem__(self, name: str) -> None:
        self._db.execute("DELETE FROM notes WHERE tuning = ? AND name = ?", (self._tuning, name))

    def __iter__(self) -> Iterator[str]:
        rows = self._db.execute("SELECT name FROM notes WHERE tuning = ?", (self._tuning,)).fetchall()
        return (name for (name,) in rows)

    def __len__(self) -> int:
        return len(list(iter(self)))
