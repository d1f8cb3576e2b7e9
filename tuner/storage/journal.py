"""Optuna's journal files, in which folders of format 2 may hold their trials."""

from collections.abc import Callable
from pathlib import Path

import optuna
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend

from tuner.storage.database import Database
from tuner.storage.stored_study import StoredStudy


def absorb(journal: Path, database: Database, warn: Callable[[str], None]) -> None:
    """Copy the studies of a `journal` into the `database`, and delete it unless that failed."""
    problems: list[str] = []
    with database.explained():
        source = JournalStorage(JournalFileBackend(str(journal)))
        for name in optuna.get_all_study_names(source):
            trials = optuna.load_study(study_name=name, storage=source).get_trials(deepcopy=False)
            StoredStudy(database, name, problems.append).update(trials, last=True)
        if problems:
            warn(problems[0])
        else:
            journal.unlink()
