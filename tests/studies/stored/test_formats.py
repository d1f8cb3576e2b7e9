"""What a release stored must open in every later one. Never regenerate these folders: add one per format."""

import shutil
import sqlite3
from contextlib import closing
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import studies
from studies.report import writer
from tests.studies.toy import stored_runs


@pytest.fixture(params=sorted(Path(__file__).parent.glob("format-*")), ids=lambda path: path.name)
def folder(request, tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "write_report", partial(writer.write_report, figures=False))
    copy = shutil.copytree(request.param, tmp_path / "study")
    with closing(sqlite3.connect(copy / "runs.sqlite")) as connection:
        connection.executescript((copy / "runs.sql").read_text())
    return copy


def test_the_study_needs_no_new_run_and_gives_its_verdicts_again(folder):
    runs, verdicts = stored_runs(folder), pd.read_csv(folder / "verdicts.csv")
    (folder / "verdicts.csv").unlink()
    assert studies.run_study(folder / "study.toml", folder).findings
    assert stored_runs(folder) == runs
    pd.testing.assert_frame_equal(pd.read_csv(folder / "verdicts.csv")[verdicts.columns], verdicts)


def test_its_configurations_keep_their_checksums(folder):
    assert [config.edited for config in studies.read_configs(folder)] == [False, False]


def test_every_run_replays(folder):
    for number in range(1, len(stored_runs(folder)) + 1):
        assert studies.replay_run(folder, str(number)).evaluations >= 200
