"""`run`, `tune` and `compare` as functions."""

import shlex
from collections.abc import Sequence
from itertools import product
from pathlib import Path

from studies.definition.study_file import StudySource, load_study
from studies.model.configs import Config
from studies.model.documents import (
    RunOffRecord,
    TuningRecord,
    beginning_document,
    run_off_document,
    tuning_document,
)
from studies.model.errors import InputError
from studies.model.notices import duration, notify
from studies.model.out import CONFIGS_FILE
from studies.model.runs import COMPARE, RUN_OFF, TRANSFER, TUNE, solver_at, stage_of
from studies.pipeline.compared_configs import ComparedConfig, choose_configs
from studies.pipeline.comparing import compare_all
from studies.pipeline.design import warn_of_design
from studies.pipeline.freezing import check_room, freeze_all, keep_copy
from studies.pipeline.manifest import record_comparison, record_plan, record_tuning
from studies.pipeline.opening import meanings_in
from studies.pipeline.reporting import write_study_report
from studies.pipeline.session import Session, known_scales, open_session
from studies.pipeline.status import Status, read_steps
from studies.pipeline.tuning import tune_all
from studies.report.data import Report
from studies.running.workers import Workers
from studies.storage.configs import read_configs
from studies.storage.tunings import read_tunings
from tuner import TuningError

RETRY_ADVICE = "\nTo make the failed runs again, add --retry-failed."


def run_study(
    study: StudySource,
    out: str | Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
) -> Report:
    """Tune, freeze, compare and report. Called again, it makes only the runs that the folder lacks.

    Args:
        study: A dict with the keys of a study file, a `StudySettings`, a study file, or a preset's name.
        out: The folder for the runs and the report.
        workers: How many local processes make the runs. By default there is one for each core.
        scheduler: The address of a Dask scheduler, whose workers make the runs instead.
        retry_failed: Whether to make failed runs again.
    """
    with open_session(
        load_study(study, meanings_in(out)), Path(out), (TUNE, COMPARE), Workers(workers, scheduler)
    ) as session:
        known_scales(session.study, session.splits)  # A fault in them must not wait for the end of tuning.
        configs = tune_and_freeze(session, retry_failed)
        compared = choose_configs(session, configs, str(Path(out, CONFIGS_FILE)))
        record_comparison(session, compared, _command("run", study, out))
        return _compare_and_report(session, compared)


def tune_study(
    study: StudySource,
    out: str | Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
) -> list[Config]:
    """Tune and freeze only, and return the entries of configs.json.

    `study`, `out`, `workers`, `scheduler` and `retry_failed` are as in `run_study`.
    """
    with open_session(
        load_study(study, meanings_in(out)), Path(out), (TUNE,), Workers(workers, scheduler)
    ) as session:
        configs = tune_and_freeze(session, retry_failed)
        record_tuning(session, configs, _command("tune", study, out))
        _mention_tuning_warnings(session)
        return configs


def compare_study(
    study: StudySource,
    out: str | Path,
    *,
    configs: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
) -> Report:
    """Compare under the frozen `configs` (by default `out`/configs.json) and report. Never tunes.

    `study`, `workers`, `scheduler` and `retry_failed` are as in `run_study`.
    """
    loaded, origin = load_study(study, meanings_in(out)), Path(configs or Path(out, CONFIGS_FILE))
    if configs is not None or origin.exists():
        frozen = read_configs(origin)
    elif any(solver.is_frozen for solver in loaded.solvers):
        raise InputError(f"{origin} does not exist. Tune first, or name frozen configurations with --configs")
    else:
        frozen = []
    with open_session(loaded, Path(out), (COMPARE,), Workers(workers, scheduler)) as session:
        compared = choose_configs(session, frozen, str(origin))
        options = () if configs is None else ("--configs", str(configs))
        record_comparison(session, compared, _command("compare", study, out, *options))
        keep_copy(session, frozen)
        _begin(session, retry_failed)
        return _compare_and_report(session, compared)


def tune_and_freeze(session: Session, retry_failed: bool = False) -> list[Config]:
    """Returns the entries of configs.json."""
    check_room(session)
    _begin(session, retry_failed)
    try:
        tune_all(session)
    except TuningError as error:
        # A tuning in which all runs failed starts afresh anyway, and so does that of a scenario.
        steps = (step for step in read_steps(session.store) if step.phase == TUNE)
        if session.study.objectives and any(0 < step.failed < step.done for step in steps):
            raise TuningError(f"{error}{RETRY_ADVICE}") from None
        raise
    return freeze_all(session)


def forget_failures(session: Session) -> None:
    """Have the failed runs made again, except those that a finished tuning has taken into account."""
    store, repeats = session.store, session.study.tune.repeats

    def is_open(record: RunOffRecord | TuningRecord | None) -> bool:
        return record is None or record.budget < session.study.tuning_budget

    for label, size in product([solver.label for solver in session.study.solvers], session.splits):
        for phase in (COMPARE, TRANSFER) if COMPARE in session.stages else ():
            store.retry_failures(phase, label, size)
        if TUNE in session.stages and is_open(store.get(run_off_document(label, size, repeats))):
            store.forget_failures(RUN_OFF, label, size)
            for repeat in range(1, repeats + 1):
                record = store.get(tuning_document(label, size, repeat))
                begun = store.get(beginning_document(label, size, repeat))
                if record is None:
                    store.forget_failures(TUNE, label, size, repeat)
                elif begun and begun.budget > record.budget:
                    store.forget_failures(TUNE, label, size, repeat, after=begun.last_number)


def _begin(session: Session, retry_failed: bool) -> None:
    """Record the plan, and say how long it will take."""
    if retry_failed:
        forget_failures(session)
    record_plan(session)
    if COMPARE in session.stages and session.study.objectives:
        warn_of_design(session)
    phases = [step for step in read_steps(session.store) if stage_of(step.phase) in session.stages]
    status, workers = Status(True, phases), session.runner.workers.size
    stored, seconds = sum(step.done for step in status.steps), status.cpu_seconds_left
    message = f"{status.runs_left:,} runs to make" + (f", {stored:,} already stored" if stored else "")
    is_timed = session.study.max_time and any(
        step.phase == TUNE and step.done < step.total for step in phases
    )
    if seconds:
        message += f": about {duration(seconds)} of CPU time"
        if workers and workers > 1:
            message += f", or {duration(seconds / workers)} on {workers} workers"
    notify(f"Tuning within a total time of {session.study.max_time:g}." if is_timed else f"{message}.")


def _mention_tuning_warnings(session: Session) -> None:
    """What the report would say, since `tune` writes none."""
    repeats = session.study.tune.repeats
    for size, solver in product(session.splits, session.study.solvers):
        for repeat, record in enumerate(read_tunings(session.store, solver.label, size, repeats), start=1):
            result, which = record.tuned, f", tuning {repeat}" if repeats > 1 else ""
            failed = [f"{result.failed_runs} of {result.runs} runs failed."] if result.failed_runs else []
            for warning in (*result.warnings, *failed):
                notify(f"Warning: {solver_at(solver.label, size)}{which}: {warning}")


def _compare_and_report(session: Session, compared: Sequence[ComparedConfig]) -> Report:
    compare_all(session, compared)
    session.runner.close()
    if failed := sum(step.failed for step in read_steps(session.store) if step.phase in (COMPARE, TRANSFER)):
        notify(
            f"{failed:,} of the comparison runs failed. If the cause lay outside the solver, mend it and add "
            "--retry-failed."
        )
    notify("Writing the report.")
    return write_study_report(session.store, session.folder)


def _command(verb: str, study: StudySource, out: str | Path, *options: str) -> str:
    if not isinstance(study, str | Path):
        configs = f", configs={options[1]!r}" if options else ""
        return f"paretune.{verb}_study(study, {str(out)!r}{configs})"
    return shlex.join(["paretune", verb, str(study), "--out", str(out), *options])
