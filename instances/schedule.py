"""Check a schedule and compute its objectives in the plainest way, sharing no code with the solvers."""

import numpy as np
from numpy.typing import ArrayLike

from instances.instance import COLUMNS, Instance, InstanceError


def check_schedule(instance: Instance, order: ArrayLike, completion: ArrayLike) -> tuple[int, int]:
    """The weighted earliness and tardiness of a schedule, in the integer units of its `instance`.

    `order` lists the jobs from 0, and `completion` follows it. Raises InstanceError unless every job runs
    once, from its release date on, and after the job before it has ended.
    """
    jobs = _whole_numbers(instance, "order", order)
    ends = _whole_numbers(instance, "completion", completion)
    if missing := set(range(instance.size)).difference(jobs):
        raise InstanceError(f"{instance.name}: the order leaves out job {min(missing)} (counted from 0)")
    processing, release, due, alpha, beta = (getattr(instance, column).tolist() for column in COLUMNS)
    earliness = tardiness = free = 0
    for job, end in zip(jobs, ends, strict=True):
        start = end - processing[job]
        if start < max(release[job], free):
            cause = (
                f"its release date {release[job]}"
                if start < release[job]
                else f"the machine is free at {free}"
            )
            raise InstanceError(
                f"{instance.name}: job {job} (counted from 0) starts at {start}, before {cause}"
            )
        earliness += alpha[job] * max(0, due[job] - end)
        tardiness += beta[job] * max(0, end - due[job])
        free = end
    return earliness, tardiness


def _whole_numbers(instance: Instance, name: str, values: ArrayLike) -> list[int]:
    array = np.asarray(values)
    if array.shape != (instance.size,) or not all(value % 1 == 0 for value in array.tolist()):
        raise InstanceError(
            f"{instance.name}: {name} must hold {instance.size} whole numbers, one for each job"
        )
    return [int(value) for value in array.tolist()]
