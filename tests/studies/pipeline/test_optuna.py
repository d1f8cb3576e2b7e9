"""A study with Optuna's parts and storages."""

import shutil
from contextlib import closing
from unittest.mock import patch

import optuna
import pytest

from studies import InputError, read_configs, run_study, tune_study
from studies.storage.store import RunStore
from tests.postgres import PASSWORD, Server
from tests.studies.pipeline.test_going_on import ONE, interrupted_after, tuning_runs
from tests.studies.toy import contents, outcomes, stored_runs, study_file
from tuner import TuningError

STUDY = {
    "instances": {"generate": "bky", "sizes": [12], "train": 2, "test": 1},
    "budget": {"evaluations": 300},
    "solvers": [{"name": "dnsga2-ws"}],
}


def studies_in(storage):
    storage = f"sqlite:///{storage}" if hasattr(storage, "exists") else storage
    return {
        name: optuna.load_study(study_name=name, storage=storage)
        for name in optuna.get_all_study_names(storage)
    }


def scores(study):
    """Each configuration's score on each case."""
    return {
        (t.user_attrs["configuration"], *run) for t in study.trials for run in t.intermediate_values.items()
    }


@pytest.fixture(scope="module")
def tuned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tuned")
    tune_study(study_file(folder, tune=30, solvers=ONE), folder / "out", workers=1)
    return folder


@pytest.fixture
def copy(tuned, tmp_path):
    return shutil.copytree(tuned, tmp_path / "copy")


@pytest.fixture(scope="module")
def postgres():
    with closing(Server()) as server:
        yield server


def test_objects_from_python_resume_exactly_and_repeats_get_proposals_of_their_own(tmp_path):
    def study(storage=None):
        parts = {"sampler": optuna.samplers.TPESampler(), "pruner": optuna.pruners.MedianPruner()}
        return STUDY | {"tune": {"runs": 24, "repeats": 2, "storage": storage, **parts}}

    storage = optuna.storages.InMemoryStorage()
    (config,) = tune_study(study(storage), tmp_path / "whole", workers=1)
    with interrupted_after(14), pytest.raises(KeyboardInterrupt):
        tune_study(study(), tmp_path / "broken", workers=1)
    tune_study(study(), tmp_path / "broken", workers=1)
    assert outcomes(tmp_path / "broken") == outcomes(tmp_path / "whole")
    first, second = (tuning_runs(tmp_path / "whole", repeat=repeat)[1] for repeat in (1, 2))
    assert first.parameters != second.parameters
    assert (config.provenance["sampler"], config.provenance["pruner"]) == ("TPESampler", "MedianPruner")
    assert config.parameters in [each.best_params for each in studies_in(storage).values()]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"pruner": "wilcox"}, "tune.pruner: unknown pruner 'wilcox'. Did you mean 'wilcoxon'"),
        ({"sampler": optuna.samplers.TPESampler}, "tune.sampler: .* neither a name.* nor an Optuna sampler"),
        ({"storage": 5}, "tune.storage: give a URL"),
    ],
)
def test_a_bad_part_is_named(keys, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        tune_study(STUDY | {"tune": keys}, tmp_path)


def test_a_folder_keeps_its_pruner(copy):
    with pytest.raises(InputError, match=r'tune\.pruner was "race" and is now "median"'):
        tune_study(study_file(copy, tune=30, solvers=ONE, tuning='pruner = "median"'), copy / "out")


@pytest.mark.parametrize("damage", [None, b"", b"rubbish" * 999, "cut"])
def test_a_lost_or_damaged_file_is_rebuilt_with_no_new_run(tuned, copy, damage):
    file = copy / "out/optuna.sqlite"
    content = file.read_bytes()[:30_000] if damage == "cut" else damage
    file.unlink() if content is None else file.write_bytes(content)
    (config,) = tune_study(copy / "study.toml", copy / "out")
    (old,), (new,) = (studies_in(folder / "out/optuna.sqlite").values() for folder in (tuned, copy))
    assert (new.study_name, new.best_params, new.best_value) == (
        old.study_name,
        config.parameters,
        old.best_value,
    )
    assert scores(new) == scores(old)
    assert stored_runs(copy / "out") == stored_runs(tuned / "out")
    assert not content or file.with_name("optuna.sqlite.damaged").read_bytes() == content


def test_trials_that_the_user_added_to_the_folders_file_stay_and_the_study_goes_on(copy, capsys):
    (study,) = studies_in(copy / "out/optuna.sqlite").values()
    study.optimize(lambda trial: trial.suggest_float("mine", 0, 1), n_trials=2)
    before = study.trials
    tune_study(study_file(copy, tune=40, solvers=ONE), copy / "out", workers=1)
    assert study.trials == before
    assert len(tuning_runs(copy / "out")) > 35
    assert "paretune did not make" in capsys.readouterr().err


def test_a_start_from_a_folders_file_is_that_folders_result(tuned, tmp_path):
    tuning = f"start_from = 'sqlite:///{tuned}/out/optuna.sqlite'"
    tune_study(study_file(tmp_path, seed=2, tuning=tuning, solvers=ONE), tmp_path / "out", workers=1)
    assert tuning_runs(tmp_path / "out")[1].parameters == read_configs(tuned / "out")[0].parameters


def test_a_start_from_a_users_database_is_its_best_trial_and_changes_nothing_there(tmp_path):
    for name, parameter in (("mine", "population"), ("other", "depth")):
        study = optuna.create_study(
            study_name=name, storage=f"sqlite:///{tmp_path}/a.db", direction="maximize"
        )
        for value in (7, 33, 9):
            study.enqueue_trial({parameter: value})
        study.optimize(lambda trial, parameter=parameter: trial.suggest_int(parameter, 1, 50), n_trials=3)
    before = (tmp_path / "a.db").read_bytes()

    def start(source):
        tune_study(
            study_file(tmp_path, tuning=f"start_from = '{source}'", solvers=ONE), tmp_path / "out", workers=1
        )

    for source, cause in {
        "a.db": r"has 2 studies.*a\.db#mine",
        "a.db#mien": "Did you mean 'mine'",
        "a.db#other": "none of the parameters of 'dnsga2-ws', but depth",
        "sqlite:///b.db": r"b\.db does not exist",
        "out/runs.sqlite": "no database of Optuna's",
    }.items():
        with pytest.raises(InputError, match=cause):
            start(source)
    start("sqlite:///a.db#mine")
    assert tuning_runs(tmp_path / "out")[1].parameters["population"] == 33
    assert (tmp_path / "a.db").read_bytes() == before


def test_postgresql_gets_the_trials_and_its_password_is_written_nowhere(postgres, tmp_path, capsys):
    postgres.start()
    run_study(study_file(tmp_path, tuning=f'storage = "{postgres.url}"'), tmp_path / "a", workers=1)
    run_study(STUDY | {"tune": {"runs": 8, "storage": postgres.url}}, tmp_path / "b", workers=1)
    stored = {name[0]: study for name, study in studies_in(postgres.url).items()}
    for name in "ab":
        assert stored[name].best_params == read_configs(tmp_path / name)[0].parameters
        files = contents(tmp_path / name)
        assert [path for path, content in files.items() if PASSWORD.encode() in content] == []
        assert b"tuner:***@127.0.0.1" in files[tmp_path / name / "runs.sqlite"]
    tuning = f'start_from = "{postgres.url}#{stored["a"].study_name}"'
    warm, _ = tune_study(study_file(tmp_path, seed=2, tuning=tuning), tmp_path / "c", workers=1)
    assert warm.provenance["started_from"][0]["parameters"] == stored["a"].best_params
    assert not any(PASSWORD.encode() in content for content in contents(tmp_path / "c").values())
    assert PASSWORD not in capsys.readouterr().err


def test_a_server_that_goes_down_loses_no_run_and_catches_up_later(postgres, tuned, tmp_path, capsys):
    def adding(store, runs):
        add(store, runs)
        if store.count("tune", "dnsga2-ws", 12, 1) >= 18:
            postgres.stop()

    postgres.start()
    study, add = (
        study_file(tmp_path, tune=30, solvers=ONE, tuning=f'storage = "{postgres.url}"'),
        RunStore.add,
    )
    with patch.object(RunStore, "add", adding):
        tune_study(study, tmp_path / "down", workers=1)
    assert capsys.readouterr().err.count("goes on without it") == 1
    with pytest.raises(TuningError, match=r"tune\.storage: .*tuner:\*\*\*@.*refused.*No run is lost"):
        tune_study(study, tmp_path / "down")
    postgres.start()
    tune_study(study, tmp_path / "down")
    assert outcomes(tmp_path / "down") == outcomes(tuned / "out")
    (theirs,) = (each for name, each in studies_in(postgres.url).items() if name.startswith("down"))
    assert scores(theirs) == scores(*studies_in(tuned / "out/optuna.sqlite").values())
