"""Look-alikes of the bky instances (Tanaka and Fujikuma, Journal of Scheduling 15, 2012, Appendix A)."""

from fractions import Fraction
from math import ceil

import numpy as np

from instances.instance import COLUMNS, MAX_JOBS, Instance, InstanceError

# The lengths 5, 4 and 3 share no factor. Stepping through all three at once changes every setting from one
# instance to the next, and meets each combination once in 60.
_TARDINESS_FACTORS = tuple(map(Fraction, ("0.2", "0.6", "0.4", "0.8", "0.5")))
_DUE_RANGES = tuple(map(Fraction, ("0.4", "1.0", "0.7", "1.3")))
_LONGEST_BELOW_100_JOBS = (10, 30, 50)
_LONGEST_FROM_100_JOBS = (50, 75, 100)
_HEAVIEST = 100


def generate_bky(size: int, count: int, seed: int) -> list[Instance]:
    """`count` instances of `size` jobs. Each depends only on the size, the `seed` and its place."""
    if not 1 <= size <= MAX_JOBS:
        raise InstanceError(f"the number of jobs must be from 1 to {MAX_JOBS:,}, not {size}")
    if count < 1:
        raise InstanceError(f"the count of instances must be 1 or more, not {count}")
    if seed < 0:
        raise InstanceError(f"the seed must be 0 or more, not {seed}")
    return [_generate(size, seed, index) for index in range(count)]


def bky_text(instance: Instance) -> str:
    """An instance of whole numbers in the bky layout: N, then N rows `p r d alpha beta`."""
    rows = zip(*(getattr(instance, column).tolist() for column in COLUMNS), strict=True)
    return f"{instance.size}\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows)


def _generate(size: int, seed: int, index: int) -> Instance:
    # Unlike Generator, RandomState promises the same numbers in every release of numpy.
    random = np.random.RandomState(np.random.MT19937([size, index, seed]))

    def draw(low: int, high: int) -> np.ndarray:
        return random.randint(low, high + 1, size, dtype=np.int64)

    tau = _TARDINESS_FACTORS[index % 5]
    rho = _DUE_RANGES[index % 4]
    longest = (_LONGEST_BELOW_100_JOBS if size < 100 else _LONGEST_FROM_100_JOBS)[index % 3]
    processing = draw(1, longest)
    total = int(processing.sum())
    return Instance(
        name=f"bkylike-n{size}-s{seed}-{index + 1:03}",
        processing=processing,
        release=draw(0, total),
        due=draw(max(0, ceil((1 - tau - rho / 2) * total)), ceil((1 - tau + rho / 2) * total)),
        alpha=draw(0, _HEAVIEST),
        beta=draw(0, _HEAVIEST),
    )
