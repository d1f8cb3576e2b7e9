"""SplitMix64 (Steele, Lea and Flood, 2014): one word of state, owned by the run."""

import hashlib
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from solvers.compiled.jit import inline

Generator: TypeAlias = NDArray[np.uint64]


def new_generator(seed: int, stream: str) -> Generator:
    """A generator for one purpose. Streams of one seed are unrelated."""
    digest = hashlib.sha256(f"{stream} {seed}".encode()).digest()
    return np.array([int.from_bytes(digest[:8], "little")], dtype=np.uint64)


@inline
def _bits(rng: Generator) -> np.uint64:
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = rng[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@inline
def uniform(rng: Generator) -> float:
    """A number in [0, 1)."""
    return float(np.int64(_bits(rng) >> np.uint64(11))) * 2.0**-53


@inline
def below(rng: Generator, bound: int) -> int:
    """An integer in [0, bound), for a bound under 2**31."""
    return (int(np.int64(_bits(rng) >> np.uint64(32))) * bound) >> 32


@inline
def two_below(rng: Generator, bound: int) -> tuple[int, int]:
    """Two different integers in [0, bound), for a bound of 2 or more."""
    first, second = below(rng, bound), below(rng, bound - 1)
    return first, second + (second >= first)
