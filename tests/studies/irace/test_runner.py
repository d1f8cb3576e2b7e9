import shutil

import pytest

from studies.definition.irace.scenario import read_scenario
from studies.model.errors import RunFailed
from studies.model.runs import RunRequest
from tests.studies.irace.scenarios import calls, needs_irace, rscript, write_scenario

VALUES = {"x": 0.00001, "mode": "plain"}


def request(scenario, use, values):
    instance = getattr(scenario.problem.splits["all"], use)[0].instance
    return RunRequest(None, scenario.runner, instance, values, 77, None, configuration_id=3)


def prepare(folder, options="", values=VALUES, **settings):
    scenario = read_scenario(write_scenario(folder, options, **settings), print)
    return scenario.runner, request(scenario, "train", values)


def run(folder, options="", **settings):
    runner, call = prepare(folder, options, **settings)
    return runner.run(call)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", "RUNNER 3 1 77 INSTANCE x=0.00001 mode=plain"),
        ("boundMax = 60", "RUNNER 3 1 77 INSTANCE 60 x=0.00001 mode=plain"),
        ('targetRunnerLauncher = "sh"', "SH RUNNER 3 1 77 INSTANCE x=0.00001 mode=plain"),
        (
            'targetRunnerLauncher = "sh"\n'
            'targetRunnerLauncherArgs = "-e {targetRunner} -- {targetRunnerArgs}"',
            "SH -e RUNNER -- 3 1 77 INSTANCE x=0.00001 mode=plain",
        ),
        (
            'targetCmdline = "{targetRunnerArgs} -s={seed} {instance}"',
            "RUNNER x=0.00001 mode=plain -s=77 INSTANCE",
        ),
    ],
)
def test_the_command_line_follows_the_options_of_irace_3_and_4(tmp_path, options, expected):
    folder = tmp_path / "it's a folder"
    runner, call = prepare(folder, options)
    paths = {"RUNNER": folder / "target-runner", "INSTANCE": folder / "Instances/a", "SH": shutil.which("sh")}
    assert runner.arguments(call) == [str(paths.get(word, word)) for word in expected.split()]


def test_no_shell_expands_a_value(tmp_path):
    parameters = 'v "--v " c ("$HOME;*", b)'
    runner, call = prepare(tmp_path, values={"v": "$HOME;*"}, parameters=parameters, before="echo 1; exit")
    runner.run(call)
    assert calls(tmp_path)[0][-2:] == ["--v", "$HOME;*"]


@pytest.mark.parametrize(("printed", "cost"), [("1.5", 1.5), ("-2e3 4", -2000)])
def test_the_runner_prints_a_cost_and_perhaps_a_time(tmp_path, printed, cost):
    assert run(tmp_path, before=f"echo warning >&2; echo {printed}; exit").cost == cost


def test_an_infinite_cost_is_a_rejection(tmp_path):
    result = run(tmp_path, before="echo Inf 3; exit")
    assert (result.failure, result.cost, result.cpu_seconds) == ("rejected", None, 3)


@pytest.mark.parametrize("printed", ["", "cost: 5", "1 2 3", "NaN", "1,5"])
def test_any_other_output_fails_the_run(tmp_path, printed):
    with pytest.raises(RunFailed, match="instead of 'cost' or 'cost time'"):
        run(tmp_path, before=f"echo {printed}; exit")


def test_a_failed_call_is_retried_as_often_as_the_scenario_says(tmp_path):
    flaky = '[ "$(wc -l < calls)" -ge 3 ] || exit 1'
    assert run(tmp_path / "a", "targetRunnerRetries = 5", before=flaky).cost > 0
    with pytest.raises(RunFailed, match="exit status 1"):
        run(tmp_path / "b", "targetRunnerRetries = 1", before=flaky)
    assert [len(calls(tmp_path / name)) for name in "ab"] == [3, 2]


def test_the_time_out_of_irace_4_applies(tmp_path):
    with pytest.raises(RunFailed, match="timed out"):
        run(tmp_path, "targetRunnerTimeout = 0.1", before="sleep 300")


@needs_irace
def test_the_runner_gets_the_words_that_irace_gives_it(tmp_path):
    parameters = """
        late   "--late "  i  (100000, 100001)  | text != "z"
        small  "--small " r  (0.00001, 0.0009)
        text   "-t="      c  ("x y", "", z, "'p q'")
        large  ""         r  (100000, 10000000)
        fixed  "--on "    c  (only)
    """
    rows = ["100000 0.00001 \"'p q'\" 1e6", "NA 0.00025 z 123456.789", "100001 0.0009 \"'p q'\" 1e5"]
    (tmp_path / "starts.txt").write_text("\n".join(["late small text large", *rows, ""]))
    (tmp_path / "list.txt").write_text('a --name "two words"\n')
    options = (
        'digits = 5; configurationsFile = "starts.txt"\n'
        'testInstancesDir = "Instances"; testInstancesFile = "list.txt"'
    )
    before = 'shift 3; printf "%s|" "$@" >> words; echo >> words; echo 1; exit'
    scenario = read_scenario(write_scenario(tmp_path, options, parameters=parameters, before=before), print)
    rscript('irace.cmdline(c("--only-test", "starts.txt"))', tmp_path)
    ours = [
        scenario.runner.arguments(request(scenario, "test", start)) for start in scenario.solvers[0].starts()
    ]
    theirs = [line.split("|")[:-1] for line in (tmp_path / "words").read_text().splitlines()]
    assert [words[4:] for words in ours] == theirs
