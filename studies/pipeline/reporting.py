"""From the store to the report."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from studies.analysis.records import AblationPath, ReportData, RunRecord, Trial, Tunings, check_control
from studies.model.configs import describe_budget
from studies.model.documents import (
    MANIFEST,
    RELEASES,
    Compared,
    Comparison,
    Manifest,
    ablation_document,
    retried_document,
    values_document,
)
from studies.model.errors import InputError, StudyError
from studies.model.fingerprints import variant
from studies.model.fronts import unpack
from studies.model.runs import RunKey, Size, solver_at, spread_runs
from studies.report.data import Report
from studies.storage.folder import read_folder, require_store, write_folder
from studies.storage.store import RunStore
from studies.storage.tunings import tunings_behind

OVERRUN = 1.1


def report_study(folder: str | Path, *, control: str | None = None) -> Report:
    """Write the report, tables and figures of a study again, from its stored runs alone.

    Args:
        folder: The study's folder.
        control: The solver to test the others against in the table of problems, in place of the study's.
    """
    require_store(Path(folder))
    with write_folder(Path(folder)) as store:
        return write_study_report(store, Path(folder), control)


def read_report(folder: str | Path, *, control: str | None = None) -> Report:
    """The report of a stored study. It writes nothing, so the study may be running.

    Args:
        folder: The study's folder.
        control: The solver to test the others against in the table of problems, in place of the study's.
    """
    with read_folder(Path(folder)) as store:
        data = _controlled(load_report_data(store, Path(folder)), control)

    from studies.report.writer import make_report

    return make_report(data, Path(folder))


def _controlled(data: ReportData, control: str | None) -> ReportData:
    check_control(control, data.solvers)
    return replace(data, control=control or data.control)


def write_study_report(store: RunStore, folder: Path, control: str | None = None) -> Report:
    """Report on the comparison that was last asked for."""
    data = _controlled(load_report_data(store, folder), control)
    if data.runs and all(run.points is None for run in data.runs):
        raise StudyError(f"all {len(data.runs)} comparison runs failed. The first: {data.runs[0].error}")

    from studies.report.writer import write_report

    return write_report(data, folder)


def load_report_data(store: RunStore, folder: Path) -> ReportData:
    """All that the report shows. Of an unfinished comparison, only the blocks that every solver has run."""
    manifest = store.get(MANIFEST)
    if manifest is None:
        raise InputError(
            f"{folder} has nothing to report yet: its tuning is unfinished, or it is not a study"
        )
    comparison = manifest.comparison or _no_comparison(store, manifest)
    entries = [entry for entry in comparison.entries if entry.tuned_at is None]
    repeats = max((len(entry.variants) for entry in entries), default=1)
    runs = [run for entry in entries for run in _compared(store, entry, comparison.runs, repeats)]
    blocks = Counter((run.size, run.instance, run.run) for run in runs)
    runs = [run for run in runs if blocks[run.size, run.instance, run.run] == len(manifest.solvers)]
    planned = comparison.runs * sum(len(entry.instances) for entry in entries)
    return ReportData(
        title=manifest.title,
        solvers=manifest.solvers,
        runs=runs,
        objectives=manifest.objectives,
        maximise=manifest.maximise,
        significance=comparison.significance,
        indicator=comparison.indicator,
        margin=comparison.margin,
        segments=comparison.segments,
        tuned={(entry.label, entry.size): len(entry.variants) * entry.is_tuned for entry in entries},
        defaults=comparison.defaults,
        scales={(size, instance): scale for size, instance, scale in comparison.scales},
        transfers={
            (entry.label, entry.tuned_at, entry.size): list(_compared(store, entry, comparison.runs, repeats))
            for entry in comparison.entries
            if entry.tuned_at is not None
        },
        ablations=list(_ablations(store, manifest)),
        tests=list(_records(store, manifest.tests)),
        budgets=dict(manifest.budgets),
        configs=manifest.configs,
        tunings=dict(_tunings(store, manifest)),
        flags=[
            *manifest.flags,
            *_overruns(store, manifest, runs),
            *_retries(store, entries),
            *_history(store, len(runs), planned),
        ],
        repeat=manifest.study_file,
        command=manifest.command,
        versions=manifest.versions,
        control=comparison.control,
    )


def _no_comparison(store: RunStore, manifest: Manifest) -> Comparison:
    """One without runs, with the settings that the ablations were made under."""
    ablations = [
        one for each in manifest.configs if (one := store.get(ablation_document(each.solver, each.size)))
    ]
    scales = [scale for ablation in ablations for scale in ablation.scales]
    return Comparison(0, ablations[0].significance if ablations else 0.01, False, [], scales=scales)


def _compared(store: RunStore, entry: Compared, runs: int, repeats: int) -> Iterator[RunRecord]:
    keys = [entry.key(name, number, runs) for name in entry.instances for number in range(1, runs + 1)]
    return _records(store, keys, spread_runs(runs, repeats))


def _records(store: RunStore, keys: Sequence[RunKey], tunings: Sequence[int] = ()) -> Iterator[RunRecord]:
    """Those of the runs that have been made. `tunings` says which one each run's number belongs to."""
    for key in keys:
        if (result := store.result(key)) is not None:
            measures: dict[str, Any] = result._asdict() | {
                "tuning": tunings[key.number - 1] if tunings else 1
            }
            packed = measures.pop("fronts")
            fronts = {"points": None} if packed is None else unpack(packed)._asdict()
            yield RunRecord(key.size, key.instance, key.label, key.number, **fronts, **measures)


def _tunings(store: RunStore, manifest: Manifest) -> Iterator[tuple[tuple[str, Size], Tunings]]:
    """The tunings in this folder that the configurations came from."""
    for config in manifest.configs:
        if records := tunings_behind(store, config):
            winner = config.provenance.get("repeat", 1)
            place = config.solver, config.size
            trials = [trial for repeat in range(len(records)) for trial in _trials(store, *place, repeat + 1)]
            yield place, Tunings([record.tuned for record in records], winner, trials)


def _trials(store: RunStore, label: str, size: Size, repeat: int) -> Iterator[Trial]:
    values = store.get(values_document(label, size, repeat)) or {}
    for number, (parameters, runs, failed) in enumerate(store.configurations(label, size, repeat), start=1):
        yield Trial(repeat, number, runs, failed, values.get(variant(parameters)), parameters)


def _ablations(store: RunStore, manifest: Manifest) -> Iterator[AblationPath]:
    """The ablations that lead to the configurations now in use."""
    for config in manifest.configs:
        ablation = store.get(ablation_document(config.solver, config.size))
        if ablation and ablation.path[-1] == config.parameters:
            runs = [list(_records(store, keys)) for keys in ablation.tests]
            yield AblationPath(config.solver, config.size, ablation.path, runs)


def _overruns(store: RunStore, manifest: Manifest, runs: Sequence[RunRecord]) -> Iterator[str]:
    """We cannot hold a user's solver to its budget, but we can say when it took more."""
    budgets, built_in = dict(manifest.budgets), store.built_in_labels()
    overruns: Counter[tuple[str, Size]] = Counter()
    for run in (run for run in runs if run.solver not in built_in):
        spent = {"seconds": run.cpu_seconds, "evaluations": run.evaluations}
        overruns[run.solver, run.size] += any(
            (spent[u] or 0) > OVERRUN * n for u, n in budgets[run.size].items()
        )
    for (label, size), count in (+overruns).items():
        yield (
            f"{solver_at(label, size)} went more than {OVERRUN - 1:.0%} over its budget of "
            f"{describe_budget(budgets[size])} in {count} of its runs, which favours it."
        )


def _retries(store: RunStore, entries: Sequence[Compared]) -> Iterator[str]:
    for entry in entries:
        if count := store.get(retried_document(entry.label, entry.size)):
            yield (
                f"{solver_at(entry.label, entry.size)} crashed or hung in {count} runs that were then made "
                "again. If those failures were its own, the verdicts flatter it."
            )


def _history(store: RunStore, reported: int, planned: int) -> Iterator[str]:
    if reported < planned:
        yield f"The comparison is unfinished: this report covers {reported:,} of its {planned:,} runs."
    if len(releases := store.get(RELEASES) or []) > 1:
        yield f"Releases {' and '.join(releases)} of paretune worked on this study. Their speeds may differ."
