"""Decoders turn one order into points of its front.

A decoder is a module with a named tuple of settings and workspace, a function `new(parameters, width)` that
builds it, and a kernel that plays the `DECODE` role for it. `solvers.catalog` registers the module.
"""

from collections.abc import Mapping
from importlib import import_module
from typing import Any, Protocol

from solvers.catalog import DECODERS
from solvers.compiled.jit import Order, Records, Role, inline
from solvers.compiled.timing import Timing, prepare


class Decoder(Protocol):
    @property
    def width(self) -> int:
        """The most points that it writes for one order."""


def new_decoder(name: str, parameters: Mapping[str, Any], width: int) -> Any:
    """The decoder of that name. `width` is the room for corners, for decoders with no limit of their own."""
    return import_module(DECODERS[name].module).new(parameters, width)


def _decode(decoder: Decoder, timing: Timing, points: Records) -> int:
    """Write distinct corners of the prepared order by rising earliness, and return how many."""
    raise NotImplementedError


DECODE = Role(_decode)


@inline
def decode_order(decoder: Decoder, timing: Timing, order: Order, points: Records) -> int:
    prepare(timing, order)
    return _decode(decoder, timing, points)
