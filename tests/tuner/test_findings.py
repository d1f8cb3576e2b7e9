import numpy as np
import pytest
from scipy import stats

from solvers.space import Parameter, Space
from tests.tuner.targets import SPACE
from tuner.findings.warnings import edge_warnings
from tuner.racing.interval import difference
from tuner.surrogates.encoding import Encoding


@pytest.mark.parametrize(("cases", "widest"), [(9, 2), (2000, 1.05)])
def test_the_interval_is_scipys_paired_t_interval_widened_less_as_cases_add_up(cases, widest):
    tuned, default = np.random.default_rng(0).normal(size=(2, cases))
    found, plain = difference(tuned, default, 1), stats.ttest_rel(tuned, default).confidence_interval()
    assert found.low + found.high == pytest.approx(plain.low + plain.high)
    assert 1 < (found.high - found.low) / (plain.high - plain.low) < widest


@pytest.mark.parametrize("cases", [4, 6, 20])
@pytest.mark.parametrize("challengers", [1, 3])
@pytest.mark.parametrize("kind", ["normal", "long upper tail", "long lower tail"])
def test_the_interval_keeps_its_level_for_the_best_of_several_equals_and_with_skew(kind, challengers, cases):
    rng, shape = np.random.default_rng(1), (2000, challengers, cases)
    skewed = (rng.exponential(size=shape) - 1) * (-1 if "lower" in kind else 1)
    found = [
        difference(min(rest, key=np.mean), rng.normal(0, 0.1, cases), challengers)
        for rest in (rng.normal(size=shape) if kind == "normal" else skewed)
    ]
    assert np.mean([each.low <= 0 <= each.high for each in found]) >= 0.95
    assert sum(each.high < 0 for each in found) <= stats.binom.ppf(0.99, len(found), 0.025)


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
