"""Neither a third solver nor an outlying point moves a verdict."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from indicators import Reference
from studies.model.scales import KnownScale
from studies.report import RunRecord
from studies.report.writer import make_report, write_report
from tests.studies.report.samples import make_data, make_runs, value_runs


def runs_of(rng, solver, gap, cover):
    def front():
        x = (np.linspace(0.5 - cover / 2, 0.5 + cover / 2, 20) + rng.normal(0, 0.005, 20)).clip(0, 1)
        return np.c_[x, 1 - np.sqrt(x)] + gap * rng.lognormal(sigma=0.2)

    return [RunRecord("all", instance, solver, run, front()) for instance in "pq" for run in range(1, 13)]


def verdicts(runs, **settings):
    return make_report(make_data(runs, **settings), Path()).tables["verdicts"]


@pytest.mark.parametrize("paired", [True, False])
@pytest.mark.parametrize("known", [None, KnownScale(point=[9, 9]), KnownScale(unscaled=True)])
def test_a_dominated_third_solver_changes_no_verdict_or_effect(paired, known):
    rng = np.random.default_rng(1)
    two = runs_of(rng, "a", 0.005, 0.8) + runs_of(rng, "b", 0.04, 1)
    settings = {"paired": paired, "scales": {("all", name): known for name in "pq" if known}}
    alone, beside = verdicts(two, **settings), verdicts(two + runs_of(rng, "poor", 2, 1), **settings)
    columns, beside = (
        ["verdict", "effect", "wins"],
        beside.query("'poor' not in solver and 'poor' not in other"),
    )
    assert beside[columns].values.tolist() == alone[columns].values.tolist()
    assert "better" in set(alone.verdict)


def test_poor_solvers_are_still_ordered():
    rng = np.random.default_rng(1)
    gaps = {"a": 0.01, "b": 5, "c": 20, "d": 1e4}
    found = verdicts([run for solver, gap in gaps.items() for run in runs_of(rng, solver, gap, 1)])
    assert (found.verdict == np.where(found.solver < found.other, "better", "worse")).all()


def test_the_released_columns_keep_the_scale_of_all_points_and_the_tables_have_the_verdicts_own():
    runs = make_runs({"good": 0.02, "poor": 0.4}, instances=1)
    tables = make_report(make_data(runs), Path()).tables
    pooled, results = Reference(run.points for run in runs), tables["results"]
    for name in ("hv_difference", "epsilon", "igd_plus"):
        assert results[name].tolist() == pytest.approx([getattr(pooled, name)(run.points) for run in runs])
        means = results.groupby("solver")[[name, f"judged_{name}"]].mean()
        assert tables[name].Mean.tolist() == pytest.approx(means[f"judged_{name}"].tolist())
        assert tables[name].Mean.tolist() != pytest.approx(means[name].tolist())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("penalty", "known"),
    [
        ([[1e15, 1e15]], None),
        ([[np.finfo(float).max] * 2], None),
        ([[1e308, -1e308], [-1e308, 1e308]], None),
        ([[1e308, 1e308]], KnownScale(front=[[0, 0.5], [0.5, 0]])),
    ],
)
def test_a_penalty_hides_no_verdict_and_breaks_no_plot(penalty, known, tmp_path):
    rng = np.random.default_rng(1)
    *runs, last = [
        run for run in runs_of(rng, "good", 0.01, 1) + runs_of(rng, "poor", 0.1, 1) if run.instance == "p"
    ]
    runs = [replace(run, run=run.run + 12 * copy) for run in runs for copy in (0, 1)]
    runs += [last, replace(last, run=24, points=np.array(penalty))]
    report = write_report(make_data(runs, scales={("all", "p"): known} if known else {}), tmp_path)
    assert {verdict.verdict for verdict in report.verdicts if verdict.solver == "good"} == {"better"}
    assert "first run 24 of poor on p" in " ".join(report.warnings)
    assert max(report.figures["attainment-all-p"].axes[0].get_xlim()) < 2


@pytest.mark.filterwarnings("error")
def test_a_penalty_as_the_one_objective(tmp_path):
    good, poor = np.random.default_rng(1).random((2, 1, 30))
    poor[0, :2] = 1e308
    report = write_report(
        make_data(value_runs({"good": good, "poor": poor + 1}), objectives=["cost"]), tmp_path
    )
    assert report.verdicts[0].verdict == "better"
    assert report.verdicts[0].effect == pytest.approx(-1, abs=0.3)
    assert report.tables["results"].value.max() == 1e308


def test_a_far_point_that_may_be_real_gets_a_warning():
    first, *runs = runs_of(np.random.default_rng(1), "a", 0.01, 1)
    runs.append(replace(first, points=np.array([[-0.1, 90]])))
    (warning,) = make_report(make_data(runs), Path()).warnings
    assert warning.startswith(
        "On p, one gap in the reference set takes up almost the whole range of tardiness"
    )


def test_equivalence_between_runs_without_volume_gets_a_warning():
    rng = np.random.default_rng(1)
    runs = runs_of(rng, "a", 9, 1) + runs_of(rng, "b", 9, 1)
    runs = [replace(run, points=run.points - run.points.min()) if run.run == 1 else run for run in runs]
    report = make_report(make_data(runs, margin=0.01), Path())
    assert "are equivalent" in report.findings[0]
    assert "being within the margin says little" in report.warnings[0]
