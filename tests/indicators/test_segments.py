import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from indicators import FrontError, Reference
from indicators.segments import dominated_area, envelope


def sampled(segments, count=4001):
    steps = np.linspace(0, 1, count)[:, None, None]
    return (segments[:, 0] + steps * (segments[:, 1] - segments[:, 0])).reshape(-1, 2)


ends = st.tuples(st.integers(-2, 14), st.integers(-2, 14))


@given(st.lists(st.tuples(ends, ends), min_size=1, max_size=9))
def test_the_area_is_the_limit_of_dense_sampling(segments):
    segments = np.array(segments) / 10
    area = dominated_area(envelope(segments, 1.1), 1.1)
    assert -1e-12 <= area - moocore.hypervolume(sampled(segments), [1.1, 1.1]) < 5e-4


def test_differences_are_taken_against_the_union_of_all_segments():
    rng = np.random.default_rng(3)
    fronts, segments = [], []
    for _ in range(4):
        chains = np.sort(rng.random((15, 5, 2)), axis=1)
        chains[..., 1] = chains[:, ::-1, 1]
        fronts.append(chains.reshape(-1, 2) * [50, 9000])
        segments.append(np.stack([chains[:, :-1], chains[:, 1:]], axis=2).reshape(-1, 2, 2) * [50, 9000])
    reference = Reference(fronts)
    dense = [reference.scale(sampled(pieces, 1001)) for pieces in segments]
    total = moocore.hypervolume(np.concatenate(dense), [1.1, 1.1])
    expected = [total - moocore.hypervolume(points, [1.1, 1.1]) for points in dense]
    assert reference.segment_hv_differences(fronts, segments) == pytest.approx(expected, abs=1e-4)


def test_without_segments_the_indicator_is_the_hypervolume_difference():
    fronts = list(np.random.default_rng(4).random((5, 30, 2)))
    reference = Reference(fronts)
    expected = [reference.hv_difference(front) for front in fronts]
    assert reference.segment_hv_differences(fronts, [[]] * 5) == pytest.approx(expected)


def test_three_objectives_are_refused():
    with pytest.raises(FrontError, match="two objectives"):
        Reference([[[1, 2, 3]]]).segment_hv_differences([[[1, 2, 3]]], [[]])
