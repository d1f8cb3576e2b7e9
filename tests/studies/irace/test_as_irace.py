"""What runners and scripts that were written for irace rely on."""

import json

import pytest

from studies import InputError, ablate_study, report_study, tune_scenario
from studies.definition.irace.flags import FLAGS
from studies.definition.irace.scenario import read_scenario
from tests.studies.irace.scenarios import calls, needs_irace, rscript, write_scenario
from tuner import Capping


def test_a_runner_with_no_first_line_runs_under_sh(tmp_path):
    scenario, runner = write_scenario(tmp_path, runs=20), tmp_path / "target-runner"
    runner.write_text(runner.read_text().partition("\n")[2])
    assert tune_scenario(scenario, tmp_path / "out").tuned.failed_runs == 0


def test_the_folder_goes_before_a_name_with_a_leading_slash_unless_only_the_name_exists(tmp_path):
    (tmp_path / "list.txt").write_text(f"/a\n{tmp_path / 'list.txt'}\n")
    options = 'trainInstancesDir = "Instances"; trainInstancesFile = "list.txt"'
    tune_scenario(write_scenario(tmp_path, options, runs=12), tmp_path / "out")
    assert {call[3] for call in calls(tmp_path)} == {f"{tmp_path}/Instances//a", f"{tmp_path}/list.txt"}


def test_results_among_the_instances_are_no_instances(tmp_path):
    scenario, out = write_scenario(tmp_path, 'testInstances = "p"', runs=8), tmp_path / "Instances/out"
    assert tune_scenario(scenario, out) == tune_scenario(scenario, out)


def test_runs_with_the_same_configuration_and_instance_ids_never_overlap(tmp_path):
    before = 'mkdir "scratch-$1-$2" || exit 1; sleep 0.1; rmdir "scratch-$1-$2"'
    scenario = write_scenario(tmp_path, 'instances = "only"; parallel = 4', before=before, runs=30)
    assert tune_scenario(scenario, tmp_path / "out").tuned.failed_runs == 0
    assert len({tuple(call[:2]) for call in calls(tmp_path)}) < len(calls(tmp_path))


def test_no_elites_means_no_testing(tmp_path):
    scenario = write_scenario(tmp_path, 'testInstances = "held"; testNbElites = 0', runs=8)
    assert tune_scenario(scenario, tmp_path / "out").test == []
    assert "held" not in {call[3] for call in calls(tmp_path)}


def test_a_penalty_is_never_printed_as_a_difference(tmp_path, paretune):
    (tmp_path / "starts.txt").write_text("x mode gain\n0.9 plain NA\n")
    before = 'case "$*" in *mode=plain*) exit 1;; esac'
    scenario = write_scenario(tmp_path, 'configurationsFile = "starts.txt"', before=before)
    _, printed, warned = paretune("irace", "--scenario", scenario, "--out", tmp_path / "out")
    assert "Against" not in printed
    assert "The configuration to beat failed in 6 of its 6 runs" in warned
    report_study(tmp_path / "out")
    assert (tmp_path / "out/tables/tuning.csv").read_text().endswith(",,,,,,runs failed\n")


def test_flags_replace_the_scenarios_options_and_need_no_file(tmp_path, paretune, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_scenario(tmp_path, runs=500)
    (tmp_path / "parameters.txt").rename("space.txt")
    (tmp_path / "starts.txt").write_text("x mode gain\n0.9 plain NA\n")
    flags = [
        "--max-experiments",
        12,
        "-p",
        "space.txt",
        "--configurations-file=starts.txt",
        "--seed",
        1,
        "-q",
    ]
    flags += ["--test-instances-dir", "Instances"]
    with_file = paretune("irace", "--out", "a", "--json", *flags)
    (tmp_path / "scenario.txt").unlink()
    assert paretune("irace", "--out", "b", "--json", *flags)[:2] == (0, with_file[1])
    assert len(calls(tmp_path)) == 2 * (12 + 3)
    assert ablate_study("b").ablation
    assert "Did you mean '--max-experiments'" in paretune("irace", "--out", "c", "--max-experiment", 9)[2]
    with pytest.raises(InputError, match="the command line: maxExperiments must be a number"):
        tune_scenario("scenario.txt", "c", options={"maxExperiments": "many", "parameterFile": "space.txt"})


@needs_irace
def test_every_flag_of_an_option_is_iraces_own(tmp_path):
    code = "o <- irace:::.irace.params.def; cat(paste(o$long, o$name), paste(o$short, o$name), sep = '\\n')"
    theirs = dict(line.split() for line in rscript(code, tmp_path).splitlines() if line.startswith("-"))
    options = {flag: name for flag, name in theirs.items() if name[0] != "." and name != "scenarioFile"}
    assert len(options) > 50
    assert options.items() <= FLAGS.items()


def test_several_elites_are_tested_on_the_same_seeds_under_their_own_ids(tmp_path):
    scenario = write_scenario(tmp_path, 'testInstances = c("p", "q"); testNbElites = 3', runs=20)
    result = tune_scenario(scenario, tmp_path / "out")
    tuning, testing = calls(tmp_path)[:-6], calls(tmp_path)[-6:]
    assert len({call[0] for call in testing}) == 3 == len({tuple(call[1:3]) for call in testing}) + 1
    assert {(call[0], *call[4:]) for call in testing} <= {(call[0], *call[4:]) for call in tuning}
    assert (result.elites[0].parameters, result.elites[0].test) == (result.best, result.test)
    assert [
        len((tmp_path / "out" / name).read_text().splitlines()) for name in ("test.csv", "elites.csv")
    ] == [3, 7]


def test_check_makes_a_few_calls_and_names_the_one_that_fails(tmp_path, paretune):
    status, printed, _ = paretune("irace", "--scenario", write_scenario(tmp_path), "--check")
    assert (status, len(calls(tmp_path)), printed.count("  cost ")) == (0, 2, 2)
    status, _, error = paretune("irace", "-s", write_scenario(tmp_path, before="echo oops; exit"), "-c")
    assert status == 1
    assert "printed 'oops'" in error
    assert "target-runner 1 1 1234567" in error
    assert "Add --out" in paretune("irace", "-s", tmp_path / "scenario.txt")[2]


def test_only_test_needs_no_budget_and_leaves_a_tuned_folder_as_it_was(tmp_path, paretune):
    scenario, out = write_scenario(tmp_path, 'testInstances = c("p", "q")', runs=8), tmp_path / "out"
    tuned = tune_scenario(scenario, out)
    (tmp_path / "two.txt").write_text("x mode gain\n0.3 boost 1\n0.3 plain NA\n")
    flags = ["--only-test", tmp_path / "two.txt", "--max-experiments", 0, "--out", out, "--json"]
    first, second = json.loads(paretune("irace", "-s", scenario, *flags)[1])["tested"]
    assert [
        b["cost"] - a["cost"] for a, b in zip(first["test"], second["test"], strict=True)
    ] == pytest.approx([0.999] * 2)
    assert (out / "only-test.csv").exists()
    assert tune_scenario(scenario, out) == tuned
    assert len(calls(tmp_path)) == tuned.tuned.runs + 2 + 4
    assert "must name the test instances" in paretune("irace", "-s", write_scenario(tmp_path), *flags)[2]


def test_a_choice_with_a_space_is_one_argument(tmp_path):
    parameters = 'name "--name " c ("two words", "and three more")'
    scenario = write_scenario(
        tmp_path, parameters=parameters, before="[ $# = 6 ] && echo ${#6}; exit", runs=8
    )
    result = tune_scenario(scenario, tmp_path / "out")
    assert (result.switches, result.tuned.score, result.tuned.failed_runs) == ("--name 'two words'", 9, 0)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("minExperiments = 90", (90, "balanced", None)),
        ('minExperiments = 9; testType = "t-test-holm"', (40, "mean", None)),
        ("maxExperiments = 0; maxTime = 99; boundMax = 5", (99, "mean", Capping(5, 0))),
        ("maxExperiments = 0; maxTime = 99; boundMax = 5; capping = 0", (99, "balanced", None)),
        ('boundMax = 5; capping = 1; boundDigits = 2; testType = "F-test"', (40, "balanced", Capping(5, 2))),
    ],
)
def test_budget_goal_and_capping_follow_iraces_rules(tmp_path, options, expected):
    scenario = read_scenario(write_scenario(tmp_path, options), print)
    assert (scenario.tuning_budget, scenario.tune.goal, scenario.capping) == expected


def test_a_larger_budget_goes_on_and_another_folder_can_start_from_the_result(tmp_path):
    tune_scenario(write_scenario(tmp_path, runs=16), tmp_path / "out")
    result = tune_scenario(write_scenario(tmp_path, runs=40), tmp_path / "out")
    assert 37 <= len(calls(tmp_path)) == result.tuned.runs <= 40
    assert len({(call[0], *call[4:]) for call in calls(tmp_path)}) == len(
        {call[0] for call in calls(tmp_path)}
    )
    with pytest.raises(
        InputError, match=r"maxExperiments was 40 and is now 20\. A budget can be raised, but not"
    ):
        tune_scenario(write_scenario(tmp_path, runs=20), tmp_path / "out")
    warm = tune_scenario(write_scenario(tmp_path, runs=8), tmp_path / "warm", start_from=tmp_path / "out")
    assert warm.tuned.default == result.best
