"""The workers of a Dask scheduler.

Each call is tied to one worker, because only the dispatcher knows which workers have been checked and
have compiled, and which hardware a block of paired runs is on. Dask supplies transport and membership.
All talk with the scheduler goes on in the client's own thread, so a silent scheduler blocks nothing.
"""

import asyncio
import logging
import pickle
import queue
import uuid
import warnings
from collections.abc import Callable, Coroutine, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from studies.model.errors import InputError, StudyError
from studies.model.notices import duration, notify
from studies.model.versions import differences
from studies.running import dask_worker
from studies.running.backend import Event, Joined, Left, Refused, Replied, drain
from studies.running.software import software

CONNECT_SECONDS = 15
CLOSE_SECONDS = 2
ROLL_CALL_SECONDS = 0.5
SILENCE_SECONDS = 15
LONGEST_SILENCE_SECONDS = 600
MOST_STAND_INS = 1000
RUN_TASKS, CHECK_TASKS = "paretune-run", "paretune-check"


@dataclass
class _Member:
    """A worker, and the `tasks` that wait for its answers."""

    id: str = ""
    has_left: bool = False
    tasks: set[asyncio.Task[None]] = field(default_factory=set)


class DaskCluster:
    """Whichever workers the scheduler at `address` has, now or later. `demand` counts the waiting runs."""

    def __init__(self, address: str, demand: Callable[[], int]) -> None:
        self._address, self._demand = address, demand
        self._client = _connect(address)
        self._software = software()
        self._members: dict[str, _Member] = {}
        self._joined: dict[str, _Member] = {}
        self._events: queue.SimpleQueue[tuple[Event, _Member]] = queue.SimpleQueue()
        self._waiting_runs, self._stand_ins = 0, list[Any]()
        self._silence, self._said_silent = 0.0, False
        self._watch = asyncio.run_coroutine_threadsafe(
            self._watch_scheduler(), self._client.loop.asyncio_loop
        )

    def send(self, worker: str, ticket: int, call: Callable[[], Any]) -> None:
        """Submit a call, and have the client's own thread wait for its value."""
        member = self._joined[worker]
        work = partial(self._answer, worker, ticket, partial(dask_worker.answer, member.id, call))
        self._client.loop.add_callback(self._attend, worker, member, work)

    def poll(self) -> list[Event]:
        """The replies, and the workers that came or went."""
        self._waiting_runs = self._demand()
        news = drain(self._events)
        if not news:
            self._mind_scheduler()
        for event, member in news:
            if isinstance(event, Joined):
                self._joined[event.worker] = member
            elif isinstance(event, Left):
                self._joined.pop(event.worker, None)
        return [event for event, _ in news]

    def close(self) -> None:
        """Withdraw our calls. The cluster itself goes on."""
        self._watch.cancel()
        with suppress(OSError, CancelledError):
            self._client.close(timeout=CLOSE_SECONDS)

    def _mind_scheduler(self) -> None:
        if self._watch.done():
            try:
                self._watch.result()
            except (OSError, RuntimeError, CancelledError) as error:
                raise StudyError(
                    f"lost the Dask scheduler at {self._address} ({error}). "
                    "The stored runs are intact, and the same command goes on."
                ) from error
        if (is_silent := self._silence >= SILENCE_SECONDS) != self._said_silent:
            self._said_silent = is_silent
            notify(
                f"The Dask scheduler at {self._address} has not answered for {duration(self._silence)}. "
                f"Waiting for it for up to {duration(LONGEST_SILENCE_SECONDS)}."
                if is_silent
                else "The Dask scheduler answers again."
            )

    # The methods below run in the client's thread.

    async def _watch_scheduler(self) -> None:
        asyncio.get_running_loop().set_exception_handler(_report_unless_withdrawn)
        try:
            while True:
                threads = await self._ask("ncores")
                gone = [(worker, member) for worker, member in self._members.items() if worker not in threads]
                for worker, member in gone:
                    await self._see_off(worker, member, "it left the cluster")
                for worker in threads.keys() - self._members.keys():
                    member = self._members[worker] = _Member()
                    self._attend(worker, member, partial(self._check, worker, member, threads[worker]))
                self._show_demand()
                await asyncio.sleep(ROLL_CALL_SECONDS)
        finally:
            for member in self._members.values():
                _abandon(member)

    async def _ask(self, question: str, **arguments: Any) -> Any:
        """The scheduler's answer. Silence is counted in steps, so that our own suspension adds none."""
        if self._client.scheduler is None:
            raise ConnectionError("the connection was closed")
        asking, silence = asyncio.ensure_future(getattr(self._client.scheduler, question)(**arguments)), 0.0
        try:
            while not (await asyncio.wait([asking], timeout=ROLL_CALL_SECONDS))[0]:
                self._silence = silence = silence + ROLL_CALL_SECONDS
                if silence >= LONGEST_SILENCE_SECONDS:
                    raise TimeoutError(f"it has not answered for {duration(silence)}")
        finally:
            asking.cancel()
        self._silence = 0
        return asking.result()

    def _show_demand(self) -> None:
        """Give the scheduler a task that no worker can take for each run that waits here.

        An adaptive cluster scales by the waiting tasks, and by how long others of their name have taken.
        """
        wanted = min(self._waiting_runs, MOST_STAND_INS) if self._client.status == "running" else 0
        self._stand_ins = [task for task in self._stand_ins if task.status == "pending"][:wanted]
        if keys := [_key(RUN_TASKS) for _ in range(wanted - len(self._stand_ins))]:
            self._stand_ins += self._client.map(len, keys, key=keys, resources={"paretune-stand-in": 1})

    def _attend(self, worker: str, member: _Member, work: Callable[[], Coroutine[Any, Any, Event]]) -> None:
        async def attend() -> None:
            try:
                event = await work()
            except CancelledError:  # Dask's, when it has lost the connection to the scheduler
                self._dismiss(member, Left(worker, "the connection was interrupted", retired=True))
            except Exception as error:
                await self._see_off(worker, member, f"{type(error).__name__}: {error}")
            else:
                if not member.has_left:
                    self._events.put((event, member))

        if not member.has_left:
            member.tasks.add(task := asyncio.ensure_future(attend()))
            task.add_done_callback(member.tasks.discard)

    async def _check(self, worker: str, member: _Member, threads: int) -> Event:
        # The first question needs only the standard library, so any worker can answer it.
        try:
            release = await self._submit(CHECK_TASKS, worker, partial(version, "paretune"))
        except PackageNotFoundError:
            release = "not installed"
        if unlike := differences({"paretune": release}, {"paretune": version("paretune")}):
            return Refused(worker, unlike)
        try:
            member.id, theirs = await self._submit(CHECK_TASKS, worker, dask_worker.join)
        except CancelledError:
            raise
        except Exception as error:
            return Refused(worker, f"its paretune has other code than ours, or cannot be loaded ({error})")
        if unlike := differences(theirs, self._software):
            return Refused(worker, f"{unlike}. Install the same on both, and restart the worker")
        return Joined(worker, worker.rpartition(":")[0], threads)

    async def _answer(self, worker: str, ticket: int, call: Callable[[], Any]) -> Event:
        return Replied(worker, ticket, await self._submit(RUN_TASKS, worker, call, priority=-ticket))

    async def _submit(self, name: str, worker: str, call: Callable[[], Any], priority: int = 0) -> Any:
        """The scheduler sees only bytes, so it needs no paretune, and none of our version."""
        if self._client.status != "running":
            raise CancelledError
        sealed = pickle.dumps(_MadeOnLoading(call))
        place = {"workers": [worker], "allow_other_workers": False, "priority": priority}
        return await self._client.submit(pickle.loads, sealed, key=_key(name), **place)

    async def _see_off(self, worker: str, member: _Member, cause: str) -> None:
        log: Sequence[tuple[float, Any]] = ()
        with suppress(OSError):  # The next roll call meets it too.
            log = await self._ask("events", topic=worker)
        self._dismiss(member, Left(worker, cause, retired=left_in_good_order([entry for _, entry in log])))

    def _dismiss(self, member: _Member, event: Left) -> None:
        if not member.has_left:
            del self._members[event.worker]
            self._events.put((event, member))
            _abandon(member)


def left_in_good_order(log: Sequence[Any]) -> bool:
    """Whether the scheduler's `log` of an address shows that its last worker was retired or told to end."""
    entries = [entry for entry in log if isinstance(entry, Mapping)]
    actions = [entry.get("action") for entry in entries]
    end = max((at for at, action in enumerate(actions) if action == "remove-worker"), default=len(actions))
    start = max((at for at, action in enumerate(actions[:end]) if action == "add-worker"), default=0)
    return any(
        entry.get("expected") or entry.get("action") in ("closing-worker", dask_worker.TERMINATED)
        for entry in entries[start : end + 1]
    )


@dataclass(frozen=True)
class _MadeOnLoading:
    call: Callable[[], Any]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.call, ()


def _report_unless_withdrawn(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """When we withdraw a call that is being fetched, Dask leaves a task behind whose error nobody reads."""
    if type(context.get("exception")).__name__ != "AllExit":
        loop.default_exception_handler(context)


def _abandon(member: _Member) -> None:
    member.has_left = True
    for task in member.tasks:
        task.cancel()


def _key(name: str) -> str:
    return f"{name}-{uuid.uuid4().hex}"


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: install paretune with its "dask" extra') from None
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Sending large graph")  # A parcel, which is sent once.
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False, name="paretune")
    except ValueError as error:
        raise InputError(f"--scheduler {address}: not an address such as tcp://host:8786 ({error})") from None
    except OSError as error:
        cause = str(error) or f"waited for {CONNECT_SECONDS} seconds"
        raise StudyError(f"no Dask scheduler answers at {address} ({cause})") from None
