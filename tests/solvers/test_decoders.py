from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from instances import Instance, generate_bky
from solvers import DECODER_NAMES, ParameterError, decode
from solvers.compiled.orders import with_width
from solvers.compiled.points import TooManyCornersError
from tests.solvers.oracles import assert_sound, corners_by_table, job_lists, lp_cost, pairs, random_instance


def points_of(instance, decoder, **parameters):
    result = decode(instance, np.arange(instance.size), decoder, parameters=parameters)
    assert_sound(result)
    return pairs(result)


def least(points, on_earliness, on_tardiness):
    """The point of least weighted sum. Ties go to less earliness."""
    return min(points, key=lambda point: (on_earliness * point[0] + on_tardiness * point[1], point))


@pytest.mark.parametrize("seed", range(24))
def test_timing_agrees_with_a_linear_program(seed):
    size = (1, 2, 5, 12, 60, 250)[seed % 6]
    instance = random_instance(seed, size, heaviest=(2, 50)[seed // 12], released=seed // 6 % 2)
    rng = np.random.default_rng(seed)
    order = np.argsort(instance.due + rng.normal(0, size, size))
    corners = pairs(decode(instance, order, "an"))
    normals = [(a[1] - b[1], b[0] - a[0]) for a, b in pairwise(corners)]
    for weights in [(1, 0), (0, 1), (1, 1), *normals[:: len(normals) // 4 + 1]]:
        assert np.dot(least(corners, *weights), weights) == lp_cost(instance, order, *weights)


@pytest.mark.parametrize("decoder", ["an", "exact"])
@given(job_lists())
def test_all_corners_are_found(decoder, instance):
    assert points_of(instance, decoder) == corners_by_table(instance, range(instance.size))


@given(job_lists(), st.integers(2, 9))
def test_weighted_sum_takes_the_best_corner_at_each_weight(instance, n_alpha):
    corners = corners_by_table(instance, range(instance.size))
    inner = (least(corners, step, n_alpha - 1 - step) for step in range(1, n_alpha - 1))
    assert points_of(instance, "ws", n_alpha=n_alpha) == sorted({corners[0], corners[-1], *inner})


@pytest.mark.parametrize("seed", range(10))
def test_capped_splits_the_widest_gap_that_hides_a_corner(seed):
    instance = random_instance(seed, 25, released=False)
    corners = points_of(instance, "an")
    scale = np.ptp(corners, axis=0)
    kept = [corners[0], corners[-1]]
    for cap in range(2, len(corners)):
        assert points_of(instance, "an-capped", max_points=cap) == kept
        gaps = [(a, b) for a, b in pairwise(kept) if corners.index(b) > corners.index(a) + 1]
        a, b = max(gaps, key=lambda gap: np.linalg.norm(np.subtract(*gap) / scale))
        kept = sorted([*kept, least(corners, a[1] - b[1], b[0] - a[0])])
    assert points_of(instance, "an-capped", max_points=1000) == corners


@given(
    st.integers(0, 2**32),
    st.integers(1, 400),
    st.sampled_from([1, 3, 100]),
    st.booleans(),
    st.integers(0, 200),
)
def test_exact_gives_the_corners_of_aneja_nair(seed, size, heaviest, released, disorder):
    instance = random_instance(seed, size, heaviest, released)
    order = np.argsort(instance.due + np.random.default_rng(seed).normal(0, disorder, size))
    assert pairs(decode(instance, order, "exact")) == pairs(decode(instance, order, "an"))


@pytest.mark.parametrize("decoder", ["an", "exact"])
@pytest.mark.parametrize("seed", range(12))
def test_numbers_near_the_limit_stay_exact(decoder, seed):
    rng = np.random.default_rng(seed)
    times, weights = ((2**25, 2**26), (2**45, 2**6))[seed % 2]
    processing, due = rng.integers(1, times // 2, 10), rng.integers(0, 6 * times, 10)
    instance = Instance("huge", processing, due // 9, due, *rng.integers(1, weights, (2, 10)))
    assert points_of(instance, decoder) == corners_by_table(instance, range(10))


@pytest.mark.parametrize("decoder", DECODER_NAMES)
def test_without_earliness_weights_the_front_is_one_point(decoder):
    (instance,) = generate_bky(30, 1, 1)
    assert [point[0] for point in points_of(replace(instance, alpha=np.zeros(30)), decoder)] == [0]


def test_an_order_with_more_corners_than_room_is_decoded_again_with_more():
    def attempt(width):
        if width < 300:
            raise TooManyCornersError
        return width

    assert with_width(10, attempt) >= 300


@pytest.mark.parametrize("order", [[0, 1], [0, 1, 1], [1, 2, 3], [0.5, 1, 2]])
def test_an_order_must_name_each_job_once(order):
    with pytest.raises(ParameterError, match="each of the 3 jobs"):
        decode(random_instance(0, 3), order)


def test_an_unknown_decoder_gets_a_suggestion():
    with pytest.raises(ParameterError, match="exact"):
        decode(random_instance(0, 3), [0, 1, 2], "exakt")
