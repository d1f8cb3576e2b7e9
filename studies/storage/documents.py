"""The store's documents: JSON texts, each checked against its type and its checksum."""

import json
import sqlite3
import zlib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from studies.model.documents import Document
from studies.storage.damage import damaged

T = TypeVar("T")

CHECKSUMS = "CREATE TABLE IF NOT EXISTS checksums (name TEXT PRIMARY KEY, format INTEGER, crc INTEGER)"


class Documents:
    """Those of the store at `path`. A checksum holds for one `version` only, since migrations rewrite texts.

    Earlier releases kept no checksums, so their documents are checked by type alone.
    """

    def __init__(self, db: sqlite3.Connection, path: Path, version: int) -> None:
        self._db, self._path, self._version = db, path, version
        self._has_checksums = bool(db.execute("PRAGMA table_info(checksums)").fetchall())

    def get(self, document: Document[T]) -> T | None:
        """The content of a document, if it is there."""
        query = "SELECT CAST(json AS BLOB) FROM documents WHERE name = ?"
        if (row := self._db.execute(query, (document.name,)).fetchone()) is None:
            return None
        content = parse(row[0], document.kind, self._path, f"its document {document.name}")
        if self._checksum(document.name) not in (None, zlib.crc32(row[0])):
            raise damaged(self._path, f"its document {document.name} has changed since it was written")
        return content

    def put(self, documents: Mapping[Document[Any], Any]) -> None:
        """Store all of these documents or none of them."""
        with self._db:
            for document, content in documents.items():
                name, text = document.name, json.dumps(_adapter(document.kind).dump_python(content))
                self._db.execute("INSERT OR REPLACE INTO documents VALUES (?, ?)", (name, text))
                self._db.execute(CHECKSUMS)
                row = name, self._version, zlib.crc32(text.encode())
                self._db.execute("INSERT OR REPLACE INTO checksums VALUES (?, ?, ?)", row)
        self._has_checksums |= bool(documents)

    def _checksum(self, name: str) -> int | None:
        query = "SELECT crc FROM checksums WHERE name = ? AND format = ?"
        row = self._db.execute(query, (name, self._version)).fetchone() if self._has_checksums else None
        return row and row[0]


def parse(text: str | bytes, kind: Any, path: Path, subject: str) -> Any:
    """The value of that `kind` in a JSON `text`. If there is none, that `subject` of the store is damaged."""
    try:
        content = json.loads(text)
    except (ValueError, TypeError, RecursionError) as error:
        raise damaged(path, f"{subject} is not JSON: {error}") from error
    try:
        return _adapter(kind).validate_python(content)
    except (ValueError, LookupError, TypeError, AttributeError, RuntimeError) as error:
        raise damaged(path, f"{subject} has not the form it should: {_fault(error)}") from error


def _fault(error: Exception) -> str:
    if not isinstance(error, ValidationError):
        return f"{error} is missing" if isinstance(error, KeyError) else str(error)
    first = error.errors()[0]
    place = ".".join(map(str, first["loc"]))
    return f"{place}: {first['msg']}" if place else first["msg"]


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
