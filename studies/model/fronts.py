"""A run's fronts as compact bytes. Workers pack them, so the coordinator only has to store them."""

import json
import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

WORD = 8
MAX_OBJECTIVES = 15
CHECKPOINTS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
"""The fractions of the budget at which runs are compared before their end."""

Checkpoint = tuple[float, int | None, float | None, np.ndarray]
"""A fraction of the budget, the evaluations and CPU seconds spent by then if known, and the points."""


class Fronts(NamedTuple):
    """The final points, the checkpoints, and the segments."""

    points: np.ndarray
    checkpoints: Sequence[Checkpoint] = ()
    segments: np.ndarray | None = None


def pack(fronts: Fronts) -> bytes:
    """A JSON header line and all rows of numbers, compressed. Exact for 64-bit integers and floats.

    Bytes of equal significance are stored together, which lets the leading zeros compress away.
    """
    objectives = fronts.points.shape[1]
    tables = [fronts.points, *(checkpoint[3] for checkpoint in fronts.checkpoints)]
    if fronts.segments is not None:
        tables.append(fronts.segments.reshape(-1, objectives))
    kind = "<i8" if fronts.points.dtype.kind == "i" else "<f8"
    header = {
        "type": kind,
        "objectives": objectives,
        "rows": [len(table) for table in tables],
        "checkpoints": [
            [float(at), spent and int(spent), cpu and float(cpu)] for at, spent, cpu, _ in fronts.checkpoints
        ],
        "segments": fronts.segments is not None,
    }
    numbers = np.ascontiguousarray(np.concatenate(tables), dtype=kind)
    planes = numbers.view(np.uint8).reshape(-1, objectives * WORD).T
    return zlib.compress(json.dumps(header).encode() + b"\n" + planes.tobytes(), level=1)


def unpack(packed: bytes) -> Fronts:
    """The reverse of `pack`. Raises `zlib.error` if the bytes were damaged."""
    line, body = zlib.decompress(packed).split(b"\n", 1)
    header = json.loads(line)
    objectives, rows = header["objectives"], header["rows"]
    planes = np.frombuffer(body, np.uint8).reshape(objectives * WORD, sum(rows))
    numbers = planes.T.copy().view(header["type"])
    tables, start = [], 0
    for count in rows:
        tables.append(numbers[start : start + count])
        start += count
    segments = tables.pop().reshape(-1, 2, objectives) if header["segments"] else None
    checkpoints = [(*moment, table) for moment, table in zip(header["checkpoints"], tables[1:], strict=True)]
    return Fronts(tables[0], tuple(checkpoints), segments)
