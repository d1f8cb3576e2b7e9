"""The one answer, on made-up studies in which the truth is known."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from studies import InputError, assess_fronts, run_study
from studies.analysis.verdicts import analyse
from studies.model.configs import Config
from studies.report.findings import findings
from studies.report.writer import make_report
from tests.studies.report.samples import make_data, make_runs, value_runs
from tests.studies.toy import UNTUNED, study_file


def data_of(means, *, sizes=(20,), noise=1.0, shape=(3, 20), seed=1, **settings):
    rng = np.random.default_rng(seed)
    runs = [
        run
        for size in sizes
        for run in value_runs(
            {s: mean + noise * rng.normal(size=shape) for s, mean in means.items()}, size=size
        )
    ]
    return make_data(runs, objectives=["cost"], **settings)


def answer_of(data):
    return make_report(data, Path()).tables["answer"].set_index("solver")


@pytest.mark.parametrize(
    ("means", "margin", "standings"),
    [
        ({"a": 0, "b": 3, "c": 6}, None, "best behind behind"),
        ({"a": 0, "b": 0, "c": 6}, None, "undecided undecided behind"),
        ({"a": 0, "b": 0, "c": 6}, 1.5, "equivalent equivalent behind"),
        ({"a": 0, "b": 0, "c": 6}, 0.1, "undecided undecided behind"),
        ({"a": 0, "b": 1.5, "c": 6}, 3, "equivalent equivalent behind"),
        ({"a": 0, "b": 3, "c": 6}, 1, "best behind behind"),
    ],
)
def test_the_standings_and_gaps(means, margin, standings):
    answer = answer_of(data_of(means, margin=margin)).loc[list(means)]
    assert " ".join(answer.standing) == standings
    assert ((answer.low <= list(means.values())) & (answer.high >= list(means.values()))).all()
    assert answer.loc[answer.leader.iloc[0], ["gap", "low", "high"]].tolist() == [0, 0, 0]
    assert (answer.low[answer.standing == "behind"] > 0).all()


@pytest.mark.parametrize("tunings", [1, 5])
@pytest.mark.parametrize(("runs", "standing"), [(5, "undecided"), (40, "equivalent")])
def test_an_exact_tie_and_too_few_runs_read_differently(runs, standing, tunings):
    same = np.full((1, runs), 7.0)
    almost = same + (np.arange(runs) == 3)
    tuned = {(solver, 20): tunings for solver in "abc"}
    data = make_data(value_runs({"a": same, "b": same, "c": almost}, tunings=tunings), objectives=["cost"])
    assert set(answer_of(replace(data, margin=0.5, tuned=tuned)).standing) == {standing}


def test_the_gap_of_a_maximised_objective_is_how_far_it_trails():
    answer = answer_of(data_of({"small": 0, "large": 3}, maximise=[True]))
    assert (answer.standing["large"], 2 < answer.gap["small"] < 4) == ("best", True)


def test_among_equal_solvers_the_level_holds_for_the_whole_study_but_not_for_each_size():
    level, trials, behind, by_size, claims = 0.1, 120, 0, 0, 0
    for seed in range(trials):
        analysis = analyse(
            data_of({"a": 0, "b": 0}, sizes=range(8), shape=(1, 12), seed=seed, significance=level)
        )
        behind += any(answer.having("behind") for answer in analysis.answer)
        by_size += any(results.overall.duels("value").winner for results in analysis.sizes)
        claims += any(word in " ".join(findings(analysis)) for word in ("beats", "is best", "ahead"))
    assert 0 < claims == behind <= stats.binom.ppf(0.99, trials, level) < by_size


def test_a_solver_at_the_margin_is_seldom_called_equivalent():
    analyses = (
        analyse(
            data_of({"a": 0, "b": 2}, sizes=range(3), shape=(1, 20), seed=seed, margin=2, significance=0.1)
        )
        for seed in range(100)
    )
    assert sum(any(answer.having("equivalent") for answer in each.answer) for each in analyses) <= 10


def test_a_verdict_that_holds_only_at_its_own_size_is_explained():
    unanimous, level = np.arange(1.0, 9)[None], np.zeros((1, 8))
    runs = value_runs({"a": level, "b": unanimous}) + value_runs({"a": level, "b": level}, size=40)
    runs += value_runs({"a": np.zeros((1, 20)), "b": np.zeros((1, 20))}, size=60)
    report = make_report(make_data(runs, objectives=["cost"]), Path())
    assert (report.verdicts[0].verdict, set(report.tables["answer"].standing)) == ("better", {"undecided"})
    assert report.findings[-1].startswith("verdicts.csv has a difference at 20 jobs that the answer does not")


def test_the_whole_budget_has_one_verdict_though_a_solver_keeps_no_checkpoints():
    unanimous, level = np.arange(1.0, 10)[None], np.zeros((1, 9))
    values = {"a": level, "b": unanimous, "plain": unanimous * (-1) ** np.arange(9)}
    runs = value_runs(values, checkpoints={0.5: {"a": level, "b": unanimous}})
    report = make_report(make_data(runs, objectives=["cost"]), Path())
    (verdict,) = [each for each in report.verdicts if (each.solver, each.other) == ("a", "b")]
    budgets = report.tables["budgets"]
    assert budgets[["Verdict", "p-value"]].values.tolist() == [["tie", verdict.p_value]] * 2
    assert verdict.p_value == pytest.approx(3 / 256)


def test_an_interval_stays_within_what_a_hypervolume_can_differ():
    runs = [
        replace(run, tuning=run.run % 2 + 1) for run in make_runs({"a": 0.1, "b": 0.3, "c": 0.1}, instances=1)
    ]
    runs = [replace(run, points=run.points * run.tuning**2) if run.solver == "c" else run for run in runs]
    report = make_report(make_data(runs, tuned={(solver, 20): 2 for solver in "abc"}), Path())
    for table in (report.tables["answer"], report.tables["verdicts"].query("indicator == 'hv_difference'")):
        assert table[["low", "high"]].abs().max().max() == pytest.approx(1.21)


def test_a_borrowers_tunings_are_paired_with_its_lenders():
    rng = np.random.default_rng(2)
    luck = np.tile(5 * rng.normal(size=5), (4, 4))
    values = {name: luck + gap + rng.normal(size=(4, 20)) / 3 for name, gap in (("a", 0), ("b", 0.35))}
    data = make_data(value_runs(values, tunings=5), objectives=["cost"], tuned={("a", 20): 5, ("b", 20): 5})
    borrowed = replace(data, configs=[Config("b", 20, {}, {"config_from": "a"})])
    apart, paired = (analyse(each).verdicts[0].p_value for each in (data, borrowed))
    assert paired == pytest.approx(apart * 0.04 / 0.5)


def test_the_sentence_names_the_sizes_and_counts_many():
    def headline(winners):
        runs = [
            run
            for size, winner in enumerate(winners, 1)
            for run in value_runs({s: np.arange(20.0)[None] - 30 * (s == winner) for s in "abcd"}, size=size)
        ]
        return findings(analyse(make_data(runs, objectives=["cost"])))[0]

    assert headline("aab-") == (
        "By cost, a is best at 1 and 2 jobs, 30 ahead of the next solver; b is best at 3 jobs, 30 ahead of "
        "the next solver; there is no clear difference between a, b, c and d at 4 jobs."
    )
    assert headline("aabc-") == (
        "By cost, a is best at 2 of the 5 sizes, b at 1 and c at 1; at 1, no solver is shown to be best."
    )


@pytest.fixture
def fronts(tmp_path):
    """`close` has the larger hypervolume, and `wide` the smaller epsilon. Sizes are folders."""
    rng = np.random.default_rng(1)
    for size in (10, 30):
        (folder := tmp_path / "in" / str(size) / "p").mkdir(parents=True)
        for name, gap, cover in (("close", 0.005, 0.8), ("wide", 0.04, 1)):
            x = np.linspace(0.5 - cover / 2, 0.5 + cover / 2, 20)
            runs = (np.c_[x, 1 - np.sqrt(x)] + gap * rng.lognormal(sigma=0.1) for _ in range(15))
            (folder / f"{name}.txt").write_text(
                "\n".join("".join(f"{a} {b}\n" for a, b in run) for run in runs)
            )
    return tmp_path / "in"


@pytest.mark.usefixtures("no_figures")
def test_one_indicator_decides_and_dissent_is_said_and_only_jobs_are_called_jobs(fronts, tmp_path, paretune):
    _, printed, _ = paretune("assess", fronts, "--out", tmp_path / "out")
    assert printed.startswith("By hypervolume difference, close beats wide at both sizes")
    assert "disagree with the answer: by additive epsilon, wide is ahead of close at both sizes." in printed
    assert "Size 10" in printed
    assert "jobs" not in printed + (tmp_path / "out/report.html").read_text()
    _, printed, _ = paretune(
        "assess", fronts, "--out", tmp_path / "out", "--indicator", "epsilon", "--margin", 0.9
    )
    answer = pd.read_csv(tmp_path / "out/answer.csv")
    assert list(answer.columns[:6]) == ["size", "solver", "gap", "low", "high", "standing"]
    assert (answer.solver[0], set(answer.standing), set(answer.indicator)) == (
        "wide",
        {"equivalent"},
        {"epsilon"},
    )
    assert "--indicator epsilon --margin 0.9" in (tmp_path / "out/report.html").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"indicator": "epsilom"}, "--indicator: unknown indicator 'epsilom'. Did you mean 'epsilon'"),
        ({"indicator": "value"}, "needs a single objective"),
        ({"margin": 0}, "--margin must be a number above 0"),
        ({"margin": float("nan")}, "--margin must be a number above 0"),
    ],
)
def test_a_bad_indicator_or_margin_is_refused(fronts, tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        assess_fronts(fronts, tmp_path / "out", **options)


@pytest.mark.usefixtures("no_figures")
def test_a_study_takes_another_indicator_and_margin_with_no_new_run_and_shows_cpu_time(tmp_path, paretune):
    settings, out = {"solvers": UNTUNED, "train": 0, "runs": 3}, tmp_path / "out"
    with pytest.raises(InputError, match=r"study.toml: compare.indicator: 'segment_hv_difference' needs"):
        run_study(study_file(tmp_path, compare='indicator = "segment_hv_difference"', **settings), out)
    _, printed, notices = paretune("run", study_file(tmp_path, **settings), "--out", out, "--workers", 1)
    assert "can hardly show anything" in notices.partition("runs to make")[0]
    assert "Set runs = 4 or more" in notices
    assert "mean CPU time" in " ".join(printed.split())
    study = study_file(tmp_path, compare='indicator = "igd_plus"\nmargin = 0.1', **settings)
    assert "0 runs to make" in paretune("run", study, "--out", out)[2]
    assert paretune("report", out)[1].startswith("By IGD+")


@pytest.mark.parametrize("paired", [True, False])
def test_shared_failures_prove_no_equivalence(paired):
    a, b = np.where(np.arange(30) < 5, [[[1.0]], [[1000.0]]], np.inf)
    data = make_data(value_runs({"a": a, "b": b}), objectives=["cost"], margin=1, paired=paired)
    assert "equivalent" not in set(answer_of(data).standing)


def test_a_gap_in_the_few_runs_that_differ_is_called_so():
    runs = value_runs({"a": np.zeros((1, 100)), "b": 50.0 * (np.arange(100)[None] < 10)})
    (warning,) = make_report(make_data(runs, objectives=["cost"]), Path()).warnings
    assert warning.endswith("b in 90% of the comparisons. The gap is that in the runs that differ.")


@pytest.mark.parametrize("poor", [slice(4, 9), slice(0, 30)])
@pytest.mark.parametrize("paired", [True, False])
def test_the_instances_that_a_third_solver_has_change_no_verdict(poor, paired):
    rng = np.random.default_rng(1)
    edge = np.array([-1] * 7 + [1] * 2)[:, None]
    two = value_runs({"a": edge + rng.normal(0, 0.1, (9, 10)), "b": rng.normal(0, 0.1, (9, 10))})
    third = value_runs({"poor": 50 + rng.normal(size=(30, 10))})[10 * poor.start : 10 * poor.stop]
    alone, beside = (
        analyse(make_data(runs, objectives=["cost"], paired=paired)) for runs in (two, two + third)
    )
    assert alone.verdicts[0].verdict == beside.verdicts[0].verdict == "better"
    assert alone.verdicts[0].effect == beside.verdicts[0].effect
    assert beside.answer[0].having("best") == ["a"]


def test_sizes_that_are_undecided_in_different_ways_share_one_short_sentence():
    level = np.arange(20.0)[None]
    runs = value_runs({"a": level, "b": level, "c": level + 30})
    runs += value_runs(dict.fromkeys("abc", level), size=40)
    sentence = findings(analyse(make_data(runs, objectives=["cost"])))[0]
    assert sentence == "By cost, no solver is shown to be best at any of the 2 sizes."
