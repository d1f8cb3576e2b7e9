import pytest

from studies.definition.irace.scenario import read_scenario
from tests.studies.irace.scenarios import PARAMETERS, write_scenario


def read(folder, options="", **settings):
    notices = []
    return read_scenario(write_scenario(folder, options, **settings), notices.append), notices


def arguments(scenario, use):
    return [list(member.instance.arguments) for member in getattr(scenario.problem.splits["all"], use)]


def test_usual_file_names_need_no_option_and_hidden_files_are_no_instances(tmp_path):
    for name in ("sub/d e", ".hidden", ".git/f"):
        (tmp_path / "Instances" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "Instances" / name).write_text(name)
    scenario, notices = read(tmp_path)
    names = ["a", "b", "c", "sub/d e"]
    assert arguments(scenario, "train") == [[str(tmp_path / "Instances" / name)] for name in names]
    assert (scenario.solvers[0].space.digits, scenario.workers, arguments(scenario, "test"), notices) == (
        4,
        1,
        [],
        [],
    )


def test_assignments_are_read_in_any_of_rs_spellings(tmp_path):
    (tmp_path / "shared").mkdir()
    (tmp_path / "shared" / "common.txt").write_text("execDir = '.'\n.cores <- 2L")
    options = """
        source("shared/common.txt")
        parallel <- .cores * 2; digits = "2"  # it's a comment; seed = 9
        maxExperiments =
            1e3
        deterministic = TRUE
        configurationsFile = NULL
        targetEvaluator = ""
        boundPar = 1
        instances = c("f1 --size 3",
                      paste0("f", 2:3))
    """
    scenario, _ = read(tmp_path, options)
    assert (scenario.workers, scenario.solvers[0].space.digits, scenario.tune.runs, scenario.seed) == (
        4,
        2,
        1000,
        1,
    )
    assert scenario.solvers[0].settings.deterministic
    assert scenario.runner.folder == tmp_path / "shared"
    assert arguments(scenario, "train") == [["f1", "--size", "3"], ["f2"], ["f3"]]


def test_lines_of_an_instance_file_are_words_and_the_first_is_relative_to_the_folder(tmp_path):
    (tmp_path / "list.txt").write_text('a --time 1  # easy\n\n"b c" --name "x y"\n')
    scenario, _ = read(tmp_path, 'trainInstancesFile = "list.txt"\ntestInstancesFile = "list.txt"')
    assert arguments(scenario, "test") == [["a", "--time", "1"], ["b c", "--name", "x y"]]
    assert arguments(scenario, "train")[0] == [str(tmp_path / "Instances" / "a"), "--time", "1"]


def test_the_folder_that_irace_3_assumes_is_not_put_before_instances_that_are_not_in_it(tmp_path):
    (tmp_path / "list.txt").write_text("Instances/a\nsphere\n")
    scenario, _ = read(tmp_path, 'trainInstancesFile = "list.txt"')
    assert arguments(scenario, "train") == [["Instances/a"], ["sphere"]]


def test_a_test_instance_with_the_content_of_a_training_instance_is_noticed(tmp_path):
    (tmp_path / "held-out").mkdir()
    (tmp_path / "held-out" / "copy").write_text("a")
    (tmp_path / "held-out" / "new").write_text("z")
    _, notices = read(tmp_path, 'testInstancesDir = "held-out"')
    assert notices == ["1 of the test instances, such as 'copy', are also training instances."]


def test_each_option_without_effect_is_named(tmp_path):
    names = ["firstTest", "logFile", "cappingType", "testIterationElites", "mpi", "blockSize"]
    _, notices = read(tmp_path, "\n".join(f"{name} = 1" for name in names))
    assert all(name in " ".join(notices) for name in names)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("maxTime = 500", "maxTime and maxExperiments are two budgets"),
        ('targetEvaluator = "./evaluator"', "targetEvaluator was not found"),
        ('batchmode = "slurm"', "batchmode needs a targetEvaluator"),
        ("capping = 1", "capping needs boundMax"),
        ('testType = "ttest"', "testType cannot be 'ttest'. Did you mean 't-test'"),
        ("targetRunner <- function(experiment, scenario) {", "targetRunner: R functions are not supported"),
        ("maxExperiment = 5", "Did you mean 'maxExperiments'"),
        ('system("touch hit")', "never run"),
        ('seed = system("touch hit")', r"system\(\) is not supported"),
        ("execDir = arena", "needs quotes"),
        ('execDir = "arena"', "not a folder"),
        ("execDir = 5", "must be text"),
        ("parallel = -1", "must be a number"),
        ("parallel = c(1, 2)", "takes one value"),
        ("maxExperiments = 10.5", "whole number"),
        ("maxExperiments = 0", "must be set"),
        ("instances = c(1,", "ends too early"),
        ('targetRunner = "./absent"', "was not found"),
        ('targetRunner = "parameters.txt"', "chmod"),
        ('targetCmdline = "{sead} {targetRunnerArgs}"', "Did you mean 'seed'"),
        ('trainInstancesDir = ""', "must name the training instances"),
        ('source("scenario.txt")', "includes itself"),
    ],
)
def test_what_cannot_be_honoured_is_refused_with_its_line(tmp_path, line, message):
    with pytest.raises(ValueError, match=f"scenario.txt, line 4: .*{message}"):
        read(tmp_path, line)


def read_starts(folder, table):
    (folder / "starts.txt").write_text(table)
    parameters = f'{PARAMETERS}\ntag "" c ("a b")\n[forbidden]\ngain == 9'
    scenario, notices = read(folder, 'configurationsFile = "starts.txt"', parameters=parameters)
    return scenario.solvers[0].starts(), notices


def test_initial_configurations_may_have_row_names_and_leave_out_fixed_parameters(tmp_path):
    starts, notices = read_starts(tmp_path, '## best\n"mode" gain x\n12 plain <NA> 1e-1\n7 "boost" 3 1\n')
    assert starts == [
        {"x": 0.1, "mode": "plain", "tag": "a b"},
        {"x": 1.0, "mode": "boost", "gain": 3, "tag": "a b"},
    ]
    assert notices == []


def test_forbidden_and_inactive_initial_values_are_dropped_with_a_notice(tmp_path):
    starts, notices = read_starts(tmp_path, 'x mode gain tag\n0 boost 9 "a b"\n0 plain 2 "a b"\n')
    assert starts == [{"x": 0.0, "mode": "plain", "tag": "a b"}]
    assert "line 2: this configuration is forbidden" in notices[0]
    assert "line 3: the value of gain is ignored" in notices[1]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("x mood\n0 plain", "line 1: unknown parameter 'mood'"),
        ("x mode gain\n0 plain", "line 2: 2 values for 3"),
        ("x mode gain\n2 plain NA", "line 2: .*outside the range"),
        ("x mode gain\n0 boost NA", "line 2: parameter 'gain': it needs a value"),
        ("# nothing", "is empty"),
    ],
)
def test_a_bad_initial_configuration_is_named(tmp_path, table, message):
    with pytest.raises(ValueError, match=message):
        read_starts(tmp_path, table)


def test_a_condition_that_cannot_be_evaluated_is_refused_before_any_run(tmp_path):
    parameters = 'k "k=" o (1, 2) | x > 0.5\nx "x=" r (0, 1)\ny "y=" r (0, 1) | k * 2 > 3\n'
    with pytest.raises(ValueError, match=r"parameters\.txt: parameter 'y': cannot evaluate"):
        read_scenario(write_scenario(tmp_path, parameters=parameters), print)
