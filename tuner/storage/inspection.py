"""A quick look at an SQLite file of Optuna's, without loading Optuna."""

import sqlite3
from contextlib import closing
from pathlib import Path

_COUNTS = (
    "SELECT study_name, count(number) FROM studies LEFT JOIN trials USING (study_id) GROUP BY study_name"
)


def trial_counts(path: Path) -> dict[str, int] | None:
    """How many trials each study has. None if the file is damaged, or is not Optuna's."""
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=rw", timeout=60, uri=True)) as db:
            if db.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
                return None
            return dict(db.execute(_COUNTS).fetchall())
    except sqlite3.DatabaseError as error:
        if getattr(error, "sqlite_errorname", "").startswith(
            ("SQLITE_BUSY", "SQLITE_CANTOPEN", "SQLITE_READONLY")
        ):
            raise OSError(0, str(error), str(path)) from None
        return None
