"""`run`, `tune` and `compare` as functions."""

import itertools
import shlex
from collections.abc import Sequence
from pathlib import Path

from studies.configs import CONFIGS_FILE, Config, read_configs
from studies.definition.study import load_study
from studies.errors import InputError
from studies.pipeline.comparing import compare_all
from studies.pipeline.freezing import check_room, freeze_all, keep_copy
from studies.pipeline.lineup import Choice, line_up
from studies.pipeline.outline import record_comparison, record_plan, record_tuning
from studies.pipeline.reporting import write_study_report
from studies.pipeline.session import Crew, Session, open_session
from studies.pipeline.status import Status, read_steps
from studies.pipeline.tuning import tune_all
from studies.report.data import Report
from studies.running.progress import duration, notify
from studies.storage.records import COMPARE, TUNE
from studies.storage.store import document_name


def run_study(
    study: str | Path,
    out: str | Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
) -> Report:
    """Tune, freeze, compare and report in the folder `out`, making only the runs that it lacks.

    `study` is a study file or a preset. The runs go to `workers` local processes (by default one per core)
    or to the Dask cluster at `scheduler`. With `retry_failed`, failed runs are made again.
    """
    with open_session(load_study(study), Path(out), (TUNE, COMPARE), Crew(workers, scheduler)) as session:
        check_room(session)
        _begin(session, retry_failed)
        tune_all(session)
        choices = line_up(session.study, session.splits, freeze_all(session), str(Path(out, CONFIGS_FILE)))
        record_comparison(session, choices, _command("run", study, out))
        return _compare_and_report(session, choices)


def tune_study(
    study: str | Path,
    out: str | Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
) -> list[Config]:
    """Tune and freeze only, with arguments as in `run_study`. Returns the entries of configs.json."""
    with open_session(load_study(study), Path(out), (TUNE,), Crew(workers, scheduler)) as session:
        check_room(session)
        _begin(session, retry_failed)
        tune_all(session)
        configs = freeze_all(session)
        record_tuning(session, configs, _command("tune", study, out))
        _mention_tuning_warnings(session)
        return configs


def compare_study(
    study: str | Path,
    out: str | Path,
    *,
    configs: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
) -> Report:
    """Compare under the frozen `configs` (by default `out`/configs.json) and report. Never tunes.

    The other arguments are as in `run_study`.
    """
    loaded, origin = load_study(study), Path(configs or Path(out, CONFIGS_FILE))
    if configs is not None or origin.exists():
        frozen = read_configs(origin)
    elif any(entrant.is_frozen for entrant in loaded.entrants):
        raise InputError(f"{origin} does not exist. Tune first, or name frozen configurations with --configs")
    else:
        frozen = []
    with open_session(loaded, Path(out), (COMPARE,), Crew(workers, scheduler)) as session:
        choices = line_up(loaded, session.splits, frozen, str(origin))
        keep_copy(session, frozen)
        options = () if configs is None else ("--configs", str(configs))
        record_comparison(session, choices, _command("compare", study, out, *options))
        _begin(session, retry_failed)
        return _compare_and_report(session, choices)


def _begin(session: Session, retry_failed: bool = False) -> None:
    """Record the plan, and say how long it will take."""
    if retry_failed:
        _forget_failures(session)
    record_plan(session)
    status = Status(True, [step for step in read_steps(session.store) if step.phase in session.phases])
    stored, seconds, workers = (
        sum(step.done for step in status.steps),
        status.cpu_seconds_left,
        session.crew.size,
    )
    message = f"{status.runs_left:,} runs to make" + (f", {stored:,} already stored" if stored else "")
    if seconds:
        message += f": about {duration(seconds)} of CPU time"
        message += (
            f", or {duration(seconds / workers)} on {workers} workers" if workers and workers > 1 else ""
        )
    notify(f"{message}.")


def _forget_failures(session: Session) -> None:
    """Have the failed runs made again, except those that a finished tuning has taken into account."""
    for phase, entrant, size in itertools.product(session.phases, session.study.entrants, session.splits):
        if phase == COMPARE or session.store.get(document_name("tuning", entrant.label, size)) is None:
            session.store.forget_failures(phase, entrant.label, size)


def _mention_tuning_warnings(session: Session) -> None:
    """What the report would say, since `tune` writes none."""
    for size, entrant in itertools.product(session.splits, session.study.entrants):
        if document := session.store.get(document_name("tuning", entrant.label, size)):
            tuned = document["tuned"]
            failed = (
                [f"{tuned['failed_runs']} of {tuned['runs']} runs failed."] if tuned["failed_runs"] else []
            )
            for warning in (*tuned["warnings"], *failed):
                notify(f"Warning: {entrant.label}, size {size}: {warning}")


def _compare_and_report(session: Session, choices: Sequence[Choice]) -> Report:
    compare_all(session, choices)
    session.dismiss()
    if failed := sum(step.failed for step in read_steps(session.store) if step.phase == COMPARE):
        notify(f"{failed:,} of the comparison runs failed. To make them again, add --retry-failed.")
    notify("Writing the report.")
    return write_study_report(session.store, session.folder)


def _command(verb: str, study: str | Path, out: str | Path, *options: str) -> str:
    return shlex.join(["paretune", verb, str(study), "--out", str(out), *options])
