"""The files of particular tools, and the budgets that they record."""

import json

import optuna
import pytest

from studies import InputError
from studies.report.writer import make_report, write_report
from tests.studies.assess.samples import front, points_of, said, tally, text


def checkpoints(run):
    return {fraction: (spent, points.tolist()) for fraction, spent, _, points in run.checkpoints}


MOEA_5 = """# Version=5
# Problem=Sack
# NumberOfVariables=2
# NumberOfObjectives=2
# NumberOfConstraints=1
# Objective.1.Definition=Minimize
# Objective.2.Definition=Maximize("profit")
# Constraint.1.Definition=LessThanOrEqual("load, in kg",10.0,1.0E-10)
//NFE=1002
2,0,1 0110 1.0 5.0 10.0
0,1,2 1110 0.5 9.0 10.5
#
//NFE=1009
1,0,2 0111 2.0 7.0 11.0
#
"""


def test_moea_declares_columns_directions_and_constraints(gather):
    data = gather({"a.set": MOEA_5})
    assert points_of(data) == [[[1, 5]], None]
    assert (data.maximise, [run.evaluations for run in data.runs]) == ([False, True], [1002, 1009])


@pytest.mark.parametrize(("header", "variables"), [("# Variables = 1\n", "0.5 "), ("", "")])
def test_moea_snapshots_are_one_run(gather, header, variables):
    steps = [(100, "9 9"), (500, "1 8"), (1000, "2 3")]
    run = "".join(f"//NFE={n}\n//ElapsedTime={n / 100}\n{variables}{point}\n#\n" for n, point in steps)
    files = {"a.runtime": f"{header}# Objectives = 2\n{run}{run}"}
    data = gather(files)
    assert points_of(data) == [[[2, 3]]] * 2
    assert checkpoints(data.runs[0]) == {0.1: (100, [[9, 9]]), 0.2: (100, [[9, 9]]), 0.5: (500, [[1, 8]])}
    assert data.runs[0].cpu_seconds == 10
    assert len(gather(files, runs="blocks").runs) == 6


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("//NFE=5\n0.5 1 2\n#\n", "--objectives 2,3"),
        ("# Variables = 3\n# Objectives = 2\n1 2 3\n#\n", "row 3: has 3 values, but the file declares"),
        (MOEA_5.replace("LessThanOrEqual", "my.Own"), "no known kind"),
    ],
)
def test_unclear_moea_files_are_refused(gather, content, message):
    with pytest.raises(InputError, match=message):
        gather({"a.set": content})


def test_moea_problems_are_instances(gather):
    files = {f"{s}_{p}.set": f"# Problem = {p}\n# Objectives = 2\n1 2\n#\n" for s in "ab" for p in ("P", "Q")}
    assert set(tally(gather(files))) == {(s, p) for s in "ab" for p in "PQ"}


def ioh_folder(folder, name, rows, *, legacy=False):
    path = "data_f1_OneMax/IOHprofiler_f1_DIM16.dat"
    if legacy:
        header = '"function evaluation" "current f(x)" "best-so-far f(x)"'
        summary = f'funcId = 1, DIM = 16, maximization = "T", algId = "{name}"\n%\n{path}, 1:100|9, 1:100|9'
    else:
        header, scenario = "evaluations raw_y x0", {"path": path, "runs": [{"evals": 100}] * 2}
        summary = json.dumps({"maximization": True, "algorithm": {"name": name}, "scenarios": [scenario]})
    suffix = "info" if legacy else "json"
    return {f"{folder}/{path}": f"{header}\n{rows}" * 2, f"{folder}/IOHprofiler_f1_OneMax.{suffix}": summary}


@pytest.mark.parametrize("legacy", [False, True])
def test_iohprofiler_names_the_solver_and_the_direction(gather, legacy):
    data = gather(ioh_folder("exp", "EA", "1 4 0\n8 9 1\n60 7 0\n", legacy=legacy))
    assert tally(data) == {("EA", "f1_OneMax_d16"): 2}
    assert (data.maximise, points_of(data)) == ([True], [[[9]]] * 2)
    assert [checkpoints(data.runs[0])[at] for at in (0.05, 0.1)] == [(5, [[4]]), (10, [[9]])]


def test_two_folders_that_declare_one_name_are_not_pooled(gather):
    assert gather(ioh_folder("x", "EA", "1 4 0\n") | ioh_folder("y", "EA", "1 5 0\n")).solvers == ["x", "y"]


def test_iohprofiler_may_watch_further_objectives(gather):
    data = gather({"a.dat": "evaluations raw_y F2 sigma\n1 3 4 None\n5 2 6 0.5\n" * 3})
    assert points_of(data) == [[[2, 6], [3, 4]]] * 3
    assert "'sigma'" in data.flags[0]


def coco_run(instance, total):
    head = f"% instance = {instance}, name = x\n% function evaluation | 2 objectives | 2 variables\n"
    return (
        head
        + f"1\t9e+02\t8e+02\t0.1\t0.2\t\n40\t5\t7\t0.3\t0.4\t\n90\t6\t2\t0\t1\t\n% evaluations = {total}\n"
    )


def test_coco_archives_give_a_run_on_each_instance(gather):
    files = {}
    for folder, total in (("one", 100), ("two", 200)):
        files[f"{folder}/archive/bbob-biobj_f03_d02_nondom_all.adat"] = coco_run(1, total) + coco_run(
            2, total
        )
        files[f"{folder}/a_hyp.info"] = f"suite = 'bbob-biobj', algorithm = 'my {folder}'"
        files[f"{folder}/a/bbob-biobj_f03_d02_hyp.tdat"] = "% function evaluation | indicator value\n1\t2\n"
    data = gather(files)
    assert set(tally(data)) == {(f"my {s}", f"f03_i0{i}_d02") for s in ("one", "two") for i in (1, 2)}
    assert points_of(data) == [[[5, 7], [6, 2]]] * 4
    assert checkpoints(data.runs[0])[0.2] == checkpoints(data.runs[-1])[0.2] == (40, [[5, 7]])
    assert "budgets differ" in data.flags[0]


def test_cocos_indicator_files_are_no_fronts(gather):
    with pytest.raises(InputError, match=r"\.adat"):
        gather({"a.dat": "% function evaluation | indicator value | target hit\n1\t2.5\t3\n"})


@pytest.fixture(scope="module")
def study():
    study = optuna.create_study(directions=["minimize"] * 2, sampler=optuna.samplers.RandomSampler(0))
    for number, values in enumerate([None, (4, 4), (1, 3), None, (0, 0), (2, 1)]):
        trial = study.ask()
        trial.suggest_float("x", 0, 1)
        trial.set_constraint("load", 1 if number == 4 else -1)
        study.tell(trial, values, state=None if values else optuna.trial.TrialState.FAIL)
    return study


@pytest.mark.parametrize(("index", "multi_index"), [(True, False), (False, False), (True, True)])
def test_optunas_table_is_one_run_of_its_feasible_trials(gather, study, index, multi_index):
    data = gather({"a.csv": study.trials_dataframe(multi_index=multi_index).to_csv(index=index)})
    assert (data.objectives, points_of(data)) == (("values_0", "values_1"), [[[1, 3], [2, 1]]])
    assert checkpoints(data.runs[0]) == {0.5: (3, [[1, 3]])}
    assert "3 of 6 trials are skipped: 2 failed, 1 infeasible" in said(data)


def test_optuna_studies_in_one_file_are_runs(gather, study):
    table = study.trials_dataframe()
    assert len(gather({"a.csv": table.to_csv() + table.to_csv(header=False)}).runs) == 2


@pytest.mark.parametrize("column", ["evaluations", "NFE", "elapsed_ms"])
def test_a_column_of_evaluations_or_time_gives_verdicts_by_budget(gather, tmp_path, column):
    def log(early, late):
        steps = ((10, early), (1000, late))
        rows = [(run, at, *p) for run in range(8) for at, shift in steps for p in front(shift, run, 20)]
        return f"run,{column},a,b\n" + text(rows, ",")

    data = gather({"quick.csv": log(1, 0.5), "thorough.csv": log(2, 0)})
    report = make_report(data, tmp_path)
    assert "thorough beats quick" in report.findings[0]
    assert "from 1% to 50% of the budget, quick is ahead of thorough" in report.findings[-1]
    assert any(name.startswith("progress") for name in report.figures)
    assert (data.runs[0].evaluations, data.runs[0].cpu_seconds) in ((1000, None), (None, 1))


def test_final_fronts_with_the_moment_of_each_find_are_doubted_as_a_history(gather):
    data = gather({"a.csv": "evaluations,a,b\n" + text([(3**n, *p) for n, p in enumerate(front())], ",")})
    assert "only the final fronts" in data.flags[0]


def test_the_report_repeats_how_the_files_were_read(gather, tmp_path):
    data = gather({"<b>.csv": "a,b,<i>\n1,2,x\n2,1,\n"}, runs="file")
    page = write_report(data, tmp_path / "report", figures=False).path.read_text()
    assert "Columns not used: &#39;&lt;i&gt;&#39;" in page
    assert "--runs file" in page
    assert (tmp_path / "report/tables/files.csv").read_text().endswith("text,<b>,instance,1,2\n")
