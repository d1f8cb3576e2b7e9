import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and so would every process that the tests start.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data():
    """The folder of public data. Tests that ask for it skip when PARETUNE_DATA does not name one."""
    folder = os.environ.get("PARETUNE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("PARETUNE_DATA does not name the public data folder")
    return Path(folder).resolve()
