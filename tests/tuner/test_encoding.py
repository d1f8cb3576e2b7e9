from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.space import Parameter, Space
from tests.tuner.targets import SPACE
from tuner.surrogates.encoding import Encoding

MIXED = Space(
    (
        *SPACE.parameters,
        Parameter("tiny", "real", low=1e-9, high=1e3, log=True),
        Parameter("narrow", "real", low=-1000.002, high=-1000.001),
        Parameter("part", "real", low=0, high="rate"),
        Parameter("fixed", "integer", low=3, high=3),
    )
)


@given(st.lists(st.floats(0, 1), min_size=8, max_size=8))
def test_every_position_gives_a_legal_configuration_that_encodes_to_its_point(row):
    encoding = Encoding(MIXED)
    (point,) = encoding.decode(np.array([row]))
    assert MIXED.complete(point.parameters) == point.parameters
    assert {type(value) for value in point.parameters.values()} <= {int, float, str}
    np.testing.assert_array_equal(encoding.encode(point.parameters).position, point.position)
    assert point.position[5:7] == pytest.approx(row[5:7], abs=1e-3)


def test_the_ends_of_an_integer_range_are_as_likely_as_the_middle():
    encoding = Encoding(Space((Parameter("n", "integer", low=-1, high=2),)))
    rows = (np.arange(400)[:, None] + 0.5) / 400
    assert Counter(point.parameters["n"] for point in encoding.decode(rows)) == dict.fromkeys(
        range(-1, 3), 100
    )


def test_snapping_agrees_with_decoding():
    encoding = Encoding(Space(MIXED.parameters, ("size > 50 & rate < 0.5",)))
    rows = np.random.default_rng(0).random((200, 8))
    positions, allowed = encoding.snap(rows)
    assert 100 < allowed.sum() < 200
    np.testing.assert_allclose(positions[allowed], encoding.stack(encoding.decode(rows)), atol=0.04)
