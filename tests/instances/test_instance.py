import pickle
from dataclasses import replace

import pytest

from instances import Instance, InstanceError, check_schedule

THREE = Instance("three", [3, 4, 2], [0, 1, 8], [5, 9, 4], [1, 2, 0], [2, 2, 7])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"processing": [3, -4, 2]}, "processing of job 2 is -4"),
        ({"due": [5, 9, 4.5]}, "due of job 3 is 4.5"),
        ({"alpha": [float("nan"), 1, 1]}, "alpha of job 1 is nan"),
        ({"beta": [1, 1]}, "differ in length"),
        ({"job_names": ("a",)}, "differ in length"),
        ({"release": [[0, 1, 8]]}, "one number for each job"),
        ({"time_scale": 3}, "power of ten"),
        ({"due": [5, 9, 2**70]}, "overflow"),
        ({"beta": [1, 1, 2**30]}, "overflow"),
        (dict.fromkeys(("processing", "release", "due", "alpha", "beta"), ()), "no jobs"),
    ],
)
def test_invalid_jobs_are_refused(change, cause):
    with pytest.raises(InstanceError, match=cause):
        replace(THREE, **change)


def test_a_pickled_copy_has_the_same_numbers_and_stays_read_only():
    copy = pickle.loads(pickle.dumps(THREE))
    assert copy.digest == THREE.digest
    assert not copy.processing.flags.writeable


def test_the_digest_follows_the_numbers_and_not_the_name():
    assert replace(THREE, name="other").digest == THREE.digest
    assert replace(THREE, due=[5, 9, 5]).digest != THREE.digest
    assert replace(THREE, time_scale=10).digest != THREE.digest


def test_the_checker_gives_the_weighted_earliness_and_tardiness():
    assert check_schedule(THREE, [0, 1, 2], [3, 7, 10]) == (1 * 2 + 2 * 2, 7 * 6)


@pytest.mark.parametrize(
    ("order", "completion", "cause"),
    [
        ([0, 1, 2], [3, 7, 9], "before its release date 8"),
        ([0, 1, 2], [3, 6, 10], "before the machine is free at 3"),
        ([0, 1, 1], [3, 7, 11], "leaves out job 2"),
        ([1, 2, 3], [5, 10, 13], "leaves out job 0"),
        ([0, 1], [3, 7], "3 whole numbers"),
        ([0, 1, 2], [3, 7.5, 10], "3 whole numbers"),
    ],
)
def test_the_checker_refuses_an_infeasible_schedule(order, completion, cause):
    with pytest.raises(InstanceError, match=cause):
        check_schedule(THREE, order, completion)
