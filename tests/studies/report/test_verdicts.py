from dataclasses import replace

import pandas as pd
import pytest

from studies.report.writer import write_report
from tests.studies.report.samples import FRACTIONS, make_data, make_runs

GAPS = {"good": 0.02, "fair": 0.1, "poor": 0.4}


@pytest.fixture
def report_on(tmp_path):
    return lambda runs, **settings: write_report(make_data(runs, **settings), tmp_path, figures=False)


def test_the_files_have_the_fixed_columns_and_the_known_order(report_on, tmp_path):
    report = report_on(make_runs(GAPS, sizes=(100, 20)))
    results, verdicts = (pd.read_csv(tmp_path / name) for name in ("results.csv", "verdicts.csv"))
    assert (
        " ".join(results.columns[:9])
        == "size instance solver run evaluations cpu_seconds points hv_difference epsilon"
    )
    assert " ".join(verdicts.columns[:6]) == "size indicator solver other verdict p_value"
    assert (len(results), len(verdicts)) == (2 * 2 * 3 * 10, 2 * 3 * 6)
    for row in verdicts.itertuples():
        assert row.verdict == ("better" if GAPS[row.solver] < GAPS[row.other] else "worse")
        assert row.low <= row.effect <= row.high
        assert (row.effect < 0) == (row.verdict == "better")
    assert report.findings[0].startswith("By hypervolume difference, good is best at both sizes, 0.1")
    assert report.warnings == []


def test_maximising_negated_objectives_changes_no_verdict(report_on):
    runs = make_runs(GAPS)
    flipped = [replace(run, points=run.points * [1, -1]) for run in runs]
    assert report_on(flipped, maximise=(False, True)).verdicts == report_on(runs).verdicts


def test_a_change_of_winner_with_the_budget_is_found(report_on):
    gaps = {"sprinter": lambda fraction: 0.1, "stayer": lambda fraction: 0.4 if fraction < 0.1 else 0.01}
    findings = report_on(make_runs(gaps, fractions=FRACTIONS)).findings
    assert "stayer beats sprinter" in findings[0]
    assert findings[-1].endswith("answer: from 0.1% to 3% of the budget, sprinter is ahead of stayer.")


def test_too_few_runs_are_called_so(report_on):
    report = report_on(make_runs(GAPS, instances=1, runs=3))
    assert "too few runs to ever show a difference" in report.findings[0]
    assert {verdict.verdict for verdict in report.verdicts} == {"tie"}


def test_identical_solvers_tie_without_nan(report_on):
    runs = make_runs({"a": 0.1})
    report = report_on([replace(run, solver=name) for name in "abc" for run in runs])
    assert {(verdict.verdict, verdict.p_value) for verdict in report.verdicts} == {("tie", 1.0)}


@pytest.mark.parametrize(("failure", "dropped"), [("crash", False), ("time-out", False), ("machine", True)])
def test_a_failed_run_has_no_score_and_only_the_machines_fault_drops_its_block(
    report_on, tmp_path, failure, dropped
):
    first, *rest = make_runs(GAPS)
    report = report_on([replace(first, points=None, error="oh dear", failure=failure), *rest])
    row = pd.read_csv(tmp_path / "results.csv").iloc[0]
    assert (row.status, row.error, row.failure, pd.isna(row.hv_difference)) == (
        "failed",
        "oh dear",
        failure,
        True,
    )
    assert "1 run of good" in report.warnings[0]
    assert ("1 of 20 blocks" in report.warnings[0]) == dropped
    assert report.verdicts[0].wins == pytest.approx(1 if dropped else 0.95)
    assert pd.read_csv(tmp_path / "tables/hv_difference.csv").Success[0] == (1 if dropped else 0.95)


def test_a_solver_that_always_fails_comes_last_in_a_whole_report(tmp_path):
    runs = [replace(r, points=None) if r.solver == "good" else r for r in make_runs(GAPS, fractions=(0.1,))]
    report = write_report(make_data(runs), tmp_path)
    answer = report.tables["answer"]
    assert answer[["solver", "standing"]].values.tolist() == [
        ["fair", "best"],
        ["poor", "behind"],
        ["good", "behind"],
    ]
    assert answer.gap[2] == float("inf")
    assert {v.verdict for v in report.verdicts if v.solver == "good"} == {"worse"}


def test_a_solver_that_the_machine_always_failed_leaves_the_others_their_verdict(report_on):
    void = {"points": None, "failure": "machine"}
    report = report_on([replace(run, **void) if run.solver == "good" else run for run in make_runs(GAPS)])
    assert report.findings[0].endswith("fair leads the solvers that have enough runs.")
    assert report.tables["answer"].standing.tolist() == ["undecided", "behind", "undecided"]
    assert "good    too few runs" in report.summary


def test_with_one_tuning_the_sentences_are_about_configurations(report_on):
    tuned = {("good", 20): 1, ("fair", 20): 0, ("poor", 20): 0}
    report = report_on(make_runs(GAPS, instances=10, runs=2, fractions=(0.1,)), tuned=tuned)
    assert [sentence for sentence in report.findings if "beats" in sentence or "wins" in sentence] == []
    assert "the configuration of good is best" in report.findings[0]
    assert "set repeats = 5" in report.findings[1]
    covers = {(verdict.solver, verdict.other): verdict.covers for verdict in report.verdicts}
    assert (covers["good", "poor"], covers["fair", "poor"]) == ("configurations", "solvers")


@pytest.mark.parametrize("instances", [9, 10])
def test_the_verdict_on_instances_like_these_needs_enough_of_them(report_on, instances):
    report = report_on(make_runs(GAPS, instances=instances, runs=2))
    assert report.verdicts[0].similar_instances == ("too few" if instances < 10 else "better")
    assert report.findings[1].endswith("takes 10 or more." if instances < 10 else "the lead holds.")


@pytest.mark.parametrize(
    ("change", "words"),
    [({"processor": "Chip B"}, "unfair under a time budget"), ({"wall_seconds": 9}, "Starved")],
)
def test_mixed_hardware_and_a_starved_machine_are_flagged(report_on, change, words):
    (warning,) = report_on(
        [replace(r, **change) if r.solver == "poor" else r for r in make_runs(GAPS)]
    ).warnings
    assert words in warning


def test_a_new_report_removes_its_own_stale_files_only(report_on, tmp_path):
    report_on(make_runs(GAPS, sizes=(20, 40)))
    (tmp_path / "tables/mine.csv").write_text("mine")
    report_on(make_runs(GAPS))
    left = {path.name for path in (tmp_path / "tables").iterdir()}
    assert {"mine.csv", "pairs-20.csv"} <= left
    assert "pairs-40.csv" not in left
