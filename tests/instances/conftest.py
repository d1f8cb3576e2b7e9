import pytest

from instances import ReadOptions, read_instance


@pytest.fixture
def notices():
    return []


@pytest.fixture
def read(tmp_path, notices):
    """Save text or bytes as a file and read the instance in it."""

    def read(content, name="jobs.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_instance(path, ReadOptions(**options), notify=notices.append)

    return read
