"""A store that can no longer be trusted."""

import sqlite3
from pathlib import Path

from studies.model.errors import StudyError

DAMAGE_CODES = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def damaged(path: Path, cause: object) -> StudyError:
    """The error for a file that can no longer be trusted."""
    return StudyError(
        f"{path} is damaged ({cause}). It was left as it is. Restore it from a copy, or use another folder."
    )
