"""Which search a solver's name means, in a new folder and in one of an earlier release."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import studies
from solvers import solver_space
from studies.definition.meanings import Meanings
from studies.definition.study_file import load_study
from tests.studies.toy import stored_runs

RELEASED = Path(__file__).parents[1] / "stored/format-3"
STUDY = {
    "instances": {"generate": "bky", "sizes": [12], "train": 1, "test": 1},
    "budget": {"evaluations": 300},
    "tune": {"runs": 8, "repeats": 1},
    "compare": {"runs": 2},
}


def revisions(folder):
    return {(key.label, run.parameters.get("revision", 1)) for key, run in stored_runs(folder).items()}


@pytest.mark.parametrize(
    ("entry", "first_format", "revision"),
    [
        ({"name": "memetic", "ranges": {"kick": [1, 3]}, "starts": [{"patience": 2000}]}, None, 2),
        ({"name": "memetic"}, 3, 1),
        ({"name": "memetic", "fixed": {"revision": 2}}, 1, 2),
        ({"name": "memetic", "fixed": {"revision": 1}}, None, 1),
        ({"name": "memetic", "fixed": solver_space("memetic").defaults()}, None, 1),
        ({"name": "dibea", "ranges": {"kappa": [0.01, 0.1]}}, None, 1),
        ({"name": "dibea", "forbidden": ["kappa > 0.5"]}, None, 1),
    ],
)
def test_a_name_means_the_latest_revision_unless_the_entry_or_the_folder_is_older(
    entry, first_format, revision
):
    (solver,) = load_study(STUDY | {"solvers": [entry]}, Meanings(first_format)).solvers
    assert solver.default().get("revision", 1) == solver.target.marks.get("revision", 1) == revision


def test_a_revision_that_does_not_exist_is_named():
    with pytest.raises(studies.InputError, match=r"solver 'dibea'.*revisions 1 and 2, not 5"):
        load_study(STUDY | {"solvers": [{"name": "dibea", "fixed": {"revision": 5}}]})


def test_a_released_configuration_keeps_its_search_in_a_new_folder_and_is_flagged(tmp_path):
    solvers = [{"name": "memetic"}, {"name": "memetic", "label": "new", "tune": False}]
    report = studies.compare_study(STUDY | {"solvers": solvers}, tmp_path, configs=RELEASED, workers=1)
    assert revisions(tmp_path) == {("memetic", 1), ("new", 2)}
    assert any("runs revision 1" in flag for flag in report.flags)


def test_an_old_folder_grows_with_its_own_search_and_takes_the_new_one_beside_it(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "old")
    with closing(sqlite3.connect(folder / "runs.sqlite")) as connection:
        connection.executescript((folder / "runs.sql").read_text())
    runs, study = stored_runs(folder), folder / "study.toml"
    added = '[[solvers]]\nname = "memetic"\nlabel = "new"\nfixed = { revision = 2 }\ntune = false\n'
    study.write_text(study.read_text().replace("runs = 8", "runs = 14") + added)
    studies.run_study(study, folder, workers=1)
    assert runs.items() < stored_runs(folder).items()
    assert {entry for entry in revisions(folder) if entry[1] == 2} == {("new", 2)}
    assert studies.replay_run(folder, len(stored_runs(folder))).evaluations >= 1500
