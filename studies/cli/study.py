"""The commands that set up, run and look into a study."""

import json
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import studies

if TYPE_CHECKING:
    from studies.report.data import Report

PRESETS_HELP = "quick, paper-scaled, paper-all or paper"

Study = Annotated[str, Argument(metavar="STUDY", help=f"A study file, or a preset: {PRESETS_HELP}.")]
Folder = Annotated[Path, Argument(metavar="DIR", help="The folder of a study.")]
Out = Annotated[Path, Option(metavar="DIR", help="The folder for runs and results.")]
Workers = Annotated[int | None, Option(min=1, metavar="K", help="Worker processes. Default: one per core.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
]
OnlySolver = Annotated[str | None, Option(metavar="LABEL", help="Only this solver.")]
OnlySize = Annotated[str | None, Option(metavar="N", help="Only this size or group.")]
Control = Annotated[
    str | None,
    Option(metavar="LABEL", help="The solver that the table of problems tests the others against."),
]
AsJson = Annotated[bool, Option("--json", help="Print JSON.")]
RetryFailed = Annotated[bool, Option("--retry-failed", help="Make the failed runs again.")]


def init(
    file: Annotated[Path, Argument(metavar="[FILE]", help="Where to write it.")] = Path("study.toml"),
    preset: Annotated[str, Option(metavar="NAME", help=f"What to start from: {PRESETS_HELP}.")] = "quick",
) -> None:
    """Write a commented study file."""
    print(studies.init_study(file, preset=preset))
    print(f"Edit it, then: paretune run {shlex.quote(str(file))} --out results", file=sys.stderr)


def run(
    study: Study,
    out: Out,
    workers: Workers = None,
    scheduler: Scheduler = None,
    retry_failed: RetryFailed = False,
) -> None:
    """Tune, freeze, compare and report. Run again, it resumes."""
    show_report(
        studies.run_study(study, out, workers=workers, scheduler=scheduler, retry_failed=retry_failed)
    )


def tune(
    study: Study,
    out: Out,
    workers: Workers = None,
    scheduler: Scheduler = None,
    retry_failed: RetryFailed = False,
) -> None:
    """Tune and freeze only."""
    from studies.model.out import CONFIGS_FILE

    for config in studies.tune_study(
        study, out, workers=workers, scheduler=scheduler, retry_failed=retry_failed
    ):
        values = (
            f"{name}={value:.4g}" if isinstance(value, float) else f"{name}={value}"
            for name, value in config.parameters.items()
        )
        print(f"{config.solver}, size {config.size}:", *values)
    print(f"Configurations: {out / CONFIGS_FILE}")


def compare(
    study: Study,
    out: Out,
    configs: Annotated[
        Path | None, Option(metavar="FILE", help="Frozen configurations. Default: DIR/configs.json.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    retry_failed: RetryFailed = False,
) -> None:
    """Compare under frozen configurations. Never tunes."""
    show_report(
        studies.compare_study(
            study, out, configs=configs, workers=workers, scheduler=scheduler, retry_failed=retry_failed
        )
    )


def power(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder of a pilot study.")],
    difference: Annotated[float, Option(metavar="D", help="The gap to find, in the deciding indicator.")],
    as_json: AsJson = False,
) -> None:
    """Say how large a study must be to find a difference."""
    found = studies.study_power(folder, difference)
    print(json.dumps(found.to_json(), indent=2) if as_json else found.description)


def ablate(
    folder: Folder,
    solver: OnlySolver = None,
    size: OnlySize = None,
    study: Annotated[
        Path | None, Option(metavar="FILE", help="The study file or scenario, if it has moved.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    retry_failed: RetryFailed = False,
) -> None:
    """Show which changes from the default made the gain."""
    written = studies.ablate_study(
        folder,
        solver=solver,
        size=size,
        study=study,
        workers=workers,
        scheduler=scheduler,
        retry_failed=retry_failed,
    )
    print(*written.ablation, f"Report: {written.path}", sep="\n\n")


def export(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder of a study, or a configs.json.")],
    format: Annotated[str, Option(metavar="NAME", help="json, toml, csv, irace or latex.")] = "json",
    solver: OnlySolver = None,
    size: OnlySize = None,
    repeat: Annotated[
        str | None, Option(metavar="K|all", help="The results of single tunings, not the run-off's winner.")
    ] = None,
) -> None:
    """Print the tuned configurations."""
    sys.stdout.write(studies.export_configs(folder, format, solver=solver, size=size, repeat=repeat))


def report(folder: Folder, control: Control = None) -> None:
    """Rebuild the report from the stored runs."""
    show_report(studies.report_study(folder, control=control))


def status(
    folder: Folder,
    as_json: AsJson = False,
    runs: Annotated[bool, Option("--runs", help="List every stored run instead, as CSV.")] = False,
) -> None:
    """Show how far a study is, even while it runs."""
    if runs:
        sys.stdout.write(studies.list_runs(folder))
        return
    state = studies.study_status(folder)
    print(json.dumps(state.to_json(), indent=2) if as_json else state.describe())


def replay(
    folder: Folder,
    run: Annotated[
        str, Argument(metavar="RUN", help="An id from status --runs, or SIZE/INSTANCE/SOLVER/RUN.")
    ],
) -> None:
    """Repeat one stored run, and confirm the same front."""
    stored = studies.replay_run(folder, run)
    print(
        f"{stored.name}: the same front, {len(stored.points)} points after {stored.evaluations} evaluations"
    )


def show_report(report: "Report") -> None:
    """Print the warnings, then the answer and the page's path."""
    for warning in report.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    print(*filter(None, [report.summary, f"Report: {report.path}"]), sep="\n\n")
