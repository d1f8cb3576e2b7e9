"""`paretune.tune`."""

import re
from pathlib import Path
from unittest.mock import patch

import pytest

import paretune
from instances import generate_bky
from studies.storage.store import RunStore
from tests.studies.toy import stored_runs
from tuner import TuningError

SPACE = {
    "x": {"type": "real", "range": [0, 1], "step": 0.05, "default": 1},
    "depth": {"type": "categorical", "values": [4, None, 8], "default": 4},
    "leaves": {"type": "integer", "range": [1, 3], "default": 3, "condition": "depth is None"},
}
BEST = {"x": 0.3, "depth": None, "leaves": 1}


def make_cost():
    def cost(config, instance, seed):
        return instance + abs(config["x"] - 0.3) + config.get("leaves", 5)

    return cost


def test_one_call_gives_the_parameters_and_the_study_and_leaves_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    result = paretune.tune(make_cost(), SPACE, [10, 20, 30], runs=150, workers=2)
    assert result.parameters == result.study.best_params == BEST
    assert result.score == result.study.best_value == pytest.approx(21)
    assert sum(len(trial.intermediate_values) for trial in result.study.trials) == result.evidence.runs <= 150
    assert list(tmp_path.iterdir()) == []


def test_a_score_to_maximise_keeps_its_sign_and_any_object_is_an_instance():
    instances = {"few": generate_bky(5, 1, 1)[0], "many": generate_bky(9, 1, 1)[0]}
    result = paretune.tune(
        lambda config, jobs, seed: jobs.size + config["x"],
        SPACE,
        instances,
        runs=30,
        maximise=True,
        workers=1,
    )
    assert (result.parameters["x"], result.study.best_params) == (1, result.parameters)
    assert result.score == result.study.best_value == pytest.approx(8)
    assert min(min(trial.intermediate_values.values()) for trial in result.study.trials) >= 5


def test_an_interrupted_call_keeps_its_runs_and_says_how_to_go_on(tmp_path, monkeypatch, capsys):
    def adding(store, runs):
        add(store, runs)
        if store.count("tune", "cost", "all", 1) >= 20:
            raise KeyboardInterrupt

    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    add, arguments = RunStore.add, (make_cost(), SPACE, [1, 2], 40)
    options = {"workers": 1, "starts": [{"depth": None}]}
    with patch.object(RunStore, "add", adding), pytest.raises(KeyboardInterrupt):
        paretune.tune(*arguments, **options)
    out = Path(re.search(r"add out='(.*)'", capsys.readouterr().err)[1])
    before = stored_runs(out)
    assert paretune.tune(*arguments, out=out, **options) == paretune.tune(*arguments, **options)
    assert before.items() < stored_runs(out).items()
    assert {"x": 1, "depth": None, "leaves": 3} in [run.parameters for run in before.values()]


def test_a_function_that_always_fails_shows_its_error_and_line():
    with pytest.raises(TuningError, match=r"KeyError: 'y' \(.*, line \d+\)"):
        paretune.tune(lambda config, instance, seed: config["y"], SPACE, [None], workers=1)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"function": lambda config: 0}, r"function: it must be defined as lambda\(config, instance, seed\)"),
        ({"function": lambda instance, config, seed: 0}, "function: .*in this order"),
        ({"instances": 5}, "instances: give a list"),
        ({"instances": []}, "instances: there are none"),
        ({"instances": [1, 1]}, r"instances\[2\]: 1 is the same instance as 1"),
        ({"runs": 2}, "runs = 2: should be greater"),
        ({"space": {"x": (0, 1)}}, r"space\.x: should be a table"),
        ({"space": {"x": {"type": "real", "range": [1, 0]}}}, "parameter 'x': the low bound"),
        ({"space": {"x": {"type": "real", "range": [1, 1]}}}, "space: .*nothing to tune"),
        ({"space": {f"x{n}": SPACE["x"] for n in range(5000)}}, "the space has 5,000 parameters"),
    ],
)
def test_bad_input_is_named_by_its_argument(changes, cause):
    with pytest.raises(paretune.InputError, match=f"^{cause}"):
        paretune.tune(**{"function": make_cost(), "space": SPACE, "instances": [1]} | changes)


def test_none_goes_through_a_whole_study_to_its_tables_exports_and_ablation(tmp_path):
    solver = {"name": "s", "function": lambda instance, parameters, seed, budget: parameters["depth"] or 0}
    study = {
        "instances": {"train": [1, 2], "test": [3], "objectives": ["cost"]},
        "budget": {"evaluations": 1},
        "tune": {"runs": 20},
        "compare": {"runs": 2},
        "solvers": [
            solver | {"space": {"depth": SPACE["depth"]}},
            solver | {"name": "fixed", "space": {"depth": SPACE["depth"]}, "fixed": {"depth": None}},
        ],
    }
    paretune.run_study(study, tmp_path, workers=1)
    assert paretune.read_configs(tmp_path)[0].parameters == {"depth": None}
    assert {
        run.parameters["depth"] for key, run in stored_runs(tmp_path).items() if key.label == "fixed"
    } == {None}
    for kind in ("csv", "toml", "irace", "latex"):
        assert "None" in paretune.export_configs(tmp_path, format=kind)
    report = paretune.ablate_study(tmp_path, study=study, workers=1)
    assert "depth from 4 to None" in report.ablation[0]
    assert "depth & None" in report.latex["configuration-s"]
