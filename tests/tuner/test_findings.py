import numpy as np
import pytest
from scipy import stats

from solvers.space import Parameter, Space
from tests.tuner.targets import SPACE
from tuner.encoding import Encoding
from tuner.findings import difference, edge_warnings


def test_the_interval_for_one_challenger_is_scipys_paired_t_interval():
    tuned, default = np.random.default_rng(0).normal(size=(2, 9))
    found = difference(tuned, default, challengers=1)
    assert (found.low, found.high) == pytest.approx(stats.ttest_rel(tuned, default).confidence_interval())


def test_the_interval_keeps_its_level_when_the_best_of_several_equals_is_picked():
    samples = np.random.default_rng(1).normal(size=(3000, 4, 10))
    claims = [difference(min(rest, key=np.mean), default, 3).high < 0 for default, *rest in samples]
    assert np.mean(claims) <= 0.025


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"size": 5, "rate": 0.95, "mode": "smart", "depth": "mid"}, []),
        ({"size": 4}, ["size = 4 is at the lower edge of its range, 4 to 200."]),
        ({"rate": 0.99}, ["rate = 0.99 is at the upper edge of its range, 0 to 1."]),
        (
            {"mode": "smart", "depth": "high"},
            ["depth = high is at the upper edge of its range, low to high."],
        ),
    ],
)
def test_values_on_an_edge_are_named(values, expected):
    encoding = Encoding(SPACE)
    warnings = edge_warnings(encoding, encoding.encode(SPACE.complete(values)))
    assert [warning.partition(" If")[0] for warning in warnings] == expected


def test_no_wider_range_is_advised_at_a_solvers_limit_and_fixed_values_pass():
    rate = Parameter("rate", "real", low=0, high=1, limits=(0, 1))
    encoding = Encoding(Space((rate, Parameter("size", "integer", low=5, high=5))))
    (warning,) = edge_warnings(encoding, encoding.encode({"rate": 1.0, "size": 5}))
    assert warning.endswith("nothing beyond it.")
