import csv
import io
import json
import re
import shutil
from collections import Counter

import optuna
import pytest
from hypothesis import given
from hypothesis import strategies as st

from studies import (
    InputError,
    compare_study,
    export_configs,
    read_configs,
    replay_run,
    run_study,
    study_status,
)
from studies.model.runs import spread_runs
from tests.studies.pipeline.conftest import skip_drawing
from tests.studies.toy import SOLVERS, outcomes, stored_runs, study_file
from tuner.sampling import by_name


def study(folder, repeats=3, **changes):
    solvers = SOLVERS + '[[solvers]]\nname = "nsga2"\ntune = false'
    return study_file(
        folder, **{"tuning": f"repeats = {repeats}", "runs": 6, "tune": 24, "solvers": solvers} | changes
    )


@pytest.fixture(scope="module")
def thrice(tmp_path_factory):
    folder = tmp_path_factory.mktemp("thrice")
    with pytest.MonkeyPatch.context() as patch:
        skip_drawing(patch)
        return folder / "out", run_study(study(folder), folder / "out", workers=2)


def results(out):
    return [entry["parameters"] for entry in json.loads(export_configs(out, repeat="all"))["configs"]]


@given(st.integers(1, 100), st.integers(1, 8))
def test_runs_are_spread_evenly_and_stay_put_when_either_number_grows(runs, repeats):
    owners = spread_runs(runs, repeats)
    counts = Counter(owners)
    assert set(counts) == set(range(1, min(runs, repeats) + 1))
    assert max(counts.values()) - min(counts.values()) <= 2
    assert spread_runs(runs + 7, repeats)[:runs] == owners
    assert all(
        new in (old, repeats + 1) for old, new in zip(owners, spread_runs(runs, repeats + 1), strict=True)
    )


def test_tunings_are_independent_and_each_block_uses_one_of_them_for_donor_and_borrower(thrice):
    out, data = thrice
    tunings, runs = results(out), stored_runs(out)
    seeds = [
        {run.seed for key, run in runs.items() if (key.phase, key.repeat) == ("tune", r)} for r in (1, 2, 3)
    ]
    assert sum(map(len, seeds)) == len(set.union(*seeds))
    used = {key.name: run.parameters for key, run in runs.items() if key.phase == "compare"}
    for run in (run for run in data.runs if run.solver != "nsga2"):
        assert used[f"12/{run.instance}/{run.solver}/{run.run}"].items() <= tunings[run.tuning - 1].items()
        assert (replay_run(out, f"12/{run.instance}/{run.solver}/{run.run}").points == run.points).all()
    assert Counter(run.tuning for run in data.runs) == {1: 12, 2: 12, 3: 12}
    assert data.tuned == {("dnsga2-ws", 12): 3, ("dnsga2-an", 12): 3, ("nsga2", 12): 0}
    assert (data.flags, study_status(out).state) == ([], "finished")


def test_the_file_has_the_winner_of_a_run_off_on_training_instances(thrice):
    out, _ = thrice
    winner, borrower = read_configs(out)
    assert winner.parameters == results(out)[winner.provenance["repeat"] - 1]
    assert borrower.parameters.items() <= winner.parameters.items()
    assert not winner.edited
    run_off = [run for key, run in stored_runs(out).items() if key.phase == "run-off"]
    assert {run.key.instance for run in run_off} == set(winner.provenance["trained_on"])
    assert all(any(run.parameters == result for run in run_off) for result in results(out))
    address = f"sqlite:///{out / 'optuna.sqlite'}"
    studies = [
        optuna.load_study(study_name=n, storage=address) for n in sorted(optuna.get_all_study_names(address))
    ]
    assert [each.best_params for each in studies] == results(out)
    assert not (out / "optuna.journal").exists()


def test_the_other_results_are_exported_on_request(thrice, tmp_path):
    out, _ = thrice
    assert [
        row["repeat"] for row in csv.DictReader(io.StringIO(export_configs(out, "csv", repeat="all")))
    ] == list("123")
    (tmp_path / "second.json").write_text(export_configs(out, repeat=2))
    (second,) = read_configs(tmp_path / "second.json")
    assert (second.parameters, second.edited) == (results(out)[1], False)
    with pytest.raises(InputError, match="no repeat '4'"):
        export_configs(out, repeat=4)


def test_raising_repeats_makes_only_the_new_runs_and_ends_as_if_it_had_always_been_so(
    thrice, tmp_path, capsys
):
    out = tmp_path / "out"
    for repeats in (1, 2):
        run_study(study(tmp_path, repeats), out, workers=1)
    before, earlier = stored_runs(out), results(out)
    capsys.readouterr()
    run_study(study(tmp_path), out, workers=1)
    added = [run for key, run in stored_runs(out).items() if key not in before]
    assert before.items() <= stored_runs(out).items()
    assert {run.key.repeat for run in added if run.key.phase == "tune"} == {3}
    assert [run for run in added if run.key.phase != "tune" and run.parameters in earlier] == []
    assert len(added) == pytest.approx(
        int(re.search(r"(\d+) runs to make", capsys.readouterr().err)[1]), abs=2
    )
    assert "nsga2" not in {run.key.label for run in added}
    assert outcomes(thrice[0])[0].items() <= outcomes(out)[0].items()
    assert outcomes(thrice[0])[1] == outcomes(out)[1]


def test_an_edited_entry_or_one_from_elsewhere_counts_as_a_single_configuration(thrice, tmp_path):
    data = compare_study(study(tmp_path, runs=3), tmp_path / "other", configs=thrice[0], workers=1)
    assert set(data.tuned.values()) == {0, 1}
    assert "did not come from 3 tunings in this folder" in data.flags[0]
    out = shutil.copytree(thrice[0], tmp_path / "out")
    (out / "configs.json").write_text((out / "configs.json").read_text().replace('"seed": 1', '"seed": 2', 1))
    assert list(compare_study(study(tmp_path), out, workers=1).tuned.values()) == [1, 3, 0]


def test_fewer_runs_than_tunings_are_flagged(thrice, tmp_path):
    out = shutil.copytree(thrice[0], tmp_path / "out")
    assert "uses only 2 of its 3 tunings" in run_study(study(tmp_path, runs=2), out).flags[0]


def test_a_study_with_tpe_does_not_depend_on_the_workers_and_differs_from_the_race(unbroken, tmp_path):
    for workers in (1, 2):
        run_study(study_file(tmp_path, tuning='sampler = "tpe"'), tmp_path / str(workers), workers=workers)
    assert outcomes(tmp_path / "1") == outcomes(tmp_path / "2") != outcomes(unbroken)


def test_a_sampler_that_lacks_its_package_stops_the_study_before_it_has_a_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(by_name, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"study.toml: tune.sampler: .*pip install torch"):
        run_study(study_file(tmp_path, tuning='sampler = "gp"'), tmp_path / "out")
    assert not (tmp_path / "out").exists()
