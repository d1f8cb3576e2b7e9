import errno
import random

import numba
import pytest
from numba.core import caching
from numba.core.codegen import JITCPUCodegen

from solvers.compiled import jit


def triple(number):
    return 3 * number


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def is_loaded():
    """Call the function as a new process would. Returns whether its code came from the cache."""
    function = jit._dispatcher.__wrapped__(triple, "")
    assert function(14) == 42
    return bool(function.stats.cache_hits)


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*.nb?")}


def test_two_processors_never_write_the_same_file(folder, monkeypatch):
    assert [is_loaded(), is_loaded()] == [False, True]
    ours = files(folder)
    monkeypatch.setattr(JITCPUCodegen, "magic_tuple", lambda _: ("x86_64", "other", "+avx512f"))
    assert [is_loaded(), is_loaded()] == [False, True]
    assert ours.items() < files(folder).items()


def flipped(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
@pytest.mark.parametrize(
    "damage", [lambda data: data[:40], lambda _: random.Random(1).randbytes(99), flipped]
)
def test_a_damaged_file_is_made_anew(folder, suffix, damage):
    is_loaded()
    (path,) = folder.rglob(f"*{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert not is_loaded() or (suffix, damage) == (".nbi", flipped)  # Some of its bits do not matter.
    assert is_loaded()


@pytest.mark.parametrize("place", ["os.replace", "tempfile.TemporaryFile"])
def test_a_full_or_unwritable_cache_only_means_compiling(folder, monkeypatch, place):
    def refuse(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(getattr(caching, place.split(".")[0]), place.split(".")[1], refuse)
    assert [is_loaded(), is_loaded()] == [False, False]
