"""`power` against studies that are drawn from the truth that the pilot came from."""

import json

import numpy as np
import pytest

from indicators.power import detectable_luck
from studies import InputError, study_power
from studies.analysis.power import plan_power
from studies.analysis.verdicts import analyse
from studies.definition.study_file import load_study
from studies.pipeline.design import design_faults
from tests.indicators.simulated import KINDS, count
from tests.studies.analysis.truths import analysis_of, true_power
from tests.studies.report.samples import make_data, value_runs
from tests.studies.toy import UNTUNED, contents, own_study, study_file


@pytest.fixture(autouse=True)
def _few_trials(monkeypatch):
    monkeypatch.setattr("studies.analysis.power.TRIALS", 60)


@pytest.mark.parametrize(("repeats", "difference"), [(0, 0.6), (10, 1.7)])
def test_over_several_pilots_the_design_finds_the_difference_about_four_times_in_five(repeats, difference):
    rng, kind, found = np.random.default_rng(4), KINDS["equal spread"], []
    for _ in range(5):
        power = plan_power(analysis_of(rng, kind, repeats, 4, 10), difference, tuning_seconds=50)
        needed = power.needed
        assert power.pilot.power < 0.8 <= needed.power
        assert needed.cpu_seconds == needed.repeats * 50 + 2 * needed.instances * needed.runs
        found.append(true_power(rng, kind, needed, difference, bool(repeats), 24))
    assert 0.68 <= np.mean(found) <= 0.92


def test_luck_is_met_with_tunings_and_noise_with_runs():
    rng = np.random.default_rng(1)
    designs = {}
    for cause, noise in (("luck", 0.05), ("noise", 30)):
        a, b = KINDS["equal spread"].values(rng, 10, instances=4, noise=noise) / max(noise, 1)
        data = make_data(
            value_runs({"a": a, "b": b}, tunings=10), objectives=["cost"], tuned={(s, 20): 10 for s in "ab"}
        )
        designs[cause] = plan_power(
            analyse(data), 1.3 if cause == "luck" else 0.35, tuning_seconds=2000
        ).needed
    luck, noise = (designs[cause] for cause in ("luck", "noise"))
    assert luck.repeats > 12
    assert luck.runs * luck.instances / luck.repeats < 10 < noise.runs * noise.instances / noise.repeats


def test_a_difference_that_no_design_finds():
    pilot = analysis_of(np.random.default_rng(1), KINDS["failed runs"], 5, 4, 10)
    assert plan_power(pilot, 1e-4, tuning_seconds=1).needed is None


@pytest.mark.usefixtures("no_figures")
def test_the_command_reads_a_pilot_and_changes_nothing(tmp_path, paretune):
    code = """
import random
def solve(instance, parameters, seed, budget):
    return random.Random(f"{seed}{parameters}").gauss()
"""
    entries = {
        name: f'space.x = {{ type = "categorical", values = ["{name}"] }}\ntune = false' for name in "ab"
    }
    study, out = (
        own_study(tmp_path, code, entries, train=0, runs=10, objectives='objectives = ["cost"]'),
        tmp_path / "out",
    )
    paretune("run", study, "--out", out, "--workers", 1)
    before = contents(out)
    status, printed, _ = paretune("power", out, "--difference", 0.7)
    needed = json.loads(paretune("power", out, "--difference", 0.7, "--json")[1])["needed"]
    assert (status, contents(out)) == (0, before)
    assert printed.startswith(
        f"It takes 2 instances and {needed['runs']} runs on each to find a difference of 0.7"
    )
    assert "CPU time" in printed
    assert study_power(out, 9).description.startswith("The pilot is large enough")
    assert paretune("power", out, "--difference", -1)[::2] == (
        2,
        "Error: --difference must be a number above 0, not -1.0\n",
    )
    assert paretune("power", tmp_path / "nowhere", "--difference", 1)[0] == 2


@pytest.mark.usefixtures("no_figures")
@pytest.mark.parametrize(
    ("solvers", "runs", "message"),
    [
        (UNTUNED, 1, "one run on an instance"),
        (UNTUNED.partition("tune = false\n")[0] + "tune = false", 2, "no two solvers"),
    ],
)
def test_a_folder_that_cannot_serve_as_a_pilot_is_named(tmp_path, paretune, solvers, runs, message):
    paretune(
        "run",
        study_file(tmp_path, solvers=solvers, train=0, runs=runs),
        "--out",
        tmp_path / "out",
        "--workers",
        1,
    )
    with pytest.raises(InputError, match=f"out cannot serve as a pilot: .*{message}"):
        study_power(tmp_path / "out", 0.1)


@pytest.mark.parametrize("tunings", [3, 5, 10])
def test_the_luck_that_a_design_is_said_to_find_is_about_what_it_finds(tunings):
    difference = detectable_luck(tunings, 0.01)
    assert (
        0.65 <= count({"better"}, 200, KINDS["equal spread"], f"{tunings} tunings", difference) / 200 <= 0.9
    )


@pytest.mark.parametrize(
    ("repeats", "runs", "advice"),
    [
        (1, 10, None),
        (5, 10, None),
        (2, 10, "Set repeats = 4 or more under [tune]."),
        (5, 3, "Set runs = 4 or more"),
    ],
)
def test_a_design_that_can_hardly_show_anything_is_told_what_to_raise(tmp_path, repeats, runs, advice):
    study = load_study(study_file(tmp_path, tuning=f"repeats = {repeats}", runs=runs))
    assert [advice in fault for fault in design_faults(study, [4])] == [True] * bool(advice)


def test_luck_that_the_seed_gives_both_solvers_costs_no_runs():
    rng = np.random.default_rng(1)
    a, b = rng.normal(size=(2, 4, 20))
    designs = [
        plan_power(
            analyse(make_data(value_runs({"a": a + both, "b": b + both}), objectives=["cost"])), 0.4, 0
        ).needed
        for both in (0, rng.normal(0, 10, (4, 20)))
    ]
    plain, shared = (design.instances * design.runs for design in designs)
    assert shared < 2 * plain
