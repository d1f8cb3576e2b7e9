from functools import partial

import moocore
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from studies import InputError, assess_fronts
from studies.assess import command
from studies.report.writer import write_report
from tests.studies.report.samples import make_data, make_runs


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr(command, "write_report", partial(write_report, figures=False))


def long_table(path, shift, *, objectives="ab", runs=8):
    rng = np.random.default_rng(int(10 * shift))
    rows = [
        [instance, run, *(rng.dirichlet([1] * len(objectives)) + shift)]
        for instance in ("x", "y")
        for run in range(runs)
        for _ in range(6)
    ]
    pd.DataFrame(rows, columns=["instance", "run", *objectives]).to_csv(path, index=False)
    return path


def winners(report):
    return {verdict.solver for verdict in report.verdicts if verdict.verdict == "better"}


def test_the_authors_fronts_score_as_with_moocore_and_scipy(data, tmp_path, paretune, no_figures):
    files = sorted((data / "fronts").iterdir())
    status, output, _ = paretune("assess", *files, "--out", tmp_path)
    assert (status, "JS40I1_MD beats JS40I1_D," in output) == (0, True)
    tables = [moocore.read_datasets(file) for file in files]
    union = np.vstack(tables)[:, :2]
    low, span = union.min(axis=0), np.ptp(union, axis=0)
    best, volume = moocore.filter_dominated((union - low) / span), moocore.Hypervolume(ref=[1.1, 1.1])
    runs = [(table[table[:, 2] == run, :2] - low) / span for table in tables for run in range(1, 21)]
    gaps = [volume(best) - volume(run) for run in runs]
    results, verdicts = (pd.read_csv(tmp_path / name) for name in ("results.csv", "verdicts.csv"))
    assert results.solver.unique().tolist() == ["JS40I1_D", "JS40I1_MD"]
    assert results.hv_difference.tolist() == pytest.approx(gaps)
    assert results.epsilon.tolist() == pytest.approx([moocore.epsilon_additive(run, best) for run in runs])
    assert verdicts.p_value[0] == pytest.approx(
        stats.mannwhitneyu(gaps[:20], gaps[20:], method="exact").pvalue
    )


def test_our_exported_fronts_give_our_results_back(tmp_path, no_figures):
    runs = make_runs({"a": 0.1, "b": 0.11, "c": 0.3}, sizes=(20, 100))
    ours = write_report(make_data(runs), tmp_path / "study", figures=False)
    again = assess_fronts(tmp_path / "study/fronts", tmp_path / "again", paired=True)
    assert again.verdicts == ours.verdicts


def test_three_maximised_objectives_with_columns_in_another_order(tmp_path):
    low, high = (long_table(tmp_path / f"{n}.csv", s, objectives="abc") for n, s in (("low", 0), ("high", 1)))
    table = pd.read_csv(high)
    table[["c", "run", "b", "instance", "a"]].to_csv(high, index=False)
    assert winners(assess_fronts([low, high], tmp_path / "out", maximise="a,2,c")) == {"high"}
    assert np.loadtxt(tmp_path / "out/fronts/all/x/high.txt")[0] == pytest.approx(
        table.loc[0, ["a", "b", "c"]].tolist()
    )
    assert list((tmp_path / "out/figures").glob("difference-*.pdf"))


def test_runs_are_unpaired_unless_the_user_says_so(tmp_path, no_figures):
    files = [long_table(tmp_path / f"s{shift}.csv", shift, runs=8 + shift) for shift in range(3)]
    assert winners(report := assess_fronts(files, tmp_path / "out")) == {"s0", "s1"}
    assert "Mann-Whitney" in report.path.read_text()
    report = assess_fronts(files, tmp_path / "out", paired=True)
    assert "signed-rank" in report.path.read_text()
    assert "no result in 4 of 20 blocks" in report.warnings[0]


@pytest.mark.parametrize(
    ("second", "options", "message"),
    [
        ("1 2 3\n", {}, "has 3 objectives"),
        ("1 2\n", {"paired": True}, "a has 2, b has 1"),
        ("1 2\n", {"maximise": "3"}, "no objective '3'"),
        ("1 2\n", {"objectives": "x,y,z"}, "--objectives names 3"),
        ("1 2\n", {"significance": 2}, "between 0 and 1"),
        ("run,x,y\n0,1,2\n1,2,1\n", {"paired": True}, "count from 1"),
        ("solver,x,y\na,1,2\n", {}, "both hold runs of a"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, second, options, message):
    (tmp_path / "a").write_text("1 2\n\n2 1\n")
    (tmp_path / "b").write_text(second)
    with pytest.raises(InputError, match=message):
        assess_fronts([tmp_path / "a", tmp_path / "b"], tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["runs.sqlite", "results.csv"])
def test_a_study_or_the_users_results_are_not_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="another folder"):
        assess_fronts(long_table(tmp_path / "a.csv", 0), tmp_path)
    assert (tmp_path / name).read_text() == "mine"


def test_the_input_is_not_overwritten(tmp_path, no_figures):
    assess_fronts(long_table(tmp_path / "a.csv", 0), tmp_path / "out")
    with pytest.raises(InputError, match="would be overwritten"):
        assess_fronts(tmp_path / "out/fronts", tmp_path / "out")


def assess_texts(folder, texts, **options):
    for name, text in texts.items():
        (folder / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "in" / name).write_text(text)
    report = assess_fronts(folder / "in", folder / "out", **options)
    return report, pd.read_csv(folder / "out/results.csv")


@pytest.mark.parametrize("pattern", ["{}/run{}.txt", "{}_seed-{}.csv", "{}/FUN.{}"])
def test_a_file_for_each_run(tmp_path, no_figures, pattern):
    texts = {pattern.format(s, run): f"{x} {run + 5}" for x, s in enumerate("ab") for run in range(8)}
    report, results = assess_texts(tmp_path, texts, paired=True)
    assert list(zip(results.solver, results.run, strict=True)) == [(s, n) for s in "ab" for n in range(8)]
    assert winners(report) == {"a"}


def test_a_table_of_all_solvers_for_each_instance(tmp_path, no_figures):
    table = "solver,run,Cost,Time\na,1,1,2\nb,1,2,1\n"
    _, results = assess_texts(tmp_path, {"x.csv": table, "y.csv": table}, maximise="cost")
    assert (results.instance + results.solver).tolist() == ["xa", "xb", "ya", "yb"]


def test_names_that_may_hold_instances_are_flagged(tmp_path, no_figures):
    report, _ = assess_texts(tmp_path, {f"{s}_zdt{i}.txt": "1 2" for s in "ab" for i in (1, 2)})
    assert "one and the same instance" in report.warnings[0]


def test_instances_that_a_solver_lacks_are_named(tmp_path, no_figures):
    report, _ = assess_texts(tmp_path, dict.fromkeys(["x/a.txt", "x/b.txt", "y/a.txt"], "1 2"))
    assert "Not covered at all: y." in report.warnings[0]


def test_indicators_with_the_same_verdicts_share_a_sentence(tmp_path, no_figures):
    """The order of a and b differs between the indicators, but they tie in all."""
    common = "\n".join(f"{n / 10} {n / 10}\n" for n in range(12))
    texts = {"a": f"{common}\n0 9\n", "b": f"{common}\n8 8\n", "c": "9 9\n\n" * 12}
    report, _ = assess_texts(tmp_path, texts)
    assert report.findings[0].endswith("a leads, with no clear difference from b.")
    assert report.findings[-1] == "Support: additive epsilon and IGD+ agree."
