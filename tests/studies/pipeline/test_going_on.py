"""Raising the budget of a finished study, and starting from other results."""

from contextlib import chdir
from itertools import product
from unittest.mock import patch

import pytest

from solvers.space import Parameter, Space
from studies import InputError, read_configs, read_report, run_study, study_status, tune_study
from studies.pipeline.beginning import fitted
from studies.storage.store import RunStore
from tests.studies.toy import outcomes, stored_runs, study_file
from tuner.surrogates.gaussian_process import GaussianProcess

ONE = '[[solvers]]\nname = "dnsga2-ws"\nranges = { population = [4, 100] }\n'


def tuning_runs(out, size=12, repeat=1):
    runs = [
        run
        for key, run in stored_runs(out).items()
        if (key.phase, key.size, key.repeat) == ("tune", size, repeat)
    ]
    return sorted(runs, key=lambda run: run.key.number)


def interrupted_after(runs):
    add = RunStore.add

    def adding(store, new):
        add(store, new)
        if store.count("tune", "dnsga2-ws", 12, 1) >= runs:
            raise KeyboardInterrupt

    return patch.object(RunStore, "add", adding)


def test_raising_the_runs_keeps_every_run_and_compares_the_new_results(tmp_path):
    out = tmp_path / "out"
    run_study(study_file(tmp_path, tuning="repeats = 2"), out, workers=1)
    before = stored_runs(out)
    run_study(study_file(tmp_path, tune=40, tuning="repeats = 2"), out, workers=1)
    assert before.items() < stored_runs(out).items()
    assert all(36 <= len(tuning_runs(out, repeat=repeat)) <= 40 for repeat in (1, 2))
    assert read_configs(out)[0].provenance["runs"] >= 36
    assert {verdict.covers for verdict in read_report(out).verdicts} == {"solvers"}
    assert study_status(out).state == "finished"


def test_an_interrupted_raise_resumes_exactly_without_its_earlier_fits(tmp_path, monkeypatch):
    for name in ("whole", "broken"):
        tune_study(study_file(tmp_path), tmp_path / name, workers=1)
    fits, fit = [], GaussianProcess.fit
    monkeypatch.setattr(
        GaussianProcess, "fit", lambda *given, **named: (fits.append(1), fit(*given, **named))[1]
    )
    tune_study(study := study_file(tmp_path, tune=80), tmp_path / "whole", workers=1)
    needed = len(fits)
    with interrupted_after(55), pytest.raises(KeyboardInterrupt):
        tune_study(study, tmp_path / "broken", workers=1)
    assert study_status(tmp_path / "broken").state == "stopped"
    fits.clear()
    tune_study(study, tmp_path / "broken", workers=1)
    assert len(fits) < needed / 2
    assert outcomes(tmp_path / "broken") == outcomes(tmp_path / "whole")


def test_with_chain_each_size_tries_the_result_of_the_one_before(tmp_path):
    instances, out = 'generate = "bky"\nsizes = [10, 12]', tmp_path / "out"
    first, second = tune_study(
        study_file(tmp_path, instances=instances, tuning="chain = true", solvers=ONE), out, workers=1
    )
    assert tuning_runs(out)[1].parameters == first.parameters != tuning_runs(out)[0].parameters
    assert second.provenance["started_from"] == [{"size": 10, "parameters": first.parameters}]


def test_a_start_from_another_folder_is_tried_and_brings_its_training_instances_along(tmp_path):
    (source,) = tune_study(study_file(tmp_path, solvers=ONE), tmp_path / "a", workers=1)
    (warm,) = tune_study(
        study_file(tmp_path, seed=2, tuning='start_from = "a"', solvers=ONE), tmp_path / "b", workers=1
    )
    assert tuning_runs(tmp_path / "b")[1].parameters == source.parameters
    assert set(source.provenance["trained_on_digests"]) < set(warm.provenance["trained_on_digests"])
    for tuning, solvers, cause in (
        ('start_from = "z"', ONE, "z"),
        ('start_from = "a"', f'{ONE}label = "ws"', "for 'ws'"),
    ):
        with pytest.raises(InputError, match=f"cannot start from that result.*{cause}"):
            tune_study(study_file(tmp_path, tuning=tuning, solvers=solvers), tmp_path / "c", workers=1)


def test_a_start_is_fitted_to_the_space():
    space = Space(
        (
            Parameter("size", "integer", low=4, high=12),
            Parameter("mode", "categorical", values=("a", "b"), default="b"),
            Parameter("new", "real", low=0, high=1, default=0.5),
        )
    )
    assert fitted(space, {"size": 90, "mode": "gone", "old": 1}) == {"size": 12, "mode": "b", "new": 0.5}


def test_a_study_file_sets_the_goal_and_a_deterministic_solver(tmp_path):
    study = study_file(tmp_path, tune=30, tuning='goal = "mean"', solvers=f"{ONE}deterministic = true")
    (config,) = tune_study(study, tmp_path / "out", workers=1)
    runs = tuning_runs(tmp_path / "out")
    assert (config.provenance["goal"], len({run.seed for run in runs})) == ("mean", 2)
    assert len({(str(run.parameters), run.seed) for run in runs}) == len(runs)


def test_with_chain_the_groups_keep_their_order(tmp_path):
    def study(*names):
        groups = {name: f"{name}/*.txt" for name in names}
        instances = {"groups": groups, "objectives": ["cost"], "train": 1, "test": 1}
        solver = {"name": "s", "function": lambda instance, parameters, seed, budget: parameters["x"]}
        solvers = [solver | {"space": {"x": {"type": "real", "range": [0, 1]}}}]
        return {"instances": instances, "budget": {"evaluations": 1}, "tune": tuning, "solvers": solvers}

    tuning = {"runs": 4, "chain": True}
    for name, number in product("abc", "12"):
        (tmp_path / name).mkdir(exist_ok=True)
        (tmp_path / name / f"{name}{number}.txt").write_text(name + number)
    with chdir(tmp_path):
        tune_study(study("a", "b"), "out", workers=1)
        with pytest.raises(
            InputError, match=r"in the order \['a', 'b'\], and are now listed as \['b', 'a'\]"
        ):
            tune_study(study("b", "a", "c"), "out")
        assert len(tune_study(study("a", "b", "c"), "out", workers=1)) == 3
