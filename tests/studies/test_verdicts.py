"""Whole studies of made-up solvers, in which the right verdict is known."""

import shutil
from functools import partial

import moocore
import numpy as np
import pandas as pd
import pytest

import studies
from studies import InputError, ablate_study, compare_study, run_study, study_status, tune_scenario
from studies.report import writer
from tests.studies.irace.scenarios import calls, write_scenario
from tests.studies.toy import own_study, stored_runs

HEAD = """
import random, time
import numpy as np

def solve(instance, parameters, seed, budget):
    line = np.linspace(0, 1, 5)
    front = np.column_stack([line, 1 - line]) + random.random() / 1000
"""
X = 'space.x = { type = "real", range = [0, 1], default = 0.9 }\n'
MOOD = 'space.mood = {{ type = "categorical", values = ["{}"] }}\n'


@pytest.fixture(autouse=True)
def _without_figures(monkeypatch):
    monkeypatch.setattr(writer, "write_report", partial(writer.write_report, figures=False))


def verdicts(report):
    return {(v.size, v.solver, v.other): v for v in report.verdicts if v.indicator == "hv_difference"}


def with_groups(study, groups):
    """Give a study a group of two instances for each name. An instance's number shows its group."""
    for place, name in enumerate(groups):
        (study.parent / name).mkdir()
        for number in (1, 2):
            (study.parent / name / f"{name}{number}").write_text(str(10 * place + number))
    listed = ", ".join(f'{name} = "{name}"' for name in groups)
    study.write_text(study.read_text().replace('small = "cases"', listed))
    return study


def test_equal_solvers_whose_tunings_differ_by_luck_tie_once_the_tunings_are_repeated(tmp_path):
    # The two have their optimum in different places, so their tunings are independent, but equally good.
    code = HEAD + '    return front + (parameters["x"] - (parameters["mood"] == "b") / 2 - 0.25) % 1'
    entries = {name: 'space.x = { type = "real", range = [0, 1] }\n' + MOOD.format(name) for name in "ab"}
    found = {}
    for repeats in (1, 5):
        shutil.rmtree(tmp_path / "study", ignore_errors=True)
        (folder := tmp_path / "study").mkdir()
        study = own_study(
            folder, code, entries, train=1, test=1, tune=6, runs=10, tuning=f"repeats = {repeats}"
        )
        report = run_study(with_groups(study, [f"g{n}" for n in range(8)]), tmp_path / "out", workers=2)
        found[repeats] = [(v.covers, v.verdict) for v in verdicts(report).values() if v.solver == "a"]
        assert not any("beats" in sentence for sentence in report.findings)
    assert {covers for covers, _ in found[1]} == {"configurations"}
    assert sum(verdict != "tie" for _, verdict in found[1]) >= 6
    assert found[5] == [("solvers", "tie")] * 8


def test_no_feasible_point_a_crash_and_a_time_out_all_rank_last(tmp_path):
    code = HEAD + (
        '    mood, unlucky = parameters["mood"], random.random() < 0.4\n'
        '    if mood == "slow" and seed % 10 == 0:\n        time.sleep(60)\n'
        '    if mood == "crashing" and unlucky:\n        raise ValueError\n'
        '    return [] if mood == "infeasible" and unlucky else front + (mood == "reliable") / 10\n'
    )
    entries = {mood: MOOD.format(mood) for mood in ("reliable", "infeasible", "crashing", "slow")}
    entries["slow"] += "timeout = 2"
    report = run_study(own_study(tmp_path, code, entries, train=0, runs=12), tmp_path / "out", workers=2)
    results = pd.read_csv(tmp_path / "out/results.csv")
    assert dict(results.dropna(subset="failure")[["solver", "failure"]].values) == {
        "infeasible": "infeasible",
        "crashing": "crash",
        "slow": "time-out",
    }
    success = pd.read_csv(tmp_path / "out/tables/hv_difference.csv").set_index("Solver").Success
    for mood in ("infeasible", "crashing", "slow"):
        share = (results[results.solver == mood].status == "ok").mean()
        assert verdicts(report)["small", mood, "reliable"].wins == pytest.approx(share) == success[mood]
    assert verdicts(report)["small", "infeasible", "reliable"].verdict != "better"


@pytest.fixture(scope="module")
def asked(tmp_path_factory):
    """A study in which x matters most, and has another optimum in each group. y matters a little, z not."""
    folder = tmp_path_factory.mktemp("asked")
    code = HEAD + (
        "    best = 0.1 if int(instance.read_text()) < 10 else 0.5\n"
        '    return front + abs(parameters["x"] - best) / 2 + (parameters["y"] == "slow") / 30\n'
    )
    space = X + X.replace("space.x", "space.z")
    space += 'space.y = { type = "categorical", values = ["slow", "fast"], default = "slow" }'
    options = {"train": 1, "test": 1, "tune": 60, "runs": 15, "tuning": "repeats = 5"}
    study = own_study(
        folder, code, {"mine": space}, compare="defaults = true\nacross_sizes = true", **options
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(writer, "write_report", partial(writer.write_report, figures=False))
        return folder, run_study(with_groups(study, ["small", "large"]), folder / "out", workers=2)


def test_the_default_joins_the_comparison_and_loses(asked):
    folder, report = asked
    assert [(v.verdict, v.covers) for v in verdicts(report).values() if v.solver == "mine"] == [
        ("better", "solvers")
    ] * 2
    assert "tuning clearly helped in 2 of 2 cases" in " ".join(report.findings)
    defaults = [
        run.parameters for key, run in stored_runs(folder / "out").items() if key.label == "mine-default"
    ]
    assert defaults == [{"x": 0.9, "z": 0.9, "y": "slow"}] * 30
    assert set(pd.read_csv(folder / "out/tables/variation.csv").Buy) == {"tunings"}


def test_each_groups_configurations_run_on_every_group(asked):
    folder, _ = asked
    table = pd.read_csv(folder / "out/tables/across_sizes-mine.csv", keep_default_na=False)
    assert table[["Tested on", "Tuned on", "Verdict"]].values.tolist() == [
        ["large", "large", ""],
        ["large", "small", "worse"],
        ["small", "small", ""],
        ["small", "large", "worse"],
    ]
    assert study_status(folder / "out").state == "finished"


def test_ablation_orders_the_changes_by_gain_from_a_moved_folder_and_makes_no_run_twice(
    asked, tmp_path, paretune
):
    out = shutil.copytree(asked[0], tmp_path / "moved") / "out"
    status, printed, _ = paretune("ablate", out, "--size", "small", "--workers", 1)
    table = pd.read_csv(out / "tables/ablation-mine-small.csv")
    assert (status, "x from 0.9 to" in printed) == (0, True)
    assert [change.split()[0] for change in table.Change[1:3]] == ["x", "y"]
    assert table["Share of gain"][1] > 0.8
    assert table.Verdict[1:].tolist() in (["better", "better", "tie"], ["better", "better"])
    runs = stored_runs(out)
    assert ablate_study(out, size="small").ablation == studies.report_study(out).ablation
    assert (stored_runs(out), study_status(out).state) == (runs, "finished")
    with pytest.raises(InputError, match="no tuned solver 'mien'"):
        ablate_study(out, solver="mien")


def test_a_scenario_is_ablated_from_its_first_initial_configuration(tmp_path):
    (tmp_path / "starts.txt").write_text("x mode gain\n0.9 plain NA\n")
    tune_scenario(
        write_scenario(tmp_path, 'configurationsFile = "starts.txt"\ntestInstances = 1:10'), tmp_path / "out"
    )
    ablate_study(tmp_path / "out")
    table = pd.read_csv(tmp_path / "out/tables/ablation-target-all.csv")
    assert table.Change[1].startswith("mode from plain to boost, with gain = ")
    assert table.Verdict[1:].tolist() == ["better", "better"]
    assert calls(tmp_path)[-1][1] == "10t"


def test_a_configuration_tuned_on_one_group_is_tested_on_another_and_flagged(asked, tmp_path):
    folder = shutil.copytree(asked[0], tmp_path / "copy")
    (folder / "small.json").write_text(studies.export_configs(folder / "out", size="small"))
    study = folder / "study.toml"
    study.write_text(study.read_text().replace('small = "small", ', "").replace("repeats = 5", ""))
    report = compare_study(study, folder / "other", configs=folder / "small.json", workers=1)
    assert "uses the configuration of the group small" in report.warnings[0]


def test_known_fronts_set_the_scale_of_a_study_and_stay_in_its_store(tmp_path):
    code = HEAD + '    return (front * [10, 1] + len(parameters["mood"])) * [1, -1]'
    objectives = 'objectives = ["cost", "profit"]\nmaximise = ["profit"]'
    known = '[reference]\nfronts = "true"\npoint = { case1 = [30, -9], case2 = [40, -9] }\nunscaled = true'
    entries = {mood: MOOD.format(mood) for mood in ("a", "bb")}
    study = own_study(tmp_path, code, entries, files=2, train=0, objectives=objectives, compare=known)
    (tmp_path / "true").mkdir()
    (tmp_path / "true/case1.csv").write_text("profit,cost\n-1,0\n0,10\n")
    with pytest.raises(InputError, match="no reference front for the instance 'case2'"):
        run_study(study, tmp_path / "out")
    assert not (tmp_path / "out").exists()
    (tmp_path / "true/case2.pf").write_text("0 -1\n10 0\n")
    run_study(study, tmp_path / "out", workers=1)
    shutil.rmtree(tmp_path / "true")
    studies.report_study(tmp_path / "out")
    for row in pd.read_csv(tmp_path / "out/results.csv").itertuples():
        runs = moocore.read_datasets(tmp_path / f"out/fronts/small/{row.instance}/{row.solver}.txt")
        front, point = runs[runs[:, 2] == row.run, :2], [30 if row.instance == "case1" else 40, -9]
        assert row.igd_plus == pytest.approx(
            moocore.igd_plus(front, np.array([[0, -1], [10, 0]]), maximise=[0, 1])
        )
        assert row.hypervolume == pytest.approx(
            moocore.hypervolume(front * [1, -1], ref=np.multiply(point, [1, -1]))
        )


def test_retrying_leaves_infeasible_runs_alone_and_owns_up_to_replaced_crashes(tmp_path):
    code = HEAD + (
        '    if (instance.parent / ".bad").exists():\n'
        '        return {"calm": front, "infeasible": []}[parameters["mood"]]\n'
        "    return front\n"
    )
    entries = {mood: MOOD.format(mood) for mood in ("calm", "infeasible", "crashing")}
    study = own_study(tmp_path, code, entries, train=0)
    (tmp_path / "cases/.bad").touch()
    run_study(study, tmp_path / "out", workers=1)
    (tmp_path / "cases/.bad").unlink()
    failed, retried = run_study(study, tmp_path / "out", workers=1, retry_failed=True).warnings[:2]
    assert failed == "Group small: 4 runs of infeasible failed; a failed run ranks last."
    assert retried.startswith("crashing in group small crashed or hung in 4 runs that were then made again")
