import pickle
from collections import defaultdict, deque
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from instances import generate_bky
from studies.running import parcels
from studies.running.backend import Left, Replied
from studies.running.parcels import LARGE_BYTES, Shelf, WithParcels

DATA = [bytes([number]) * LARGE_BYTES for number in range(4)]


class Wire:
    """Workers that each have a shelf, and a count of the bytes that were sent to them."""

    def __init__(self, room=10 * LARGE_BYTES):
        self.shelves, self.calls, self.bytes = defaultdict(lambda: Shelf(room)), deque(), 0

    def send(self, worker, ticket, call):
        self.calls.append((worker, ticket, pickle.dumps(call)))
        self.bytes += len(self.calls[-1][2])

    def poll(self):
        if isinstance(self.calls[0], Left):
            del self.shelves[self.calls[0].worker]
            return [self.calls.popleft()]
        worker, ticket, call = self.calls.popleft()
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(parcels, "SHELF", self.shelves[worker])
            return [Replied(worker, ticket, pickle.loads(call)())]


def replies(backend, wire):
    events = []
    while wire.calls:
        events += backend.poll()
    return events


@pytest.mark.parametrize("data", [DATA[1], generate_bky(2000, 1, 0)[0]], ids=["file", "jobs"])
def test_large_data_travels_once_to_each_worker_and_again_to_its_successor(data):
    backend, size = WithParcels(wire := Wire()), len(pickle.dumps(data))
    for ticket in range(20):
        backend.send("ab"[ticket % 2], ticket, partial(repr, data))
    assert [event.value for event in replies(backend, wire)] == [repr(data)] * 20
    assert wire.bytes // size == 2
    wire.calls.append(Left("a", "bad luck"))
    replies(backend, wire)
    backend.send("a", 20, partial(repr, data))
    assert replies(backend, wire) == [Replied("a", 20, repr(data))]
    assert wire.bytes // size == 3


@given(st.lists(st.sampled_from(range(4)), max_size=12), st.integers(0, 3))
def test_with_little_room_calls_keep_their_order_and_their_data(wanted, room):
    backend = WithParcels(wire := Wire(room * (LARGE_BYTES + 100)))
    for ticket, number in enumerate(wanted):
        backend.send("a", ticket, partial(bytes.__getitem__, DATA[number], -1))
    assert [(event.ticket, event.value) for event in replies(backend, wire)] == list(enumerate(wanted))
    assert len(wire.shelves["a"].call(b"", ["unknown"]).parcels) <= max(room, 1)


def test_a_parcel_that_another_study_pushed_out_is_sent_again():
    backend = WithParcels(wire := Wire())
    for ticket in range(2):
        backend.send("a", ticket, partial(len, DATA[0]))
        assert replies(backend, wire) == [Replied("a", ticket, LARGE_BYTES)]
        wire.shelves.clear()
