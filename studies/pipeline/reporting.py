"""From the store to the report."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from studies.configs import describe_budget
from studies.errors import InputError, StudyError
from studies.report.data import Report, ReportData, RunRecord, Size
from studies.storage.folder import require_store, write_folder
from studies.storage.fronts import unpack
from studies.storage.records import COMPARE, StoredRun
from studies.storage.store import OUTLINE, RELEASES, RunStore, document_name

OVERRUN = 1.1

Outline = Mapping[str, Any]


def report_study(folder: str | Path) -> Report:
    """Rebuild the report, tables and figures in `folder` from its stored runs alone."""
    require_store(Path(folder))
    with write_folder(Path(folder)) as store:
        return write_study_report(store, Path(folder))


def write_study_report(store: RunStore, folder: Path) -> Report:
    """Report on the comparison that was last asked for."""
    data = load_report_data(store, folder)
    if data.runs and all(run.points is None for run in data.runs):
        raise StudyError(f"all {len(data.runs)} comparison runs failed. The first: {data.runs[0].error}")

    from studies.report.writer import write_report

    return write_report(data, folder)


def load_report_data(store: RunStore, folder: Path) -> ReportData:
    """All that the report shows. Of an unfinished comparison, only the blocks that every solver has run."""
    outline = store.get(OUTLINE)
    if outline is None:
        raise InputError(
            f"{folder} has nothing to report yet: its tuning is unfinished, or it is not a study"
        )
    runs = _whole_blocks(_compared_runs(store, outline), len(outline["solvers"]))
    return ReportData(
        title=outline["title"],
        solvers=outline["solvers"],
        runs=[_record(run) for run in runs],
        objectives=outline["objectives"],
        maximise=outline["maximise"],
        significance=outline["significance"],
        segments=outline["segments"],
        budgets={size: describe_budget(budget) for size, budget in outline["budgets"]},
        configs=outline["configs"],
        tunings=dict(_tunings(store, outline)),
        flags=[*outline["flags"], *_overrun_flags(outline, runs), *_history_flags(store, outline, len(runs))],
        repeat=outline["study_file"],
        command=outline["command"],
        versions=outline["versions"],
    )


def _compared_runs(store: RunStore, outline: Outline) -> list[StoredRun]:
    """By size, instance, solver and number, whatever order they were made in."""
    sizes = [size for size, _ in outline["budgets"]]
    placed = []
    for position, entry in enumerate(outline["lineup"]):
        places = {name: place for place, name in enumerate(entry["instances"])}
        for run in store.runs(COMPARE, entry["label"], entry["size"]):
            key = run.key
            if key.variant == entry["variant"] and key.instance in places and key.number <= outline["runs"]:
                placed.append(((sizes.index(key.size), places[key.instance], position, key.number), run))
    return [run for _, run in sorted(placed, key=lambda pair: pair[0])]


def _whole_blocks(runs: Sequence[StoredRun], solvers: int) -> list[StoredRun]:
    blocks = [(run.key.size, run.key.instance, run.key.number) for run in runs]
    counts = Counter(blocks)
    return [run for run, block in zip(runs, blocks, strict=True) if counts[block] == solvers]


def _record(run: StoredRun) -> RunRecord:
    measures = run.result._asdict()
    packed = measures.pop("fronts")
    fronts = {"points": None} if packed is None else unpack(packed)._asdict()
    return RunRecord(run.key.size, run.key.instance, run.key.label, run.key.number, **fronts, **measures)


def _tunings(store: RunStore, outline: Outline) -> Iterator[tuple[tuple[str, Size], Mapping[str, Any]]]:
    """The tunings in this folder that the configurations came from."""
    for config in outline["configs"]:
        document = store.get(document_name("tuning", config["solver"], config["size"]))
        if document is not None and document["config"]["checksum"] == config.get("checksum"):
            yield (config["solver"], config["size"]), document["tuned"]


def _overrun_flags(outline: Outline, runs: Sequence[StoredRun]) -> Iterator[str]:
    """We cannot hold a user's solver to its budget, but we can say when it took more."""
    budgets = dict(outline["budgets"])
    overruns: Counter[tuple[str, Size]] = Counter()
    for run in runs:
        spent = {"seconds": run.result.cpu_seconds, "evaluations": run.result.evaluations}
        if not run.solver and any(
            (spent[unit] or 0) > OVERRUN * n for unit, n in budgets[run.key.size].items()
        ):
            overruns[run.key.label, run.key.size] += 1
    for (label, size), count in overruns.items():
        yield (
            f"{label} at size {size} went more than {OVERRUN - 1:.0%} over its budget of "
            f"{describe_budget(budgets[size])} in {count} of its runs, which favours it."
        )


def _history_flags(store: RunStore, outline: Outline, reported: int) -> Iterator[str]:
    planned = outline["runs"] * sum(len(entry["instances"]) for entry in outline["lineup"])
    if reported < planned:
        yield f"The comparison is unfinished: this report covers {reported:,} of its {planned:,} runs."
    if len(releases := store.get(RELEASES, [])) > 1:
        yield f"Releases {' and '.join(releases)} of paretune worked on this study. Their speeds may differ."
