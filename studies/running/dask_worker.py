"""What runs inside a Dask worker: it joins a study, makes calls, and says so when it is told to end."""

import asyncio
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from studies.model.runs import CRASH, RunResult
from studies.running.parcels import SHELF
from studies.running.software import software

TERMINATED = "paretune-terminated"
"""The action in the scheduler's log of a worker that got SIGTERM, as at the end of a batch job."""
FAREWELL_SECONDS = 1
SIGNAL_SECONDS = 0.1
MEMORY_SHARE = 1 / 3

_terminated = threading.Event()
_watched: set[str] = set()


class Departed(Exception):
    """The worker that a call was meant for has ended, or is about to."""


def join() -> tuple[str, dict[str, str]]:
    """Get ready for calls. Returns this worker's id, which a restart changes, and its software."""
    worker = _this_worker()
    if worker.id not in _watched:
        _watched.add(worker.id)
        worker.loop.add_callback(_watch_for_sigterm, worker)
    if limit := worker.memory_manager.memory_limit:
        SHELF.room = limit * MEMORY_SHARE
    return worker.id, software()


def answer(worker_id: str, call: Callable[[], Any]) -> Any:
    """The value of `call`, unless the end of the job may have cut it short.

    A batch system signals all processes of a job, so a solver may fail or stop early before its worker ends.
    """
    if _this_worker().id != worker_id:
        raise Departed("it was restarted")
    value = call()
    if isinstance(value, str) or (isinstance(value, RunResult) and value.failure == CRASH):
        time.sleep(SIGNAL_SECONDS)
    if _terminated.is_set():
        time.sleep(2 * FAREWELL_SECONDS)
        raise Departed("it was told to end")
    return value


def _this_worker() -> Any:
    from distributed import get_worker

    return get_worker()


def _watch_for_sigterm(worker: Any) -> None:
    """Dask's workers end on SIGTERM without a word, like one that crashed. Log it first, and then do that."""
    if threading.current_thread() is not threading.main_thread():
        return
    previous = signal.getsignal(signal.SIGTERM)
    if previous in (None, signal.SIG_IGN):
        return

    async def say_farewell() -> None:
        with suppress(Exception):
            if not _is_out_of_memory(worker):
                logging = worker.scheduler.log_event(topic=worker.address, msg={"action": TERMINATED})
                await asyncio.wait_for(logging, FAREWELL_SECONDS)
        signal.raise_signal(signal.SIGTERM)

    def on_sigterm(*_: object) -> None:
        _terminated.set()
        signal.signal(signal.SIGTERM, previous)
        asyncio.run_coroutine_threadsafe(say_farewell(), worker.loop.asyncio_loop)

    signal.signal(signal.SIGTERM, on_sigterm)


def _is_out_of_memory(worker: Any) -> bool:
    """Dask also sends SIGTERM to a worker near its memory limit, which may well be the fault of the run."""
    limit = worker.memory_manager.memory_limit
    return bool(limit) and worker.monitor.get_process_memory() > 0.9 * limit
