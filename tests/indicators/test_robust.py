"""The scale of the verdicts."""

import doctest

import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from indicators import Reference, RobustReference, nondominated, robust

NAMES = ("hv_difference", "epsilon", "igd_plus")
SEEDS, OBJECTIVES = st.integers(0, 10**6), st.integers(2, 4)


def fronts_of(seed, objectives, count=6):
    rng = np.random.default_rng(seed)
    return [rng.dirichlet([1] * objectives, rng.integers(1, 9)) + rng.random() / 3 for _ in range(count)]


def values(reference, fronts):
    return np.array([list(reference.measure(front, NAMES).values()) for front in fronts])


def test_the_example():
    assert doctest.testmod(robust) == (0, 3)


@given(SEEDS, OBJECTIVES, st.sampled_from([0, 0.01, 5, 1e15, 1e308]))
def test_a_front_that_adds_nothing_to_the_reference_set_changes_no_value(seed, objectives, behind):
    fronts = fronts_of(seed, objectives)
    more = [*fronts, np.vstack(fronts) + behind]
    assert values(RobustReference(more), fronts).tolist() == values(RobustReference(fronts), fronts).tolist()


@given(SEEDS, OBJECTIVES)
def test_within_the_scale_the_indicators_are_moocores(seed, objectives):
    best = nondominated(np.vstack([*fronts_of(seed, objectives, 1), np.eye(objectives) * 2]))
    scaled = (best - best.min(axis=0)) / np.ptp(best, axis=0)
    volume, part = moocore.Hypervolume(ref=[1.1] * objectives), scaled[::2]
    expected = (
        volume(scaled) - volume(part),
        moocore.epsilon_additive(part, scaled),
        moocore.igd_plus(part, scaled),
    )
    assert values(RobustReference([best]), [best[::2]])[0] == pytest.approx(expected)


@given(SEEDS, OBJECTIVES)
def test_poor_fronts_stay_in_order_however_far_out(seed, objectives):
    fronts = fronts_of(seed, objectives)
    reference = RobustReference(fronts)
    found = values(reference, [fronts[0] + behind for behind in (0, 0.5, 3, 3.1, 50, 1e3, 2e3, 1e15)])
    assert (np.diff(found, axis=0) > 0).all()
    assert len(set(reference.merge_ties(found[:, 0], volumes=True))) == len(found)
    assert found[:, 0].max() <= 1.1**objectives + 1e-12


@pytest.mark.parametrize(
    "outlier", [[-0.5, 9999], [-1e3, 1e15], [1e15, -0.5], [-1e308, 1e308], [1e308, -1e308]]
)
@pytest.mark.parametrize("points", [2, 30])
def test_a_penalty_in_the_reference_set_does_not_flatten_the_scale(outlier, points):
    good = np.column_stack([np.linspace(0, 1, points), np.linspace(1, 0, points)])
    reference = RobustReference([good, [outlier]])
    assert np.abs(reference.bounds).max() <= 1
    worse = [good + step for step in ([0.1, 0], [0, 0.1])]
    assert (values(reference, worse) > values(reference, [good]) + 0.005).all()
    assert (values(reference, [np.vstack([worse[0], outlier])]) > values(reference, [good])).all()


@pytest.mark.parametrize(
    "column", [[0, 5e6], [0, 30, 25000], [0, 1e-17, 1e-9, 1e-5, 1], [0, 1, 2, 900, 950, 990, 2000, 2500]]
)
def test_values_that_merely_differ_widely_are_no_penalties(column):
    assert not robust.is_penalty(np.array(column, dtype=float)).any()


def test_a_reference_set_of_one_point_scales_by_its_size():
    reference = RobustReference([[[0, 200]], [[0, 210]]])
    assert reference.epsilon([[0, 210]]) == pytest.approx(0.05)


@pytest.mark.parametrize("unscaled", [False, True])
def test_a_given_reference_point_is_used_as_it_is(unscaled):
    fronts = [[[0, 2], [4, 0]], [[1, 900], [600, 1]]]
    reference = RobustReference(fronts, point=[1000, 1000], unscaled=unscaled)
    plain = Reference(fronts, point=[1000, 1000], unscaled=True).hv_difference(fronts[1])
    assert reference.hv_difference(fronts[1]) == pytest.approx(plain / (1 if unscaled else 8))


def test_a_segment_that_leaves_the_scale_counts_as_its_points_do():
    best, ends = np.array([[0, 1], [1, 0]]), np.array([[0.1, 8], [1.5, 0.2]])
    reference, line = RobustReference([best]), np.linspace(*ends, 20001)
    areas = reference.segment_hv_differences([best, ends], [(), [ends]])
    expected = reference.hv_difference(line) - reference.hv_difference(best)
    assert areas[1] - areas[0] == pytest.approx(expected, abs=0.015)
    assert reference.segment_hv_differences([best, ends], [(), ()])[1] == pytest.approx(
        reference.hv_difference(ends)
    )
