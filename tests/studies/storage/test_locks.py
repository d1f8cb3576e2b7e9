import os
import shutil
import subprocess
import sys

import pytest

from studies.storage.folder import write_folder

# As on NFS without its lock service, or on Lustre without flock.
NO_LOCKS = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>
#define SHIM(name) int name(int file, int command, void *argument) { \\
    if (command >= 5 && command <= 7) { errno = atoi(getenv("LOCK_ERRNO")); return -1; } \\
    return ((int (*)(int, int, void *))dlsym(RTLD_NEXT, #name))(file, command, argument); }
SHIM(fcntl) SHIM(fcntl64)
"""
OPEN = """
import errno, os, pathlib
from studies import StudyError
from studies.storage import locks
from studies.storage.folder import read_folder, write_folder

locks.WAIT_SECONDS = 0
for number in errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP:
    os.environ["LOCK_ERRNO"] = str(number)
    for opener, name in (write_folder, "new"), (write_folder, "old"), (read_folder, "old"):
        try:
            with opener(pathlib.Path(name)):
                print("opened")
        except StudyError as error:
            print(error)
"""


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="needs Linux and a C compiler")
def test_a_file_system_without_locks_is_named_as_the_cause(tmp_path):
    with write_folder(tmp_path / "old"):
        pass
    (tmp_path / "shim.c").write_text(NO_LOCKS)
    subprocess.run(["cc", "-shared", "-fPIC", "-o", "shim.so", "shim.c", "-ldl"], cwd=tmp_path, check=True)
    environment = os.environ | {"LD_PRELOAD": str(tmp_path / "shim.so"), "LOCK_ERRNO": "0"}
    done = subprocess.run(
        [sys.executable, "-c", OPEN],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert ["does not support file locks" in line for line in done.stdout.splitlines()] == [True] * 9, done
    assert sorted(os.listdir(tmp_path / "old")) == [".lock", "runs.sqlite"]
