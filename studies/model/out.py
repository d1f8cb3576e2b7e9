"""An output folder: the names in it, and whether it can be written."""

import os
from pathlib import Path

from studies.model.errors import InputError

STORE_FILE = "runs.sqlite"
CONFIGS_FILE = "configs.json"
OPTUNA_FILE = "optuna.sqlite"
JOURNAL_FILE = "optuna.journal"
TEST_FILE, ELITES_FILE, ONLY_TEST_FILE = TEST_FILES = "test.csv", "elites.csv", "only-test.csv"
OUTPUTS = (
    *(CONFIGS_FILE, OPTUNA_FILE, JOURNAL_FILE),
    *("results.csv", "verdicts.csv", "answer.csv", "report.html", "figures", "tables", "fronts"),
)


def check_folder(out: Path) -> None:
    """Refuse `out` unless it is a writable folder, or can become one. Creates nothing."""
    nearest = next(path for path in (out, *out.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{out} cannot be the output folder, because {nearest} is not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{out} cannot be the output folder, because {nearest} is not writable")


def is_output(path: Path) -> bool:
    """Whether some study wrote this file into its folder."""
    path = path.absolute()
    return any(
        place.name.removesuffix("-journal") in (*OUTPUTS, STORE_FILE, *TEST_FILES)
        and place.with_name(STORE_FILE).exists()
        for place in (path, *path.parents)
    )
