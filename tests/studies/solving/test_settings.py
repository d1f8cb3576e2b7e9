import pytest

from solvers import SOLVER_NAMES, solver_space
from studies import InputError
from studies.model.configs import freeze
from studies.solving import settings
from studies.solving.settings import run_budget, run_configuration
from studies.storage.configs import read_configs, write_configs

SPACE = solver_space("dnsga2-ws")


@pytest.fixture
def configs(tmp_path):
    path = tmp_path / "configs.json"
    entries = [("fast", 20, 7), ("fast", 100, 9)]
    write_configs(
        path,
        [
            freeze(label, size, SPACE.complete({"population": population}), SPACE, algorithm="dnsga2-ws")
            for label, size, population in entries
        ],
    )
    return path


@pytest.mark.parametrize(("size", "seconds"), [(1, 0.1), (40, 0.4), (1000, 10), (100_000, 60)])
def test_the_default_budget_grows_with_the_jobs_within_bounds(size, seconds):
    assert run_budget(size, None, None).seconds == seconds


@pytest.mark.parametrize("solver", [None, "fast", "dnsga2-ws"])
def test_a_frozen_configuration_is_found_by_label_by_solver_or_as_the_only_one(configs, solver):
    notices = []
    name, parameters = run_configuration(solver, 90, configs, {"n_alpha": "5"}, notices.append)
    assert (name, parameters) == ("dnsga2-ws", SPACE.complete({"population": 9, "n_alpha": 5}))
    assert notices == ["fast was not tuned for 90 jobs. Using the nearest size, 100."]


def test_an_edited_configuration_is_used_and_flagged(configs):
    configs.write_text(configs.read_text().replace('"population": 7', '"population": 8'))
    notices = []
    assert run_configuration(None, 20, configs, {}, notices.append)[1]["population"] == 8
    assert "checksum" in notices[-1]


def test_a_solver_that_the_file_lacks_is_refused(configs):
    with pytest.raises(InputError, match=r"no configuration for 'nsga2'.*fast"):
        run_configuration("nsga2", 20, configs, {}, print)


def test_shipped_configurations_apply_to_the_solvers_they_hold(tmp_path, monkeypatch):
    shipped = tmp_path / "defaults.json"
    write_configs(shipped, [freeze("dnsga2-ws", 40, SPACE.complete({"population": 6}), SPACE)])
    monkeypatch.setattr(settings, "SHIPPED_CONFIGS", shipped)
    assert run_configuration("dnsga2-ws", 10, None, {}, print)[1]["population"] == 6
    assert run_configuration("dnsga2-ws", 10, None, {"population": 12}, print)[1]["population"] == 12
    assert run_configuration(None, 10, None, {}, print) == ("memetic", solver_space("memetic").defaults())


def test_every_shipped_configuration_is_unedited_and_fits_its_solver():
    configs = read_configs(settings.SHIPPED_CONFIGS)
    assert {config.solver for config in configs} == set(SOLVER_NAMES)
    for config in configs:
        assert not config.edited
        assert run_configuration(config.solver, config.size, None, {}, print)[1] == config.parameters


def test_the_shipped_configurations_ask_for_the_latest_revision_unless_the_parameters_cannot():
    def chosen(solver, **overrides):
        notices = []
        return run_configuration(solver, 100, None, overrides, notices.append)[1], "".join(notices)

    assert chosen(None, kick="2")[0]["revision"] == chosen("dibea")[0]["revision"] == 2
    released = next(
        c for c in read_configs(settings.REVISION_1_CONFIGS) if (c.solver, c.size) == ("memetic", 100)
    )
    assert chosen(None, revision="1") == ({"revision": 1, **released.parameters}, "")
    assert chosen(None, **released.parameters)[0] == released.parameters
    parameters, notice = chosen("dibea", kappa="0.1")
    assert "revision" not in parameters
    assert "revision 1 of dibea" in notice
