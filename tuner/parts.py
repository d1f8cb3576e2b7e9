"""Samplers and pruners that a user gives as objects. Importing this module loads nothing heavy."""

import copy
import random
from typing import Any

import numpy as np


def part_name(part: object) -> str:
    """What a sampler or a pruner is recorded as."""
    return part if isinstance(part, str) else type(part).__name__


def is_part(given: object, kind: str) -> bool:
    """Whether `given` is an Optuna "sampler", "pruner" or "storage"."""
    from optuna import pruners, samplers, storages

    bases = {"sampler": samplers.BaseSampler, "pruner": pruners.BasePruner, "storage": storages.BaseStorage}
    return isinstance(given, bases[kind])


def seeded_copy(part: Any, seed: int) -> Any:
    """A copy for one tuning, whose random generators start from `seed`.

    Optuna can only reseed at random. But a tuning has to ask for the same runs when it resumes, and repeated
    tunings must not share their proposals.
    """
    if isinstance(part, str):
        return part
    part, seeds = copy.deepcopy(part), random.Random(seed)
    owners, seen = [part], {id(part)}
    while owners:
        for value in getattr(owners.pop(), "__dict__", {}).values():
            generator = value.rng if type(value).__name__ == "LazyRandomState" else value
            if isinstance(generator, np.random.RandomState | random.Random):
                generator.seed(seeds.getrandbits(32))
            elif isinstance(generator, np.random.Generator):
                generator.bit_generator.state = type(generator.bit_generator)(seeds.getrandbits(32)).state
            elif id(value) not in seen and (
                is_part(value, "sampler") or type(value).__module__.startswith("optuna.")
            ):
                seen.add(id(value))
                owners.append(value)
    return part
