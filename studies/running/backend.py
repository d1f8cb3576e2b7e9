"""What the dispatcher needs from a set of workers, wherever they are."""

import queue
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeVar

POLL_SECONDS = 0.25

T = TypeVar("T")


class Joined(NamedTuple):
    """A worker on `host` can take calls, `threads` at a time."""

    worker: str
    host: str
    threads: int


class Replied(NamedTuple):
    """A call returned `value`."""

    worker: str
    ticket: int
    value: Any


class Left(NamedTuple):
    """A worker is gone, and with it the calls that it had not answered.

    It `crashed` if a call killed it, and `retired` if it left in good order.
    """

    worker: str
    cause: str
    crashed: bool = False
    retired: bool = False


class Refused(NamedTuple):
    """A worker is there, but must not be used."""

    worker: str
    cause: str


Event = Joined | Replied | Left | Refused


class Backend(Protocol):
    """Workers that come and go, and that start their calls in the order they were sent."""

    def send(self, worker: str, ticket: int, call: Callable[[], Any]) -> None:
        """Have `worker` make the picklable `call`."""

    def poll(self) -> list[Event]:
        """What has happened since the last poll. Waits a moment if nothing has."""

    def close(self) -> None:
        """Abandon the unanswered calls and let go of the workers."""


def drain(events: queue.SimpleQueue[T]) -> list[T]:
    """All waiting events, after waiting briefly for the first."""
    try:
        first = events.get(timeout=POLL_SECONDS)
    except queue.Empty:
        return []
    return [first, *(events.get() for _ in range(events.qsize()))]
