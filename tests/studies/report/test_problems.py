"""The table of problems, and the attainment of targets."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from studies.analysis.progress import target_shares
from studies.analysis.verdicts import analyse
from studies.report import ReportData, RunRecord
from studies.report.writer import make_report
from tests.studies.report.samples import make_data, make_runs


def test_medians_marks_and_totals_agree_with_the_results_and_verdicts():
    runs = make_runs({"a": 0.02, "b": 0.1, "c": 0.4, "d": 0.1}, instances=11, points=4)
    runs = [replace(run, size="small") for run in reversed(runs)]
    report = make_report(make_data(runs, solvers=list("abcd"), control="b"), Path())
    results, table = report.tables["results"], report.tables["problems-igd_plus"].set_index("Problem")
    assert list(table.index[:-1]) == [f"n20-{number}" for number in range(1, 12)]
    for (instance, solver), values in results.groupby(["instance", "solver"]).judged_igd_plus:
        spread = values.quantile(0.75) - values.quantile(0.25)
        assert table[solver][instance].startswith(f"{values.median():.3e} ({spread:.1e})")
    verdicts = report.tables["instance_verdicts"].query("indicator == 'igd_plus' and other == 'b'")
    for solver, own in verdicts.groupby("solver").verdict:
        assert table[solver].iloc[-1] == "/".join(
            str((own == each).sum()) for each in ("better", "tie", "worse")
        )
    assert re.findall(r"^n20-\d+ & (.{7})", report.latex["problems-igd_plus"], re.M)[:11] == ["\\textbf"] * 11
    assert "Group &" in report.latex["igd_plus"]
    assert report.tables["igd_plus"].columns[0] == "Size"


def numbers(solver, values, checkpoints=()):
    return [
        RunRecord(
            "all", "p", solver, run, None if value is None else np.array([[value]]), checkpoints=checkpoints
        )
        for run, value in enumerate(values, start=1)
    ]


def test_failed_runs_cannot_make_a_median_good():
    runs = numbers("fragile", [1, 1, None, None, None]) + numbers("steady", [7, 8, 9, 10, 21])
    report = make_report(
        ReportData(title="", solvers=["fragile", "steady"], runs=runs, objectives=["cost"]), Path()
    )
    assert list(report.tables["problems-value"].iloc[0])[1:] == ["∞ (∞)", "9 (2) ="]
    assert list(report.tables["medians"].best) == [False, True]


def test_medians_get_as_many_digits_as_tell_them_apart():
    runs = numbers("a", [300001.6]) + numbers("b", [300006.3])
    report = make_report(ReportData(title="", solvers=["a", "b"], runs=runs, objectives=["cost"]), Path())
    assert list(report.tables["problems-value"].iloc[0])[1:] == ["3.0000e+05 (0)", "3.0001e+05 (0) ="]


def test_the_share_of_targets_counts_failed_runs_as_reaching_none():
    early = [(0.1, 10, None, np.array([[1000.0]]))]
    runs = numbers("a", [0, 0], early) + numbers("b", [31, None], early)
    data = ReportData(title="", solvers=["a", "b"], runs=runs, objectives=["cost"])
    shares = target_shares(analyse(data).sizes[0].overall, "value")
    assert shares["a"] == pytest.approx({0.1: 1 / 11, 1: 1})
    assert shares["b"] == pytest.approx({0.1: 1 / 22, 1: 6 / 22})  # 31.6 is the sixth of the targets
