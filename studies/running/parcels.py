"""Large data, such as an instance or a solver's pickle, travels to each worker once, not with every run."""

import hashlib
import io
import pickle
import threading
from collections import defaultdict, deque
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from instances import Instance
from studies.running.backend import Backend, Event, Replied

LARGE_BYTES = 2**16
LARGE_JOBS = 1000
ROOM_BYTES = 2**30


class Held(NamedTuple):
    """In place of a call's value: the call was not made yet, and the worker holds these `parcels`."""

    parcels: frozenset[str]


class Shelf:
    """A worker's parcels. Beyond `room` bytes, it drops those that were not needed for the longest time."""

    def __init__(self, room: float = ROOM_BYTES) -> None:
        self.room = room
        self._parcels: dict[str, tuple[Any, int]] = {}
        self._lock = threading.Lock()

    def keep(self, delivered: Mapping[str, bytes], needed: Collection[str]) -> Held:
        """Add pickled parcels. Those that are `needed` stay even if there is no room."""
        unpacked = {name: (pickle.loads(data), len(data)) for name, data in delivered.items()}
        with self._lock:
            self._parcels |= unpacked
            excess = sum(size for _, size in self._parcels.values()) - self.room
            for name in list(self._parcels):
                if excess > 0 and name not in needed:
                    excess -= self._parcels.pop(name)[1]
            return Held(frozenset(self._parcels))

    def call(self, pickled: bytes, needed: Collection[str]) -> Any:
        """The value of a call whose pickle names its parcels, unless one of them is missing."""
        with self._lock:
            if not all(name in self._parcels for name in needed):
                return Held(frozenset(self._parcels))
            parcels = {name: self._parcels.pop(name) for name in needed}
            self._parcels |= parcels
        return _Unpacker(pickled, parcels).load()()


SHELF = Shelf()
"""That of this process, if it is a worker."""


class _Call(NamedTuple):
    ticket: int
    pickled: bytes
    parcels: dict[str, Any]


@dataclass
class _Line:
    """The calls to one worker. While a delivery is under way they wait, so that none overtakes it."""

    held: frozenset[str] = frozenset()
    delivery: int | None = None
    waiting: deque[_Call] = field(default_factory=deque)
    sent: dict[int, _Call] = field(default_factory=dict)


class WithParcels:
    """A `backend` whose calls leave out the large data that their worker already has."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._lines: defaultdict[str, _Line] = defaultdict(_Line)
        self._names: dict[int, tuple[str, Any]] = {}

    def send(self, worker: str, ticket: int, call: Callable[[], Any]) -> None:
        """Send the call, after the parcels that the worker lacks."""
        stream = io.BytesIO()
        packer = _Packer(stream, self._name)
        packer.dump(call)
        self._lines[worker].waiting.append(_Call(ticket, stream.getvalue(), packer.parcels))
        self._advance(worker)

    def poll(self) -> list[Event]:
        """The backend's news, except that of deliveries."""
        events, moved = list[Event](), set[str]()
        for event in self._backend.poll():
            if not isinstance(event, Replied):
                self._lines.pop(event.worker, None)
                events.append(event)
                continue
            line = self._lines[event.worker]
            call = line.sent.pop(event.ticket)
            if isinstance(event.value, Held):
                line.held = event.value.parcels
                line.delivery = None if line.delivery == event.ticket else line.delivery
                line.waiting = deque(sorted([call, *line.waiting], key=lambda each: each.ticket))
                moved.add(event.worker)
            else:
                events.append(event)
        for worker in moved & self._lines.keys():
            self._advance(worker)
        return events

    def close(self) -> None:
        """Close the backend."""
        self._backend.close()

    def _advance(self, worker: str) -> None:
        line = self._lines[worker]
        while line.waiting and line.delivery is None:
            call = line.waiting.popleft()
            line.sent[call.ticket], needed = call, set(call.parcels)
            if lacking := {name: pickle.dumps(call.parcels[name]) for name in needed - line.held}:
                line.delivery = call.ticket
                self._backend.send(worker, call.ticket, partial(_keep, lacking, needed))
            else:
                self._backend.send(worker, call.ticket, partial(_call, call.pickled, needed))

    def _name(self, parcel: Any) -> str:
        """A hash of the content, worked out once. The parcel is kept, so that no other gets its id."""
        if id(parcel) not in self._names:
            self._names[id(parcel)] = hashlib.sha256(pickle.dumps(parcel)).hexdigest(), parcel
        return self._names[id(parcel)][0]


class _Packer(pickle.Pickler):
    """Puts names in the place of large values. Only those that cannot change are shared between runs."""

    def __init__(self, stream: io.BytesIO, name: Callable[[Any], str]) -> None:
        super().__init__(stream)
        self._name, self.parcels = name, dict[str, Any]()

    def persistent_id(self, value: Any) -> str | None:
        kind = type(value)
        if (kind is bytes and len(value) >= LARGE_BYTES) or (kind is Instance and value.size >= LARGE_JOBS):
            self.parcels[name := self._name(value)] = value
            return name
        return None


class _Unpacker(pickle.Unpickler):
    def __init__(self, pickled: bytes, parcels: Mapping[str, tuple[Any, int]]) -> None:
        super().__init__(io.BytesIO(pickled))
        self._parcels = parcels

    def persistent_load(self, name: str) -> Any:
        return self._parcels[name][0]


def _keep(delivered: Mapping[str, bytes], needed: Collection[str]) -> Held:
    return SHELF.keep(delivered, needed)


def _call(pickled: bytes, needed: Collection[str]) -> Any:
    return SHELF.call(pickled, needed)
