import pytest

from studies.report import writer


@pytest.fixture(autouse=True)
def _in_an_empty_folder_without_files_of_figures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(writer, "write_report", writer.make_report)
