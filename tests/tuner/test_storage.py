import shutil

import optuna
import pytest
from optuna.trial import TrialState

from solvers.space import Parameter, Space
from tests.tuner.targets import drive, noisy, start, tune
from tuner import Outcome, TuningError
from tuner.storage import sqlite_trials
from tuner.storage.address import without_passwords


def load(path, name="toy"):
    return optuna.load_study(study_name=name, storage=f"sqlite:///{path}")


def contents(path, name="toy"):
    return [
        (t.number, t.state, t.value, t.params, t.distributions, t.intermediate_values, t.user_attrs)
        for t in load(path, name).trials
    ]


def crashing(experiment):
    return Outcome(None, "boom") if experiment.parameters["size"] > 120 else noisy(experiment)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    path = tmp_path_factory.mktemp("unbroken") / "optuna.sqlite"
    return path, *tune(crashing, storage=path)


def test_the_study_holds_every_run_and_its_best_trial_is_the_winner(unbroken):
    path, result, made = unbroken
    study = load(path)
    assert study.best_params == result.parameters
    assert {trial.state for trial in study.trials} == {
        TrialState.COMPLETE,
        TrialState.FAIL,
    }
    assert sum(len(trial.intermediate_values) for trial in study.trials) == len(made) - result.failed_runs
    assert {trial.user_attrs["error"] for trial in study.get_trials(states=[TrialState.FAIL])} == {"boom"}


def test_resuming_repeats_no_trial_and_leaves_none_running(unbroken, tmp_path):
    path = tmp_path / "optuna.sqlite"
    for stop_after in (25, 50):
        tuning = start(storage=path)
        drive(tuning, crashing, stop_after)
        tuning.close()
        assert load(path).trials
        assert all(trial.state.is_finished() for trial in load(path).trials)
    for _ in range(2):
        assert tune(crashing, storage=path)[0] == unbroken[1]
        assert contents(path) == contents(unbroken[0])


def test_a_stale_study_is_replaced_and_its_neighbours_are_kept(unbroken, tmp_path):
    path = shutil.copy(unbroken[0], tmp_path)
    tune(storage=path, name="neighbour", runs=20)
    neighbour = contents(path, "neighbour")
    other = Space((Parameter("mode", "categorical", values=(True, 2.5)),))
    tune(lambda experiment: Outcome(experiment.parameters["mode"]), other, storage=path, runs=12)
    assert {name for trial in load(path).trials for name in trial.params} == {"mode"}
    assert contents(path, "neighbour") == neighbour


def test_any_path_and_a_start_outside_the_tuning_range_can_be_stored(tmp_path):
    path = tmp_path / "50% of #1? ü" / "optuna.sqlite"
    space = Space((Parameter("x", "real", low=0.1, high=1, log=True, limits=(0, 9)),))
    tune(lambda each: Outcome(each.parameters["x"]), space, storage=path, runs=12, starts=[{"x": 0}])
    assert load(shutil.copy(path, tmp_path)).best_params == {"x": 0}


def test_a_damaged_file_is_named_and_left_alone(tmp_path):
    path = tmp_path / "optuna.sqlite"
    path.write_text("not a database" * 100)
    with pytest.raises(TuningError, match=r"optuna\.sqlite.*not a database"):
        start(storage=path)
    assert path.read_text() == "not a database" * 100


def test_the_rows_written_directly_are_those_that_optuna_writes(unbroken, tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite_trials, "SCHEMA", "another")
    tune(crashing, storage=tmp_path / "optuna.sqlite")
    assert contents(tmp_path / "optuna.sqlite") == contents(unbroken[0])
    assert all(trial.duration.total_seconds() >= 0 for trial in load(unbroken[0]).trials)


def test_resuming_keeps_the_stored_trials_themselves(unbroken, tmp_path):
    path = shutil.copy(unbroken[0], tmp_path)
    tune(crashing, storage=path)
    assert [t.datetime_start for t in load(path).trials] == [
        t.datetime_start for t in load(unbroken[0]).trials
    ]


def test_a_file_that_breaks_under_way_costs_only_a_warning(unbroken, tmp_path):
    tuning = start(storage=tmp_path / "optuna.sqlite")
    (tmp_path / "optuna.sqlite").write_text("not a database" * 100)
    with pytest.warns(UserWarning, match="not a database.*no run is lost"):
        drive(tuning, crashing)
    assert tuning.result() == unbroken[1]
    tuning.close()


@pytest.mark.parametrize("kind", ["file", "object"])
@pytest.mark.parametrize("after_a_tuning", [False, True])
def test_trials_that_a_user_made_are_never_touched(kind, after_a_tuning, tmp_path):
    storage = f"sqlite:///{tmp_path}/mine.db" if kind == "file" else optuna.storages.InMemoryStorage()
    if after_a_tuning:
        tune(storage=storage, runs=12)
    study = optuna.create_study(study_name="toy", storage=storage, load_if_exists=True)
    study.optimize(lambda trial: trial.suggest_float("lr", 0, 1), n_trials=3)
    before = study.trials, study.user_attrs
    with pytest.raises(TuningError, match="'toy' holds work that paretune did not make"):
        tune(storage=storage)
    assert (study.trials, study.user_attrs) == before


def test_trials_that_a_user_adds_under_way_are_kept_too(tmp_path):
    tuning = start(storage=tmp_path / "a.db")
    load(tmp_path / "a.db").optimize(lambda trial: trial.suggest_float("lr", 0, 1), n_trials=2)
    with pytest.warns(UserWarning, match="did not make"):
        drive(tuning)
    tuning.result()
    tuning.close()
    assert [list(trial.params) for trial in load(tmp_path / "a.db").trials] == [["lr"], ["lr"]]


@pytest.mark.parametrize("url", ["sqlite:///x.db", "sqlite+pysqlite:///x.db", "sqlite:///x.db?timeout=5"])
def test_a_url_is_no_folder(url, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result, _ = tune(storage=url, runs=12)
    assert [path.name for path in tmp_path.iterdir()] == ["x.db"]
    assert load("x.db").best_params == result.parameters


@pytest.mark.parametrize(
    ("text", "hidden"),
    [
        ("mysql+pymysql://me:a b@c@host:1/db", "mysql+pymysql://me:***@host:1/db"),
        ('s = "postgresql://me:a\\"b/#@h/d"  # me@x', 's = "postgresql://me:***@h/d"  # me@x'),
        ("# was postgresql://:old@h/d until May", "# was postgresql://:***@h/d until May"),
        ("postgresql://h/d?user=me&password=abc&x=1", "postgresql://h/d?user=me&password=***&x=1"),
        ('a = ["postgresql://h:5432/d", "me@x", "sqlite:///C:/a@b.db"]', None),
    ],
)
def test_a_password_is_hidden_wherever_it_stands(text, hidden):
    assert without_passwords(text) == (hidden or text)


def test_an_unknown_kind_of_database_is_named_without_its_password():
    with pytest.raises(TuningError, match=r"^nosuchdb://me:\*\*\*@h/d: cannot use") as caught:
        start(storage="nosuchdb://me:secret@h/d")
    assert "secret" not in str(caught.value)
