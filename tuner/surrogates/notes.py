"""Notes of what took long to work out, so that a resumed tuning need not work it out again."""

import io
import zipfile
from collections.abc import Callable, MutableMapping
from contextlib import suppress
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]


def recall(
    notes: MutableMapping[str, bytes], name: str, evidence: bytes, work_out: Callable[[], Arrays]
) -> Arrays:
    """The note of that name, if it is whole and rests on the same `evidence`; or else a new one."""
    if (note := notes.get(name, b"")).startswith(evidence):
        with suppress(ValueError, EOFError, zipfile.BadZipFile):
            return dict(np.load(io.BytesIO(note[len(evidence) :]), allow_pickle=False))
    arrays, stream = work_out(), io.BytesIO()
    np.savez(stream, **cast(Any, arrays))
    notes[name] = evidence + stream.getvalue()
    return arrays
