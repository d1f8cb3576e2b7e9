import pytest

from solvers import SOLVER_NAMES
from studies import InputError, init_study
from studies.definition.study import load_study
from studies.presets import PRESETS


@pytest.mark.parametrize("preset", PRESETS)
def test_init_writes_the_study_that_the_preset_runs(tmp_path, preset):
    assert load_study(init_study(tmp_path / "a.toml", preset=preset)).settings == load_study(preset).settings


def test_init_replaces_no_file(tmp_path):
    (path := tmp_path / "study.toml").write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        init_study(path)
    assert path.read_text() == "mine"


def test_the_papers_comparison_takes_25_cpu_hours():
    study = load_study("paper")
    settings = study.settings
    round_seconds = sum(study.budget(size).seconds for size in settings.instances.sizes)
    assert round_seconds * settings.instances.test * settings.compare.runs * len(study.entrants) == 25 * 3600


def test_paper_all_only_adds_solvers_to_paper_scaled():
    small, large = load_study("paper-scaled").settings, load_study("paper-all").settings
    assert {entry.name for entry in large.solvers} == set(SOLVER_NAMES)
    assert large.model_copy(update={"title": small.title, "solvers": large.solvers[:3]}) == small


def test_the_paper_presets_use_the_papers_crossover():
    for entrant in load_study("paper-all").entrants:
        if entrant.is_tuned and "crossover" in entrant.space.names:
            assert entrant.space["crossover"].values == ("between",)
