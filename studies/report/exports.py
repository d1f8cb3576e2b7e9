"""The files for other programs: tables of data, and fronts in PISA's layout."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, fields
from functools import partial

import numpy as np

from studies.analysis.answer import Place
from studies.analysis.medians import Entry, entries
from studies.analysis.records import Trial, Verdict
from studies.analysis.scores import FINAL, ScoredRun, Scores, checkpoint_indicators, sign_of
from studies.analysis.verdicts import Analysis
from studies.model.configs import spelt_out
from studies.model.grouping import group_by
from studies.report.output import ReportFolder
from studies.report.text import csv_text

_RUN_COLUMNS = ("size", "instance", "solver", "run", "evaluations", "cpu_seconds")
_VERDICT_COLUMNS = tuple(field.name for field in fields(Verdict))
_PAIR_COLUMNS = _VERDICT_COLUMNS[1:-1]

Rows = tuple[Sequence[str], Sequence[Sequence[object]]]
"""A header and its rows."""


def data_tables(analysis: Analysis) -> dict[str, Callable[[], Rows]]:
    """What makes each table of data, by its name."""
    tables = {
        "results": _results,
        "verdicts": _verdicts,
        "answer": _answer,
        "instance_verdicts": _instance_verdicts,
        "medians": _medians,
        "checkpoints": _checkpoints,
        "configs": _configs,
        "trials": _trials,
    }
    return {name: partial(make, analysis) for name, make in tables.items()}


def write_data(analysis: Analysis, folder: ReportFolder) -> None:
    """Write answer.csv, verdicts.csv and results.csv, and into tables/ the others that have rows."""
    for name, make in data_tables(analysis).items():
        header, rows = make()
        if rows or (analysis.runs and name in ("verdicts", "instance_verdicts")):
            folder.write(
                f"{name}.csv" if name in ("answer", "results", "verdicts") else f"tables/{name}.csv",
                csv_text(header, rows),
            )


def write_fronts(analysis: Analysis, folder: ReportFolder) -> None:
    """Write fronts/SIZE/INSTANCE/SOLVER.txt: a point a row, and an empty row between runs."""
    for results in analysis.sizes:
        size_folder = folder.claim("fronts", str(results.size))
        for instance, contest in results.instances.items():
            instance_folder = folder.claim(size_folder, instance)
            records = (run.record for run in contest.runs if not run.failed)
            for solver, own in group_by(records, lambda record: record.solver).items():
                text = "\n".join(_pisa_rows(np.asarray(record.points)) for record in own)
                folder.write(f"{folder.claim(instance_folder, solver)}.txt", text)


def _results(analysis: Analysis) -> Rows:
    header = [*_RUN_COLUMNS, "points", *analysis.indicators, "status", "error", "host", "processor"]
    header += ["failure", "tuning", "hypervolume", *_judged(analysis.indicators)]
    return header, [_result_row(analysis, run) for run in analysis.runs]


def _answer(analysis: Analysis) -> Rows:
    return Place._fields, [place for answer in analysis.answer for place in answer.places]


def _verdicts(analysis: Analysis) -> Rows:
    return _VERDICT_COLUMNS, list(map(astuple, analysis.verdicts))


def _instance_verdicts(analysis: Analysis) -> Rows:
    return ["size", "instance", *_PAIR_COLUMNS], [
        [results.size, instance, *row]
        for results in analysis.sizes
        for instance, contest in results.instances.items()
        for row in analysis.pair_rows(contest)
    ]


def _medians(analysis: Analysis) -> Rows:
    problems = (row for indicator in analysis.indicators for row in entries(analysis, indicator))
    return Entry._fields, [entry for row in problems for entry in row]


def _checkpoints(analysis: Analysis) -> Rows:
    names = checkpoint_indicators(analysis.data)
    return [*_RUN_COLUMNS, "fraction", *names, *_judged(names)], [
        [
            *_run_cells(run, fraction),
            fraction,
            *_shown(analysis, run.pooled_scores, names, fraction),
            *_shown(analysis, run.scores, names, fraction),
        ]
        for run in analysis.runs
        if len(run.fractions) > 1
        for fraction in sorted(run.fractions)
    ]


def _configs(analysis: Analysis) -> Rows:
    return _with_parameters(
        ("solver", "size"), [((c.solver, c.size), c.parameters) for c in analysis.data.configs]
    )


def _trials(analysis: Analysis) -> Rows:
    tunings = analysis.data.tunings.items()
    trials, sign = ((place, trial) for place, own in tunings for trial in own.trials), sign_of(analysis.data)
    rows = [
        ((*place, *each[:-2], each.value and sign * each.value), each.parameters) for place, each in trials
    ]
    return _with_parameters(("solver", "size", *Trial._fields[:-1]), rows)


def _with_parameters(
    keys: Sequence[str], rows: Sequence[tuple[Sequence[object], Mapping[str, object]]]
) -> Rows:
    """A column for each parameter after the `keys`. One that is called like a key gets a longer name."""
    names = dict.fromkeys(name for _, parameters in rows for name in parameters)
    header = [*keys, *(f"{name} (parameter)" if name in keys else name for name in names)]
    return header, [[*cells, *map(spelt_out(parameters).get, names)] for cells, parameters in rows]


def _result_row(analysis: Analysis, run: ScoredRun) -> list[object]:
    record = run.record
    points = None if run.failed or record.points is None else len(record.points)
    status = "failed" if run.failed else "ok"
    tuning = record.tuning if analysis.data.tuned.get((record.solver, record.size), 0) > 1 else None
    details = [run.error, record.host, record.processor, record.failure, tuning, run.hypervolume]
    return [
        *_run_cells(run, FINAL),
        points,
        *_shown(analysis, run.pooled_scores, analysis.indicators, FINAL),
        status,
        *details,
        *_shown(analysis, run.scores, analysis.indicators, FINAL),
    ]


def _judged(indicators: Sequence[str]) -> list[str]:
    """The columns with the values that the verdicts judge."""
    return [f"judged_{name}" for name in indicators]


def _shown(analysis: Analysis, scores: Scores, names: Sequence[str], fraction: float) -> list[float | None]:
    return [sign_of(analysis.data) * scores[name, fraction] if scores else None for name in names]


def _run_cells(run: ScoredRun, fraction: float) -> list[object]:
    record = run.record
    return [record.size, record.instance, record.solver, record.run, *run.spent(fraction)]


def _pisa_rows(points: np.ndarray) -> str:
    if (np.abs(points) < 2**53).all() and (points == np.round(points)).all():
        points = points.astype(np.int64)
    row = " ".join(["%r"] * points.shape[1]) + "\n"
    return row * len(points) % tuple(points.ravel().tolist())
