import shutil

import pytest

from studies import run_study
from tests.studies.toy import study_file


def skip_drawing(patch):
    """Drawing a report costs more than these studies' runs: have the commands return its data instead."""
    patch.setattr("studies.report.writer.write_report", lambda data, _folder: data)


@pytest.fixture(autouse=True)
def _without_drawing(monkeypatch):
    skip_drawing(monkeypatch)


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The folder of the toy study, run once on one worker. Not to be changed."""
    folder = tmp_path_factory.mktemp("unbroken")
    with pytest.MonkeyPatch.context() as patch:
        skip_drawing(patch)
        run_study(study_file(folder), folder / "out", workers=1)
    return folder / "out"


@pytest.fixture
def out(unbroken, tmp_path):
    """A copy of it."""
    return shutil.copytree(unbroken, tmp_path / "out")
