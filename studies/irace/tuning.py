"""Tuning a scenario: tune, freeze, then run the winner on the test instances."""

import random
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from solvers.space import Value
from studies.errors import InputError
from studies.files import write_atomic
from studies.irace.calls import LABEL, SIZE, Caller, Phase
from studies.irace.folder import SEED_LIMIT, freeze_scenario, open_scenario
from studies.irace.racing import Racing
from studies.irace.runner import Call
from studies.irace.scenario import Scenario, read_scenario
from studies.running.progress import notify
from studies.storage.folder import OPTUNA_FILE, write_folder
from studies.storage.records import TUNE
from studies.text import csv_text
from tuner import Outcome, Tuned, Tuning, TuningError

TEST = "test"
TEST_FILE = "test.csv"


class Tested(NamedTuple):
    """The winner's cost on one test instance, or else the error."""

    instance: str
    seed: int
    cost: float | None
    error: str | None


@dataclass(frozen=True)
class ScenarioResult:
    """The `best` configuration, its command-line `switches`, the evidence for it, and its `test` runs."""

    best: dict[str, Value]
    switches: str
    seed: int
    tuned: Tuned
    test: list[Tested]


def tune_scenario(
    scenario: str | Path, out: str | Path, *, workers: int | None = None, seed: int | None = None
) -> ScenarioResult:
    """Tune an irace scenario into the folder `out`. Called again, it resumes.

    `workers` and `seed` replace the scenario's `parallel` and `seed`.
    """
    out, task = Path(out), read_scenario(Path(scenario), notify)
    if workers is not None and workers < 1:
        raise InputError(f"workers must be 1 or more, not {workers}")
    task = task if seed is None else replace(task, seed=seed)
    with write_folder(out) as store:
        seed = open_scenario(task, store, out)
        caller = Caller(task.runner, store, workers or task.parallel)
        tuned, winner = _tune(task, seed, caller, out)
        freeze_scenario(task, seed, tuned, store, out)
        test = _test(task, seed, winner, caller, out)
    for warning in _warnings(tuned, test):
        notify(f"Warning: {warning}")
    return ScenarioResult(tuned.parameters, task.runner.switches_of(tuned.parameters), seed, tuned, test)


def _tune(task: Scenario, seed: int, caller: Caller, out: Path) -> tuple[Tuned, Call]:
    """The result, and a call of the winner."""
    tuning = Tuning(
        task.space,
        name=LABEL,
        runs=task.runs,
        instances=len(task.train),
        seed=seed,
        storage=out / OPTUNA_FILE,
        starts=task.starts,
    )
    with closing(tuning):
        racing = Racing(tuning, task)
        try:
            caller.serve(Phase("Tuning", TUNE, task.runs), racing.ask, racing.tell)
            tuned = replace(tuning.result(), runs=len(racing.calls))
        except TuningError:
            caller.store.forget_failures(TUNE, LABEL, SIZE)  # The user will mend the cause and try again.
            raise
    if task.deterministic:  # The final race had no fresh cases, so its interval would claim too much.
        tuned = replace(tuned, versus_default=None)
    return tuned, racing.call_of(tuned.parameters)


def _test(task: Scenario, seed: int, winner: Call, caller: Caller, out: Path) -> list[Tested]:
    if not task.test:
        return []
    seeds = random.Random(f"test {seed}")
    calls = {
        number: winner._replace(
            instance_id=f"{number}t", instance=instance, seed=seeds.randrange(1, SEED_LIMIT)
        )
        for number, instance in enumerate(task.test, start=1)
    }
    batches, outcomes = iter([list(calls.items())]), dict[int, Outcome]()
    caller.store.forget_failures(TEST, LABEL, SIZE)
    caller.serve(Phase("Testing", TEST, len(calls)), lambda: next(batches, []), outcomes.__setitem__)
    test = [Tested(c.instance.name, c.seed, outcomes[n].score, outcomes[n].error) for n, c in calls.items()]
    write_atomic(out / TEST_FILE, csv_text(Tested._fields, test))
    return test


def _warnings(tuned: Tuned, test: list[Tested]) -> list[str]:
    return [
        *tuned.warnings,
        *(f"in {failure.count} of the tuning runs, {failure.error}" for failure in tuned.failures),
        *(f"on the test instance {run.instance!r}, {run.error}" for run in test if run.error),
    ]
