"""Repeating a stored run."""

from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from instances import Instance
from solvers import Budget
from studies.model.documents import MANIFEST, Rosters, jobs_document, split_document
from studies.model.errors import InputError, StudyError
from studies.model.fronts import unpack
from studies.model.runs import RunKey, RunRequest, StoredRun
from studies.running.execution import execute
from studies.storage.folder import read_folder
from studies.storage.store import RunStore
from studies.targets.built_in import BuiltIn


class Replay(NamedTuple):
    """A run that came out the same twice."""

    name: str
    evaluations: int
    points: np.ndarray


def replay_run(folder: str | Path, run: int | str) -> Replay:
    """Repeat a stored run of a built-in solver for as many evaluations. StudyError if its front differs.

    Args:
        folder: The study's folder.
        run: An id from `list_runs`, or "SIZE/INSTANCE/SOLVER/RUN" as in the columns of results.csv.
    """
    with read_folder(Path(folder)) as store:
        stored = _find(store, str(run), folder)
        name, result = stored.key.name, stored.result
        if result.error is not None:
            raise InputError(f"run {name} failed, so it has no front to confirm: {result.error}")
        if not stored.solver or result.fronts is None or result.evaluations is None:
            raise InputError(f"run {name} is of your own solver. Only built-in solvers can be replayed")
        instance = _jobs(store, stored.key)
        points = unpack(result.fronts).points
    budget = Budget(evaluations=result.evaluations)
    again = execute(
        RunRequest(stored.key, BuiltIn(stored.solver), instance, stored.parameters, stored.seed, budget)
    )
    if again.fronts is None:
        raise StudyError(f"run {name} failed this time: {again.error}")
    if not np.array_equal(unpack(again.fronts).points, points):
        raise StudyError(f"run {name} gave a different front. Was it made by another release of paretune?")
    return Replay(name, result.evaluations, points)


def _find(store: RunStore, run: str, folder: str | Path) -> StoredRun:
    """Where a name fits several runs, the one in the report."""
    found = store.find(run)
    if not found:
        raise InputError(f"{folder} has no run {run!r}. For a list: paretune status {folder} --runs")
    manifest = store.get(MANIFEST)
    if manifest and (comparison := manifest.comparison):
        for run_found, entry in product(found, comparison.entries):
            key = run_found.key
            in_report = entry.tuned_at is None and key.number <= comparison.runs
            if in_report and entry.key(key.instance, key.number, comparison.runs) == key:
                return run_found
    return found[-1]


def _jobs(store: RunStore, key: RunKey) -> Instance:
    """The jobs that a stored run was made on."""
    rosters = store.get(split_document(key.size)) or Rosters()
    for entry in rosters.tune + rosters.compare:
        if entry.name == key.instance and (jobs := store.get(jobs_document(entry.digest))):
            return Instance(entry.name, **jobs)
    raise StudyError(f"the store no longer has the instance of run {key.name}")
