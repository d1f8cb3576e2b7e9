"""`irace` as functions: a scenario is tuned and frozen like any study, and then its best are tested."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from solvers.expressions import Scalar
from solvers.space import Value
from studies.definition.irace.configurations import read_configurations
from studies.definition.irace.flags import flag_words
from studies.definition.irace.scenario import LABEL, Scenario, read_scenario
from studies.model.configs import ANY_SIZE
from studies.model.errors import InputError
from studies.model.files import write_atomic
from studies.model.fingerprints import variant
from studies.model.notices import notify
from studies.model.out import ELITES_FILE, ONLY_TEST_FILE, TEST_FILE
from studies.model.runs import COMPARE, TEST, TUNE
from studies.pipeline.commands import forget_failures, tune_and_freeze
from studies.pipeline.manifest import record_tuning
from studies.pipeline.session import Session, open_session
from studies.pipeline.testing import Tested, TestedConfiguration, cost_requests, run_tests, write_tests
from studies.report.text import csv_text
from studies.running.workers import Workers
from studies.storage.tunings import read_tunings
from tuner import Tuned, TuningError


@dataclass(frozen=True)
class ScenarioResult:
    """The `best` configuration, its command-line `switches`, the evidence for it, and its `test` runs.

    `elites` are the configurations that were tested, the best first. `note` says how to read the costs.
    """

    best: dict[str, Value]
    switches: str
    seed: int
    tuned: Tuned
    test: list[Tested]
    elites: list[TestedConfiguration] = field(default_factory=list)
    note: str | None = None


def tune_scenario(
    scenario: str | Path,
    out: str | Path,
    *,
    workers: int | None = None,
    seed: int | None = None,
    scheduler: str | None = None,
    sampler: str = "race",
    options: Mapping[str, Scalar] | None = None,
    start_from: str | Path | None = None,
) -> ScenarioResult:
    """Tune an irace scenario. Called again, it resumes, or goes on to a larger budget.

    Args:
        scenario: The scenario file.
        out: The folder for the runs and the result.
        workers: Replaces the scenario's parallel.
        seed: Replaces the scenario's seed.
        scheduler: The address of a Dask scheduler, whose workers make the runs.
        sampler: Who proposes the configurations, as in a study file.
        options: Values that replace those of the scenario, by their names in it.
        start_from: The folder or configs.json of a result to try first.
    """
    study = read_scenario(Path(scenario), notify, sampler, options)
    if start_from is not None:
        study = replace(
            study, tune=study.tune.model_copy(update={"start_from": str(Path(start_from).absolute())})
        )
    with _opened(study, Path(out), (TUNE, COMPARE), workers, seed, scheduler) as session:
        assert session.study.seed is not None
        seed = session.study.seed
        words = ["paretune", "irace", "--scenario", str(scenario), "--seed", str(seed), "--out", str(out)]
        words += flag_words(options or {}) + (["--sampler", sampler] if sampler != "race" else [])
        words += [] if start_from is None else ["--start-from", str(start_from)]
        try:
            configs = tune_and_freeze(session)
        except TuningError:
            forget_failures(session)  # The user will mend the cause and try again.
            raise
        result = read_tunings(session.store, LABEL, ANY_SIZE, 1)[0].tuned
        best = (result.elites or [result.parameters])[: max(study.elites, 1)]
        ids = _ids_of(session, best)
        requests = [cost_requests(session, TEST, *each) for each in zip(best, ids, strict=True)]
        record_tuning(
            session, configs, shlex.join(words), [request.key for request in requests[0]], study.note
        )
        elites = _described(study, ids, best, run_tests(session, requests))
        if test := elites[0].test:
            write_atomic(session.folder / TEST_FILE, csv_text(Tested._fields, test))
        if test and len(elites) > 1:
            write_tests(session, ELITES_FILE, elites)
        else:
            (session.folder / ELITES_FILE).unlink(missing_ok=True)
    failures = (f"in {failure.count} of the tuning runs, {failure.error}" for failure in result.failures)
    for warning in (*result.warnings, *failures, *_test_failures(elites)):
        notify(f"Warning: {warning}")
    return ScenarioResult(result.parameters, elites[0].switches, seed, result, test, elites, study.note)


def run_scenario_tests(
    scenario: str | Path,
    configurations: str | Path,
    out: str | Path | None = None,
    *,
    workers: int | None = None,
    seed: int | None = None,
    scheduler: str | None = None,
    options: Mapping[str, Scalar] | None = None,
) -> list[TestedConfiguration]:
    """Run some configurations on a scenario's test instances, without tuning.

    `scenario`, `workers`, `seed`, `scheduler` and `options` are as in `tune_scenario`.

    Args:
        configurations: A table in the form of irace's configurationsFile.
        out: A folder in which to keep the runs.
    """
    study = read_scenario(Path(scenario), notify, given=options, only_test=True)
    if not (given := read_configurations(Path(configurations), study.solvers[0].space, notify)):
        raise InputError(f"{configurations} has no configuration to test")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory()) if out is None else out)
        session = stack.enter_context(_opened(study, folder, (COMPARE,), workers, seed, scheduler))
        ids = range(1, len(given) + 1)
        requests = [cost_requests(session, TEST, *each) for each in zip(given, ids, strict=True)]
        tested = _described(study, ids, given, run_tests(session, requests))
        write_tests(session, ONLY_TEST_FILE, tested)
    for warning in _test_failures(tested):
        notify(f"Warning: {warning}")
    if study.note:
        notify(study.note)
    return tested


@contextmanager
def _opened(
    study: Scenario,
    out: Path,
    stages: Sequence[str],
    workers: int | None,
    seed: int | None,
    scheduler: str | None,
) -> Iterator[Session]:
    if workers is not None and workers < 1:
        raise InputError(f"workers must be 1 or more, not {workers}")
    crew = Workers(workers or (None if scheduler else study.workers), scheduler, single_threaded=False)
    with open_session(study if seed is None else replace(study, seed=seed), out, stages, crew) as session:
        session.store.forget_failures(TEST, LABEL, ANY_SIZE)
        yield session


def _ids_of(session: Session, configurations: Sequence[dict[str, Value]]) -> list[int]:
    """Configurations are numbered in the order of their first runs."""
    ids: dict[str, int] = {}
    for _, parameters, _ in session.store.tuning_runs(LABEL, ANY_SIZE, 1):
        ids.setdefault(variant(parameters), len(ids) + 1)
    return [ids.setdefault(variant(parameters), len(ids) + 1) for parameters in configurations]


def _described(
    study: Scenario, ids: Sequence[int], configurations: Sequence[dict[str, Value]], tests: list[list[Tested]]
) -> list[TestedConfiguration]:
    return [
        TestedConfiguration(number, parameters, study.runner.switches_of(parameters), test)
        for number, parameters, test in zip(ids, configurations, tests, strict=True)
    ]


def _test_failures(tested: Sequence[TestedConfiguration]) -> Iterator[str]:
    for each in tested:
        which = f" for configuration {each.id}" if len(tested) > 1 else ""
        yield from (
            f"on the test instance {run.instance!r}{which}, {run.error}" for run in each.test if run.error
        )
