"""Running other people's programs: bounded in time and output, and never left behind."""

import os
import selectors
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple, cast

from studies.model.errors import RunFailed
from studies.model.runs import CRASH, MACHINE, TIMEOUT
from studies.targets.cpu_time import group_seconds

MAX_OUTPUT_BYTES = 16 * 2**20
ERROR_TAIL_BYTES = 2000
POLL_SECONDS = 0.05
EXIT_POLL_SECONDS = 0.001

# The guard leads the program's process group and waits on a pipe from us. However we end, even by SIGKILL,
# the pipe closes and the guard kills the group. It also learns the program's id, since some programs
# (`timeout`, for one) move to a group of their own. No text of the user's reaches this script.
_GUARD = ("/bin/sh", "-c", "trap '' HUP INT TERM; read pid; read _; kill -s KILL -- ${pid:+-$pid} 0")


class Finished(NamedTuple):
    """What a program printed, and the CPU time of its process group."""

    output: str
    cpu_seconds: float


class Process:
    """A program, started without a shell in a process group that ends with `close` or with this process."""

    def __init__(
        self,
        arguments: Sequence[str],
        *,
        folder: Path | None = None,
        environment: Mapping[str, str] | None = None,
        takes_input: bool = False,
    ) -> None:
        require_process_groups()
        pipe, nothing = subprocess.PIPE, subprocess.DEVNULL
        self._guard = subprocess.Popen(
            _GUARD, stdin=pipe, stdout=nothing, stderr=nothing, process_group=0, bufsize=0
        )
        try:
            self._child = subprocess.Popen(
                arguments,
                stdin=pipe if takes_input else nothing,
                stdout=pipe,
                stderr=pipe,
                cwd=folder,
                env=environment,
                process_group=self._guard.pid,
            )
        except (OSError, ValueError) as error:
            self._guard.communicate()
            raise RunFailed(
                f"could not start {arguments[0]}: {_why_not_started(arguments[0], error)}",
                MACHINE if isinstance(error, OSError) else CRASH,
            ) from None
        with suppress(BrokenPipeError):
            os.write(cast(IO[bytes], self._guard.stdin).fileno(), b"%d\n" % self._child.pid)
        self._cpu_seconds = 0.0
        self._output, self._errors = bytearray(), bytearray()
        self._pipes = selectors.DefaultSelector()
        for stream, buffer in ((self._child.stdout, self._output), (self._child.stderr, self._errors)):
            self._pipes.register(cast(IO[bytes], stream), selectors.EVENT_READ, buffer)

    def __enter__(self) -> "Process":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def finish(self, timeout: float | None) -> Finished:
        """Wait for the program to end well. RunFailed if it does not, within `timeout` seconds."""
        started = time.monotonic()
        while self.is_running():
            self._wait(started, timeout)
        if self._child.returncode != 0:
            raise self._failure(self._ending(), died=self._child.returncode < 0)
        return Finished(self._output.decode("utf-8-sig", errors="replace"), self._cpu_seconds)

    def exchange(self, request: bytes, timeout: float) -> bytes:
        """Send `request` to a program that keeps running, and return the one line that it answers."""
        started = time.monotonic()
        self._output.clear()
        self._errors.clear()
        with suppress(BrokenPipeError):
            stream = cast(IO[bytes], self._child.stdin)
            stream.write(request)
            stream.flush()
        while not self._output.endswith(b"\n"):
            if not self.is_running():
                raise self._failure(self._ending(), died=True)
            self._wait(started, timeout)
        return bytes(self._output)

    def is_running(self) -> bool:
        """Whether the program still runs. Once it has ended, so has everything that it started."""
        if self._child.returncode is None:
            pid, status, usage = os.wait4(self._child.pid, os.WNOHANG)
            if pid:
                self._child.returncode = os.waitstatus_to_exitcode(status)
                left_behind = group_seconds({self._guard.pid, pid}, without=self._guard.pid)
                self._cpu_seconds = usage.ru_utime + usage.ru_stime + left_behind
                self._kill()
                for _ in range(MAX_OUTPUT_BYTES // 2**16):
                    if not self._read(0):
                        break
        return self._child.returncode is None

    def close(self) -> None:
        """End the program and its whole process group."""
        self._kill()
        self._pipes.close()
        with suppress(BrokenPipeError), self._guard, self._child:
            pass  # Leaving a Popen closes its pipes and collects its exit status.
        self._child.wait()

    def _kill(self) -> None:
        if self._guard.returncode is None:
            for group in (self._guard.pid, self._child.pid):
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(group, signal.SIGKILL)
            self._guard.wait()

    def _wait(self, started: float, timeout: float | None) -> None:
        if timeout is not None and time.monotonic() - started > timeout:
            raise self._failure(f"timed out after {timeout:g} s", TIMEOUT)
        self._read(POLL_SECONDS if self._pipes.get_map() else EXIT_POLL_SECONDS)

    def _read(self, seconds: float) -> bool:
        ready = self._pipes.select(seconds)
        for key, _ in ready:
            if chunk := os.read(key.fd, 2**16):
                key.data.extend(chunk)
            else:
                self._pipes.unregister(key.fileobj)
        del self._errors[:-ERROR_TAIL_BYTES]
        if len(self._output) > MAX_OUTPUT_BYTES:
            raise self._failure(f"printed more than {MAX_OUTPUT_BYTES // 2**20} MB")
        return bool(ready)

    def _ending(self) -> str:
        status = self._child.returncode
        if status < 0:
            return f"was killed by signal {-status} ({signal.strsignal(-status)})"
        return f"ended with exit status {status}"

    def _failure(self, cause: str, failure: str = CRASH, *, died: bool = False) -> RunFailed:
        last_words = (self._errors or self._output[-ERROR_TAIL_BYTES:]).decode(errors="replace").strip()
        last_words = "".join(c if c.isprintable() or c == "\n" else " " for c in last_words)
        return RunFailed(f"{cause}: {last_words}" if last_words else cause, failure, died=died)


def require_process_groups() -> None:
    """RunFailed on a system that cannot end a program together with all that it started."""
    if not hasattr(os, "killpg"):
        raise RunFailed(
            "functions, commands and target runners need process groups, which Windows lacks. "
            "Use WSL, or the built-in solvers",
            MACHINE,
        )


def single_threaded_environment() -> dict[str, str]:
    """Our environment, asking numerical libraries for one thread unless the user has chosen otherwise."""
    libraries = ("OMP", "OPENBLAS", "MKL", "NUMBA")
    return {f"{library}_NUM_THREADS": "1" for library in libraries} | dict(os.environ)


def _why_not_started(program: str, error: Exception) -> str:
    cause = getattr(error, "strerror", None) or str(error)
    if os.access(program, os.X_OK):
        return f"{cause}. A script needs a first line such as #!/bin/sh, and Unix line ends"
    return cause
