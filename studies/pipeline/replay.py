"""Repeating a stored run."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from solvers import Budget
from studies.errors import InputError, StudyError
from studies.pipeline.admission import stored_instance
from studies.running.requests import RunRequest, execute
from studies.storage.folder import read_folder
from studies.storage.fronts import unpack
from studies.storage.records import StoredRun
from studies.storage.store import OUTLINE, RunStore


class Replay(NamedTuple):
    """A run that came out the same twice."""

    name: str
    evaluations: int
    points: np.ndarray


def replay_run(folder: str | Path, run: int | str) -> Replay:
    """Repeat a stored run of a built-in solver for as many evaluations. StudyError if its front differs.

    `run` is an id from `list_runs`, or "SIZE/INSTANCE/SOLVER/RUN" as in the columns of results.csv.
    """
    with read_folder(Path(folder)) as store:
        stored = _find(store, str(run), folder)
        name, result = stored.key.name, stored.result
        if result.fronts is None:
            raise InputError(f"run {name} failed, so it has no front to confirm: {result.error}")
        if not stored.solver or result.evaluations is None:
            raise InputError(f"run {name} is of your own solver. Only built-in solvers can be replayed")
        instance = stored_instance(store, stored.key.size, stored.key.instance)
        points = unpack(result.fronts).points
    budget = Budget(evaluations=result.evaluations)
    again = execute(RunRequest(stored.key, stored.solver, instance, stored.parameters, stored.seed, budget))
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
    lineup = {(one["label"], one["size"], one["variant"]) for one in store.get(OUTLINE, {}).get("lineup", ())}
    return next((one for one in found if (one.key.label, one.key.size, one.key.variant) in lineup), found[-1])
