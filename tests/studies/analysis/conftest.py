from functools import partial

import pytest

from studies.assess import command
from studies.report import writer


@pytest.fixture
def no_figures(monkeypatch):
    plain = partial(writer.write_report, figures=False)
    for module in (command, writer):
        monkeypatch.setattr(module, "write_report", plain)
