import tomllib

import pytest

from solvers import SOLVER_NAMES
from studies import InputError, init_study
from studies.definition.meanings import Meanings
from studies.definition.presets import PRESETS
from studies.definition.study_file import load_study
from studies.pipeline.design import design_faults


@pytest.mark.parametrize("preset", PRESETS)
def test_init_writes_the_study_that_the_preset_runs(tmp_path, preset):
    study = load_study(init_study(tmp_path / "a.toml", preset=preset))
    assert study.text == load_study(preset).text


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_is_large_enough_to_show_something_and_an_older_folder_keeps_its_own(preset):
    study = load_study(preset)
    assert list(design_faults(study, [len(own.test) for own in study.problem.split({}).values()])) == []
    assert [load_study(preset, Meanings(first)).tune.repeats for first in (1, 2, 3, 4)] == [1, 5, 5, 5]
    assert study.compare.runs % study.tune.repeats == 0


def test_init_replaces_no_file(tmp_path):
    (path := tmp_path / "study.toml").write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        init_study(path)
    assert path.read_text() == "mine"


def test_the_papers_comparison_takes_25_cpu_hours():
    study = load_study("paper")
    round_seconds = sum(
        study.budget(size).seconds * len(own.test) for size, own in study.problem.split({}).items()
    )
    assert round_seconds * study.compare.runs * len(study.solvers) == 25 * 3600


def test_paper_all_only_adds_solvers_to_paper_scaled():
    small, large = (tomllib.loads(load_study(name).text) for name in ("paper-scaled", "paper-all"))
    assert {entry["name"] for entry in large["solvers"]} == set(SOLVER_NAMES)
    assert large | {"title": small["title"], "solvers": large["solvers"][:3]} == small


def test_the_paper_presets_use_the_papers_crossover():
    for solver in load_study("paper-all").solvers:
        if solver.is_tuned and "crossover" in solver.space.names:
            assert solver.space["crossover"].values == ("between",)
