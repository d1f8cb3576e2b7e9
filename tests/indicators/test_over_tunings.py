"""Tests whose sample is the tunings or the instances."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from indicators import compare_instances, compare_paired, compare_tunings
from indicators.layout import Layout
from indicators.variation import variation

INSTANCE, TUNING = (axis.ravel() for axis in np.indices((5, 5, 4))[:2])
LUCK = {
    "normal": lambda rng, count: 1 + 0.2 * rng.normal(size=count),
    "skewed": lambda rng, count: rng.lognormal(size=count),
    "lucky or not": lambda rng, count: 1 + (rng.random(count) < 0.4),
}


def runs(rng, luck, level=1.0):
    """Values whose spread comes mostly from the tuning, on instances of very different scale."""
    return level * luck(rng, 5)[TUNING] * 10.0**INSTANCE * rng.lognormal(sigma=0.05, size=len(TUNING))


def verdict(a, b, **options):
    return compare_tunings({"a": a, "b": b}, INSTANCE, TUNING, **options).pairs["a", "b"]


@pytest.mark.parametrize("luck", LUCK.values(), ids=LUCK)
def test_the_luck_of_tunings_fools_the_test_of_blocks_but_not_this_one(luck):
    rng, level, trials = np.random.default_rng(1), 0.05, 300
    samples = [(runs(rng, luck), runs(rng, luck)) for _ in range(trials)]
    false = sum(verdict(a, b, significance=level).verdict != "tie" for a, b in samples)
    fooled = sum(
        compare_paired({"a": a, "b": b}, significance=level).winner is not None for a, b in samples[:100]
    )
    assert 0 < false <= stats.binom.ppf(0.99, trials, level)
    assert fooled > 30


def test_five_tunings_show_a_solver_that_is_ten_times_closer_though_tunings_vary_twofold():
    rng = np.random.default_rng(2)
    luck = LUCK["lucky or not"]
    assert {verdict(runs(rng, luck, 0.1), runs(rng, luck)).verdict for _ in range(20)} == {"better"}


def test_on_plain_values_it_is_welchs_test_on_the_tunings_means_with_a_little_caution():
    rng = np.random.default_rng(3)
    for gap in (4, 6, 9):
        a, b = (np.linspace(-1, 1, 5) * spread + shift for spread, shift in ((1, 0), (1.5, gap)))
        welch = stats.ttest_ind(a, b := rng.permutation(b), equal_var=False)
        expected = 2 * stats.t.sf(abs(welch.statistic), welch.df - 0.7) / 0.96
        assert verdict(a[TUNING] + INSTANCE, b[TUNING] + INSTANCE).p_value == pytest.approx(expected)


@pytest.mark.parametrize("extra", [0, 3, 30, 1e15, 1e308, np.inf])
@pytest.mark.parametrize(("gap", "dreadful", "others"), [(2, 1, 0), (1, 1, 0), (1, 2, 0), (2, 1, 5)])
def test_dreadful_tunings_of_the_loser_hide_no_verdict(extra, gap, dreadful, others):
    rng = np.random.default_rng(1)
    samples = {"a": rng.random(100), "b": gap + rng.random(100) + np.where(dreadful > TUNING, extra, 0)}
    samples |= {str(number): rng.random(100) for number in range(others)}
    for order in (samples, dict(reversed(samples.items()))):
        pair = compare_tunings(order, INSTANCE, TUNING).pairs["a", "b"]
        assert (pair.verdict, pair.effect.wins) == ("better", 1)
        assert pair.effect.low <= pair.effect.median <= pair.effect.high < 0


def test_four_good_tunings_and_a_dreadful_one_do_not_make_a_winner():
    a, b = np.random.default_rng(1).random((2, 100))
    assert verdict(np.where(TUNING, a, np.inf), b + 2).verdict == "tie"


def test_the_effect_is_the_median_difference_between_runs_on_one_instance():
    rng = np.random.default_rng(1)
    a, b = runs(rng, LUCK["normal"], 1.5), runs(rng, LUCK["normal"])
    differences = np.subtract(a.reshape(5, 20, 1), b.reshape(5, 1, 20))
    assert verdict(a, b).effect.median == pytest.approx(np.median(differences))


@given(st.integers(0, 10**6), st.sampled_from([0, 0.5, 2, 6]), st.sampled_from([0.01, 0.2]), st.booleans())
def test_the_interval_agrees_with_the_verdict_whatever_the_ties_failures_gaps_and_order(
    seed, shift, level, shared
):
    rng = np.random.default_rng(seed)
    kept = rng.random(100) < 0.8
    a, b = (rng.normal(size=5)[TUNING] + rng.normal(size=100) + own for own in (shift, 0))
    a, b = (np.round(a / 3), np.round(b / 3)) if seed % 2 else (a, b)
    a[rng.random(100) < 0.3 * (seed % 3 == 0)] = b[rng.random(100) < 0.3 * (seed % 5 == 0)] = np.inf
    options = {"significance": level, "borrowed": {"a": "b"} if shared else None}
    pair, turned = (
        compare_tunings(samples, INSTANCE[kept], TUNING[kept], **options).pairs["a", "b"]
        for samples in ({"a": a[kept], "b": b[kept]}, {"b": b[kept], "a": a[kept]})
    )
    effect = pair.effect
    assert pair.verdict == ("better" if effect.high < 0 else "worse" if effect.low > 0 else "tie")
    assert effect.low <= effect.median <= effect.high
    assert (turned.p_value, turned.effect.low) == pytest.approx((pair.p_value, effect.low))


def test_a_borrower_that_is_always_a_little_better_is_found_though_the_tunings_differ_widely():
    rng = np.random.default_rng(1)
    a, b = 5 * rng.normal(size=5)[TUNING] + rng.normal(size=(2, 100)) / 3
    assert verdict(a - 0.5, b, borrowed={"a": "b"}).verdict == "better"


def test_the_noisier_solver_does_not_win_on_instances_like_these():
    rng = np.random.default_rng(1)
    for shift in (0, 0.1):
        trials = (
            [{"a": shift + rng.normal(size=30), "b": rng.normal(0, 0.1, 30)} for _ in range(20)]
            for _ in range(60)
        )
        assert sum(compare_instances(*instances).winner == "a" for instances in trials) <= 1


def test_the_interval_covers_a_true_shift_and_agrees_with_the_verdict():
    rng, covered = np.random.default_rng(4), 0
    for shift in rng.normal(size=100):
        a, b = (0.3 * rng.normal(size=5)[TUNING] + rng.normal(size=100) / 5 + INSTANCE for _ in "ab")
        pair = verdict(a + shift, b, significance=0.05)
        covered += pair.effect.low <= shift <= pair.effect.high
        assert pair.verdict == (
            "better" if pair.effect.high < 0 else "worse" if pair.effect.low > 0 else "tie"
        )
        assert pair.effect.high - pair.effect.low < 4
    assert covered >= 89


def test_a_solver_that_often_fails_does_not_win_and_one_that_always_fails_loses():
    rng = np.random.default_rng(5)
    steady = runs(rng, LUCK["normal"])
    for share in (0.3, 0.4):
        pair = verdict(np.where(rng.permutation(100) < 100 * share, np.inf, steady / 100), steady)
        assert pair.verdict == "tie"
        assert all(
            abs(end) == np.inf or abs(end) < steady.max() for end in (pair.effect.low, pair.effect.high)
        )
    assert verdict(np.full(100, np.inf), steady).verdict == "worse"
    assert verdict(np.full(100, np.inf), np.full(100, np.inf)).p_value == 1


def test_a_pair_without_repeated_tunings_keeps_the_test_of_blocks():
    a, b = np.random.default_rng(6).normal(size=(2, 100))
    assert verdict(a, b + 0.4, repeated=[]) == compare_paired({"a": a, "b": b + 0.4}).pairs["a", "b"]


@pytest.mark.parametrize("tunings", [None, [[0, 1, 2, 3, 4] * 2] * 12])
def test_solvers_that_each_suit_some_instances_are_equal_on_instances_like_them(tunings):
    rng, false = np.random.default_rng(7), 0
    for _ in range(60):
        instances = [{name: rng.normal() + rng.normal(size=10) / 10 for name in "ab"} for _ in range(12)]
        false += compare_instances(*instances, tunings=tunings, significance=0.05).winner is not None
    assert false <= stats.binom.ppf(0.99, 60, 0.05)
    instances = [{"a": rng.normal(size=10), "b": 3 + rng.normal(size=10)} for _ in range(12)]
    effect = compare_instances(*instances, tunings=tunings).pairs["a", "b"].effect
    assert effect.low < -3 < effect.high < 0


def test_seven_instances_are_too_few_however_many_runs_agree():
    instances = [{"a": np.arange(50), "b": 100 + np.arange(50)}] * 8
    assert compare_instances(*instances).winner == "a"
    few = compare_instances(*instances[:7])
    assert (few.too_few, few.winner, few.pairs["a", "b"].effect.high) == (True, None, np.inf)


@pytest.mark.parametrize("largest", ["tunings", "instances", "seeds"])
def test_the_variance_components_are_recovered(largest):
    rng, (instance, tuning, _) = np.random.default_rng(8), (axis.ravel() for axis in np.indices((60, 60, 2)))
    spread = dict.fromkeys(["tunings", "instances", "seeds"], 0.05) | {largest: 2}
    differences = (
        spread["tunings"] * rng.normal(size=60)[tuning] + spread["instances"] * rng.normal(size=60)[instance]
    )
    found = variation(differences + spread["seeds"] * rng.normal(size=7200), Layout(instance, tuning), 0.01)
    assert (getattr(found, largest), found.buy) == (pytest.approx(1, abs=0.02), largest)
