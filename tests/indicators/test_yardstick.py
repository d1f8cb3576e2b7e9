import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from indicators.yardstick import Yardstick


def fronts(objectives):
    return st.lists(st.tuples(*[st.integers(-50, 50)] * objectives), min_size=1, max_size=5).map(np.array)


PILOTS_AND_FRONT = st.sampled_from([2, 3]).flatmap(
    lambda objectives: st.tuples(st.lists(fronts(objectives), min_size=1, max_size=4), fronts(objectives))
)


def test_the_score_is_the_hypervolume_difference_to_the_pilots():
    yardstick = Yardstick.from_pilots([[(0, 100), (10, 0)], [(5, 50)]])
    assert yardstick.score([(0, 100), (5, 50), (10, 0)]) == pytest.approx(0)
    assert yardstick.score([(0, 100), (10, 0)]) == pytest.approx(0.5 * 0.5)


@given(PILOTS_AND_FRONT, st.sampled_from([1, 10, 10_000]))
def test_a_front_that_is_worse_everywhere_scores_worse_however_poor(sample, shift):
    pilots, front = sample
    yardstick = Yardstick.from_pilots(pilots)
    assert yardstick.score(front) < yardstick.score(front + shift) < yardstick.score(front + 2 * shift)


@given(PILOTS_AND_FRONT)
def test_one_more_point_never_hurts(sample):
    pilots, front = sample
    yardstick = Yardstick.from_pilots(pilots)
    assert yardstick.score(np.vstack([front, pilots[0][0]])) <= yardstick.score(front) + 1e-9


def test_the_units_of_the_objectives_do_not_matter():
    *pilots, front = np.random.default_rng(0).random((5, 6, 3))
    factor, offset = np.array([1e6, 1e-3, 7]), np.array([-5e6, 0, 3])
    converted = Yardstick.from_pilots([pilot * factor + offset for pilot in pilots])
    assert converted.score(front * factor + offset) == pytest.approx(
        Yardstick.from_pilots(pilots).score(front)
    )


@pytest.mark.parametrize("pilots", [[500, 600, 900], [500, 500, 500], [0]])
def test_one_point_fronts_are_ranked_by_the_objective_that_varies(pilots):
    yardstick = Yardstick.from_pilots([[(0, tardiness)] for tardiness in pilots])
    scores = [yardstick.score([(0, tardiness)]) for tardiness in (0, 499, 500, 501, 5000, 5001)]
    assert scores == sorted(set(scores))


def test_one_dreadful_pilot_does_not_stretch_the_scale():
    good = [[(0, 10), (10, 0)], [(1, 10), (10, 1)]]
    assert Yardstick.from_pilots([*good, [(1e9, 1e9)]]).span.tolist() == [10, 10]


@pytest.mark.parametrize("front", [np.empty((0, 2)), [(1, np.nan)], [(np.inf, 1)]])
def test_an_empty_or_not_finite_front_is_refused(front):
    with pytest.raises(ValueError, match="finite"):
        Yardstick.from_pilots([[(0, 1)]]).score(front)


@pytest.mark.parametrize("best", [(1000, 2000), (0, 2000), (-1e-3, 5e9), (0, 0)])
def test_pilots_that_differ_by_rounding_alone_give_scores_of_a_sane_size(best):
    noise = 1e-15 * max(*np.abs(best), 1)
    yardstick = Yardstick.from_pilots([[np.add(best, step * noise)] for step in (3, 1, 2)])
    worse, better = (yardstick.score([np.add(best, shift)]) for shift in (10, -10))
    assert -1e5 < better < yardstick.score([best]) < worse < 1e3


def test_a_great_distance_is_tamed():
    yardstick = Yardstick.from_pilots([[(0, 1), (1, 0)]])
    assert yardstick.score([(0, 5001.1)]) < 200
