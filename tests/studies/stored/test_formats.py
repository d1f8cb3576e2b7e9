"""What a release stored must open in every later one. Never regenerate these folders: add one per format."""

import gzip
import shutil
import sqlite3
from contextlib import closing
from functools import partial
from pathlib import Path

import optuna
import pandas as pd
import pytest

import studies
from studies.report import writer
from tests.studies.toy import change_store, contents, stored_runs


@pytest.fixture(params=sorted(Path(__file__).parent.glob("format-?")), ids=lambda path: path.name)
def folder(request, tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "write_report", partial(writer.write_report, figures=False))
    copy = shutil.copytree(request.param, tmp_path / "study")
    with closing(sqlite3.connect(copy / "runs.sqlite")) as connection:
        connection.executescript((copy / "runs.sql").read_text())
    return copy


def test_the_study_needs_no_new_run_and_gives_its_verdicts_again(folder):
    runs, verdicts = stored_runs(folder), pd.read_csv(folder / "verdicts.csv")
    (folder / "verdicts.csv").unlink()
    assert studies.run_study(folder / "study.toml", folder).findings
    assert stored_runs(folder) == runs
    # The p-values and intervals of format 1 came from tests that have been corrected since.
    columns, again = (
        ["size", "indicator", "solver", "other", "verdict", "wins"],
        pd.read_csv(folder / "verdicts.csv"),
    )
    assert list(again.columns[: len(verdicts.columns)]) == list(verdicts.columns)
    pd.testing.assert_frame_equal(again[columns], verdicts[columns])


def test_its_configurations_keep_their_checksums(folder):
    assert [config.edited for config in studies.read_configs(folder)] == [False, False]


def test_every_run_replays(folder):
    for number in range(1, len(stored_runs(folder)) + 1):
        assert studies.replay_run(folder, str(number)).evaluations >= 200


@pytest.fixture
def released(tmp_path, monkeypatch):
    """Unpacks a folder that a released commit made, and goes there."""
    monkeypatch.setattr(writer, "write_report", partial(writer.write_report, figures=False))

    def unpack(name, version=1):
        monkeypatch.chdir(
            shutil.copytree(Path(__file__).parent / f"format-{version}-{name}", tmp_path / name)
        )
        for path in Path("out").glob("*.gz"):
            path.with_suffix("").write_bytes(gzip.decompress(path.read_bytes()))
        return Path("out")

    return unpack


GO_ON = {
    "irace": lambda: studies.tune_scenario("scenario.txt", "out"),
    "own-solver": lambda: studies.run_study("study.toml", "out"),
    "preset": lambda: studies.run_study("quick", "out"),
    "stopped": lambda: studies.run_study("study.toml", "out", workers=1),
    "stopped-irace": lambda: studies.tune_scenario("scenario.txt", "out"),
}


@pytest.mark.parametrize("name", ["irace", "own-solver", "preset"])
def test_a_finished_folder_goes_on_with_no_new_run_and_the_same_configurations(released, name):
    out = released(name)
    runs, files = stored_runs(out), {path: path.read_bytes() for path in out.glob("*.[jc]s*")}
    for _ in range(2):
        GO_ON[name]()
    assert stored_runs(out) == runs
    assert {path: path.read_bytes() for path in files} == files
    assert not Path("calls").exists()
    assert studies.study_status(out).state == "finished"
    assert "importance" in studies.report_study(out).path.read_text()


@pytest.mark.parametrize(
    ("name", "version", "budget"),
    [("stopped", 1, 120), ("stopped", 4, 120), ("stopped-irace", 1, 60), ("stopped-irace", 2, 90)],
)
def test_a_stopped_tuning_goes_on_from_every_stored_run(released, name, version, budget, capsys):
    out = released(name, version)
    runs = stored_runs(out)
    GO_ON[name]()
    assert runs.items() < stored_runs(out).items()
    assert "unused" not in capsys.readouterr().err
    ours = studies.read_configs(out)[0]
    assert budget - 4 <= ours.provenance["runs"] <= budget
    assert not (out / "optuna.journal").exists()
    assert sum(key.phase == "tune" for key in stored_runs(out)) == ours.provenance["runs"]
    address = f"sqlite:///{out.absolute() / 'optuna.sqlite'}"
    (study,) = optuna.get_all_study_names(address)
    assert optuna.load_study(study_name=study, storage=address).best_params == ours.parameters


def test_a_preset_keeps_its_settings_even_if_its_first_tuning_never_ended(released):
    out = released("preset")
    change_store(out, "DELETE FROM documents WHERE name = 'outline' OR name LIKE 'tuning %'")
    runs = stored_runs(out)
    studies.tune_study("quick", out)
    assert runs.items() <= stored_runs(out).items()
    assert {key.size for key in stored_runs(out)} == {key.size for key in runs}


def test_a_finished_tuning_of_an_old_folder_goes_on_to_a_larger_budget(released):
    out = released("irace")
    runs = stored_runs(out)
    result = studies.tune_scenario("scenario.txt", out, options={"maxExperiments": 100})
    assert runs.items() < stored_runs(out).items()
    assert 95 <= sum(key.phase == "tune" for key in stored_runs(out)) == result.tuned.runs <= 100


def test_reading_leaves_an_old_folder_as_it_is_and_a_cost_is_a_cost(released):
    out = released("irace")
    before = contents(out)
    assert studies.study_status(out).state == "finished"
    kinds = {
        (run.result.fronts, run.result.cost is None, run.result.failure) for run in stored_runs(out).values()
    }
    assert contents(out) == before
    assert kinds == {(None, False, None), (None, True, "rejected")}


def test_an_old_folder_can_be_given_repeats_and_ablated_but_not_another_sampler(released):
    out, study = released("own-solver"), Path("study.toml")
    runs, text = stored_runs(out), study.read_text()
    assert "x from 0.9" in studies.ablate_study(out, workers=1).ablation[0]
    study.write_text(text.replace("[tune]", '[tune]\nsampler = "tpe"'))
    with pytest.raises(studies.InputError, match=r'tune\.sampler was "race"'):
        studies.run_study(study, out)
    study.write_text(text.replace("[tune]", "[tune]\nrepeats = 2"))
    assert {verdict.covers for verdict in studies.run_study(study, out, workers=1).verdicts} == {"solvers"}
    assert runs.items() < stored_runs(out).items()
