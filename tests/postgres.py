"""A PostgreSQL server of the tests' own, on a free port of this machine."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

PASSWORD = "s3cret-w0rd"


class Server:
    def __init__(self):
        pytest.importorskip("psycopg")
        initdb = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=shutil.which("initdb"))
        if initdb is None:
            pytest.skip("PostgreSQL is not installed")
        self._programs, self._folder = Path(initdb).parent, Path(tempfile.mkdtemp(dir="/tmp"))
        self._user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root.
        (self._folder / "password").write_text(PASSWORD)
        for path in (self._folder, self._folder / "password") if self._user else ():
            shutil.chown(path, self._user)
        self._call("initdb", "-U", "tuner", "-A", "scram-sha-256", "--pwfile", "password", "--no-sync")
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.url = f"postgresql+psycopg://tuner:{PASSWORD}@127.0.0.1:{self.port}/postgres"

    def start(self):
        if not self._is_running():
            options = f"-p {self.port} -h 127.0.0.1 -k {self._folder} -F"
            self._call("pg_ctl", "start", "--wait", "-l", "log", "-o", options)

    def stop(self):
        if self._is_running():
            self._call("pg_ctl", "stop", "--wait", "-m", "fast")

    def close(self):
        self.stop()
        shutil.rmtree(self._folder)

    def _is_running(self):
        return (self._folder / "data/postmaster.pid").exists()

    def _call(self, program, *words):
        command = [self._programs / program, "-D", "data", *words]
        subprocess.run(command, cwd=self._folder, user=self._user, check=True, stdout=subprocess.DEVNULL)
