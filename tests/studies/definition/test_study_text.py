import pytest

from studies import InputError
from studies.definition.study_file import load_study

STUDY = """title = "Щит"
[instances]
files = "jobs.csv"
test = 1
start = 2026-03-02T06:00:00
time_unit = "hours"
[budget]
evaluations = 50
[[solvers]]
name = "dnsga2-ws"
tune = false
"""


@pytest.fixture
def load(tmp_path):
    def load(text, encoding):
        (tmp_path / "study.toml").write_bytes(text.encode(encoding))
        return load_study(tmp_path / "study.toml")

    return load


def test_a_study_file_in_a_code_page_gets_a_notice_or_names_it(load, capsys):
    assert load(STUDY, "cp1251").title != "Щит"
    assert "not UTF-8" in capsys.readouterr().err
    for encoding in ("cp1251", "utf-8"):
        assert load('encoding = "cp1251"\n' + STUDY, encoding).title == "Щит"
    assert capsys.readouterr().err == ""
    with pytest.raises(InputError, match=r"study\.toml: unknown encoding"):
        load('encoding = "klingon"\n' + STUDY, "utf-8")


def test_the_start_of_time_is_pinned(load):
    pins = {pin.setting: pin.value for pin in load(STUDY, "utf-8").pins}
    assert pins["instances.start"] == "2026-03-02T06:00:00"
