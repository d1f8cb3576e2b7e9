import pytest

from studies import assess_fronts
from studies.assess import command


@pytest.fixture
def save(tmp_path):
    """Write texts or bytes by name into one folder, and return it."""

    def save(files):
        for name, content in files.items():
            path = tmp_path / "in" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "in"

    return save


@pytest.fixture
def gather(save, tmp_path, monkeypatch):
    """What `assess` makes of some files, before anything is scored."""
    monkeypatch.setattr(command, "write_report", lambda data, out: data)
    return lambda files, **options: assess_fronts(save(files), tmp_path / "out", **options)
