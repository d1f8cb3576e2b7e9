"""The program of a local worker: pickled calls arrive on standard input, and replies leave on output.

It ends when its input does, so it never outlives the coordinator, however that one died.
"""

import os
import pickle
import queue
import signal
import sys
import threading
import time
from contextlib import suppress
from typing import BinaryIO, NoReturn

GRACE_SECONDS = 2


def serve() -> NoReturn:
    """Answer calls until told to stop."""
    # Solvers keep the usual streams to themselves: what they print goes to standard error.
    calls, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    signal.signal(signal.SIGTERM, _stop)
    waiting: queue.SimpleQueue[tuple[int, bytes]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(calls, waiting), daemon=True).start()
    while True:
        ticket, call = waiting.get()
        reply = pickle.dumps((ticket, pickle.loads(call)()))
        with suppress(OSError):
            replies.write(reply)
            replies.flush()


def _listen(calls: BinaryIO, waiting: queue.SimpleQueue[tuple[int, bytes]]) -> NoReturn:
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            waiting.put(pickle.load(calls))
    # Unwinding the main thread lets a run end the processes that it started.
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    os._exit(1)


def _stop(number: int, _frame: object) -> NoReturn:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    sys.exit(128 + number)
