from itertools import combinations

import numpy as np
import pytest
import scikit_posthocs
from scipy import stats

from indicators import FrontError, compare_paired, compare_unpaired


def sample(seed, blocks, solvers, *, ties):
    values = np.random.default_rng(seed).normal(size=(blocks, solvers)) + 0.8 * np.arange(solvers)
    return np.round(values) if ties else values


def named(columns):
    return {str(index): column for index, column in enumerate(columns)}


def assert_pairs_match(comparison, expected):
    for i, j in combinations(range(len(expected)), 2):
        p_value = expected[i, j] if comparison.p_value < 0.01 else max(expected[i, j], comparison.p_value)
        assert comparison.pairs[str(i), str(j)].p_value == pytest.approx(p_value, rel=1e-9, abs=0)
        assert (comparison.pairs[str(j), str(i)].verdict == "tie") == (p_value >= 0.01)


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize(("blocks", "solvers"), [(4, 3), (20, 3), (100, 4), (12, 7)])
def test_friedman_and_conover_agree_with_scipy_and_scikit_posthocs(blocks, solvers, ties):
    table = sample(blocks, blocks, solvers, ties=ties)
    comparison = compare_paired(named(table.T))
    assert comparison.p_value == pytest.approx(stats.friedmanchisquare(*table.T).pvalue, rel=1e-9, abs=0)
    assert_pairs_match(
        comparison, scikit_posthocs.posthoc_conover_friedman(table, p_adjust="holm").to_numpy()
    )


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("blocks", [3, 8, 14, 20, 50, 51, 300])
def test_two_paired_solvers_get_scipys_wilcoxon_test(blocks, ties):
    table = sample(blocks, blocks, 2, ties=ties)
    expected = stats.wilcoxon(*table.T).pvalue
    assert compare_paired(named(table.T)).pairs["0", "1"].p_value == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("counts", [(6, 7, 8), (20, 25, 30, 12)])
def test_kruskal_wallis_and_mann_whitney_agree_with_scipy_and_scikit_posthocs(counts, ties):
    table = sample(5, 30, len(counts), ties=ties)
    samples = [column[:count] for column, count in zip(table.T, counts, strict=True)]
    comparison = compare_unpaired(named(samples))
    assert comparison.p_value == pytest.approx(stats.kruskal(*samples).pvalue, rel=1e-9, abs=0)
    assert_pairs_match(comparison, scikit_posthocs.posthoc_mannwhitney(samples, p_adjust="holm").to_numpy())
    two = compare_unpaired(named(samples[:2]))
    assert two.p_value == pytest.approx(stats.mannwhitneyu(*samples[:2]).pvalue)


def test_the_stratified_test_with_one_run_per_instance_is_friedmans():
    table = sample(2, 15, 4, ties=True)
    comparison = compare_unpaired(*[named(row[:, None]) for row in table])
    assert comparison.p_value == pytest.approx(stats.friedmanchisquare(*table.T).pvalue)
    assert comparison.mean_ranks == pytest.approx(compare_paired(named(table.T)).mean_ranks)


def test_more_runs_on_a_hard_instance_do_not_reverse_an_unpaired_verdict():
    rng = np.random.default_rng(1)
    easy = {"good": rng.random(8), "poor": 1 + rng.random(60)}
    hard = {"good": 10 + rng.random(60), "poor": 11 + rng.random(8)}
    pair = compare_unpaired(easy, hard).pairs["good", "poor"]
    assert (pair.verdict, pair.effect.wins) == ("better", 1)


@pytest.mark.parametrize("solvers", [2, 3])
def test_the_direction_follows_the_ranks_and_not_the_means(solvers):
    steady = np.linspace(1, 2, 40)
    samples = {"mostly": np.append(steady[1:] - 0.5, 1e6), "steady": steady, "third": steady + 1}
    samples = dict(list(samples.items())[:solvers])
    for comparison in (compare_paired(samples), compare_unpaired(samples)):
        assert comparison.winner == "mostly"
        assert comparison.pairs["steady", "mostly"].verdict == "worse"
        assert comparison.pairs["steady", "mostly"].effect.low > 0


@pytest.mark.parametrize("compare", [compare_paired, compare_unpaired])
@pytest.mark.parametrize("solvers", [2, 3])
def test_all_tied_means_no_difference(compare, solvers):
    comparison = compare(named(np.full((solvers, 20), 0.25)))
    assert {(pair.verdict, pair.p_value) for pair in comparison.pairs.values()} == {("tie", 1)}
    assert (comparison.p_value, comparison.winner, len(comparison.leaders)) == (1, None, solvers)


def test_rounding_in_the_last_bit_is_no_paired_difference():
    assert compare_paired({"a": [0.1 + 0.2] * 30, "b": [0.3] * 30}).p_value == 1


def test_perfect_agreement_gives_the_chance_of_that_agreement():
    comparison = compare_paired({"a": [1] * 10, "b": [1] * 10, "c": [2] * 10})
    assert (comparison.pairs["a", "b"].verdict, comparison.pairs["a", "b"].p_value) == ("tie", 1)
    assert comparison.pairs["a", "c"].verdict == "better"
    assert comparison.pairs["a", "c"].p_value == pytest.approx(3 * 3.0**-9)


@pytest.mark.parametrize(
    ("compare", "solvers", "enough"),
    [(compare_paired, 2, 8), (compare_paired, 3, 5), (compare_unpaired, 2, 5), (compare_unpaired, 3, 6)],
)
def test_too_few_runs_is_said_exactly_when_perfect_separation_shows_nothing(compare, solvers, enough):
    for runs in range(1, enough + 1):
        comparison = compare(named(np.arange(runs * solvers).reshape(solvers, runs)))
        assert comparison.too_few == (runs < enough)
        assert (comparison.winner is None) == (runs < enough)
    assert not compare(named(np.zeros((solvers, enough)))).too_few


def test_the_paired_interval_is_scipys_interval_for_the_median():
    table = sample(3, 40, 2, ties=False)
    effect = compare_paired(named(table.T), significance=0.05).pairs["0", "1"].effect
    expected = stats.quantile_test(table[:, 0] - table[:, 1]).confidence_interval(0.95)
    assert (effect.low, effect.high) == pytest.approx(tuple(expected))
    assert effect.wins == pytest.approx((table[:, 0] < table[:, 1]).mean())


def test_the_unpaired_interval_holds_the_shifts_that_mann_whitney_accepts():
    first, second = sample(4, 25, 2, ties=False).T
    effect = compare_unpaired({"a": first, "b": second}).pairs["a", "b"].effect
    for end, outward in ((effect.low, -1e-9), (effect.high, 1e-9)):
        assert stats.mannwhitneyu(first - end - outward, second).pvalue < 0.01
        assert stats.mannwhitneyu(first - end + outward, second).pvalue >= 0.01


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ({"a": [1, 2]}, "at least two solvers"),
        ({"a": [1, 2], "b": [1]}, "a has 2, b has 1"),
        ({"a": [1, np.nan], "b": [1, 2]}, "values of a"),
        ({"a": [], "b": []}, "non-empty"),
    ],
)
def test_samples_that_cannot_be_compared_are_refused(samples, message):
    with pytest.raises(FrontError, match=message):
        compare_paired(samples)
