"""Worker processes on this machine."""

import itertools
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, cast

from studies.running.backend import Event, Joined, Left, Replied, drain
from studies.running.worker import GRACE_SECONDS

# Workers import from where this process does. With -P, and unlike with multiprocessing, they look neither
# in the working directory, which may hold a user's solvers.py, nor at the user's main script.
LAUNCH = "import sys; sys.path[:] = sys.argv[1:]; from studies.running.worker import serve; serve()"
THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
CRASH_SIGNALS = (signal.SIGSEGV, signal.SIGABRT, signal.SIGFPE)
WINDOWS_CRASHES = range(0xC0000000, 0xC0000500)
"""Exit statuses such as that of an access violation."""


class LocalPool:
    """`size` workers. One that dies is replaced."""

    def __init__(self, size: int, *, single_threaded: bool = True) -> None:
        self._size = size
        self._limits = dict.fromkeys(THREAD_LIMITS if single_threaded else (), "1")
        self._numbers = itertools.count(1)
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        self._events: queue.SimpleQueue[Event] = queue.SimpleQueue()

    def send(self, worker: str, ticket: int, call: Callable[[], Any]) -> None:
        """Queue a call. If the worker has just died, the next poll says so."""
        calls = cast(IO[bytes], self._processes[worker].stdin)
        with suppress(OSError):  # A broken pipe, which Windows reports as an invalid argument.
            calls.write(pickle.dumps((ticket, pickle.dumps(call))))
            calls.flush()

    def poll(self) -> list[Event]:
        """Start any missing workers, and return the news."""
        while len(self._processes) < self._size:
            self._start()
        events = drain(self._events)
        for event in events:
            if isinstance(event, Left):
                _hang_up(self._processes.pop(event.worker))
        return events

    def close(self) -> None:
        """End every worker, and wait for it."""
        for process in self._processes.values():
            _hang_up(process)
        for process in self._processes.values():
            _reap(process)

    def _start(self) -> None:
        worker = f"worker {next(self._numbers)}"
        self._processes[worker] = process = subprocess.Popen(
            [sys.executable, "-P", "-c", LAUNCH, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | self._limits,
            # Ctrl-C is for the coordinator to handle. POSIX heeds the first of these, and Windows the second.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._events.put(Joined(worker, "localhost", 1))
        threading.Thread(target=self._listen, args=(worker, process), daemon=True).start()

    def _listen(self, worker: str, process: subprocess.Popen[bytes]) -> None:
        with cast(IO[bytes], process.stdout) as replies, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._events.put(Replied(worker, *pickle.load(replies)))
        status = _reap(process)
        cause = f"exit status {status}" if status >= 0 else f"signal {-status}, {signal.strsignal(-status)}"
        self._events.put(Left(worker, cause, crashed=-status in CRASH_SIGNALS or status in WINDOWS_CRASHES))


def _hang_up(process: subprocess.Popen[bytes]) -> None:
    with suppress(OSError):
        cast(IO[bytes], process.stdin).close()


def _reap(process: subprocess.Popen[bytes]) -> int:
    try:
        return process.wait(GRACE_SECONDS + 1)
    except subprocess.TimeoutExpired:
        process.kill()
        return process.wait()
