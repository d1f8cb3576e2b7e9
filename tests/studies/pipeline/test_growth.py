import pytest

from instances import generate_bky
from instances.generator import bky_text
from studies import InputError, run_study
from tests.studies.toy import SOLVERS, UNTUNED, contents, outcomes, stored_runs, study_file

GROWN = {
    "instances": 'generate = "bky"\nsizes = [8, 12]',
    "test": 3,
    "runs": 3,
    "solvers": '[[solvers]]\nname = "dnsga2-ws"\nlabel = "small"\nfixed = { population = 5 }\n' + SOLVERS,
}


def test_a_grown_study_keeps_its_runs_and_equals_one_that_was_always_that_large(out, tmp_path):
    before, study = stored_runs(out), study_file(tmp_path, **GROWN)
    assert len(run_study(study, out, workers=1).runs) == 2 * 3 * 3 * 3
    run_study(study, tmp_path / "fresh", workers=1)
    assert before.items() <= stored_runs(out).items()
    assert outcomes(out)[0] == outcomes(tmp_path / "fresh")[0]


def test_a_shrunk_study_reports_less_and_deletes_nothing(out, tmp_path):
    before = stored_runs(out)
    assert len(run_study(study_file(tmp_path, test=1, runs=1), out).runs) == 2
    assert len(run_study(study_file(tmp_path, compare="significance = 0.05"), out).runs) == 8
    assert stored_runs(out) == before


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"seed": 2}, "seed was 1 and is now 2"),
        ({"train": 3}, "instances.train was 2 and is now 3"),
        ({"tune": 8}, "tune.runs was 12 and is now 8"),
        ({"budget": "seconds = 1"}, 'budget was {"evaluations": 300}'),
        ({"compare": "segments = true"}, "compare.segments"),
        ({"solvers": SOLVERS.replace("4, 12", "4, 13")}, "ranges of solver 'dnsga2-ws'"),
        ({"solvers": SOLVERS + "fixed = { population = 9 }"}, "fixed of solver 'dnsga2-an' was not set"),
        ({"solvers": SOLVERS.replace('config_from = "dnsga2-ws"', "")}, "config_from of solver 'dnsga2-an'"),
        ({"solvers": '[[solvers]]\nname = "nsga2"\nlabel = "dnsga2-ws"'}, "name of solver 'dnsga2-ws'"),
        ({"solvers": '[[solvers]]\nname = "nsga2"'}, "its solvers are"),
        ({"instances": 'generate = "bky"\nsizes = [9]'}, "its instances.sizes are"),
    ],
)
def test_a_change_that_invalidates_runs_is_named_and_refused(out, tmp_path, changes, message):
    before = contents(out)
    with pytest.raises(InputError, match="holds a different study") as refusal:
        run_study(study_file(tmp_path, **changes), out)
    assert message in str(refusal.value)
    assert contents(out) == before


def test_files_may_be_added_and_renamed_but_not_changed(tmp_path):
    texts = [bky_text(instance) for instance in generate_bky(8, 12, seed=5)]
    jobs, out = tmp_path / "jobs", tmp_path / "out"
    jobs.mkdir()
    study = study_file(tmp_path, instances='files = ["jobs"]', train=0, solvers=UNTUNED)
    for number in range(2):
        (jobs / f"{number}.txt").write_text(texts[number])
    run_study(study, out, workers=1)
    before = stored_runs(out)

    for number in range(2, 11):
        (jobs / f"{number}.txt").write_text(texts[number])
    (jobs / "1.txt").rename(jobs / "renamed.txt")
    assert {run.instance for run in run_study(study, out).runs} == {"0", "1"}

    (jobs / "0.txt").write_text(texts[11])
    with pytest.raises(InputError, match=r"instance 0 \(jobs/0.txt\) has changed since its runs"):
        run_study(study, out)
    assert stored_runs(out) == before
