"""On samples with no true difference, false verdicts are no more frequent than the stated level."""

import numpy as np
import pytest
from scipy import stats

from indicators import compare_paired, compare_unpaired
from indicators.duels import unpaired_duels
from tests.indicators.simulated import KINDS, TESTS, applies, count

LEVEL, TRIALS = 0.05, 600
ALLOWED = stats.binom.ppf(0.99, TRIALS, LEVEL)  # what chance alone adds to a rate of exactly LEVEL


def null_instances(rng, solvers, instances, runs, ties):
    values = rng.exponential(size=(instances, solvers, runs))
    values = np.floor(values) if ties else values
    return values * rng.lognormal(size=(instances, 1, 1))


@pytest.mark.parametrize("paired", [True, False])
@pytest.mark.parametrize(
    ("solvers", "instances", "runs", "ties"),
    [(2, 1, 20, False), (2, 3, 6, True), (3, 1, 10, True), (3, 5, 20, False), (5, 2, 5, False)],
)
def test_equal_solvers_rarely_get_any_verdict(paired, solvers, instances, runs, ties):
    rng = np.random.default_rng(7)
    false = 0
    for _ in range(TRIALS):
        values = null_instances(rng, solvers, instances, runs, ties)
        if paired:
            comparison = compare_paired(
                dict(zip("abcde", np.hstack(values), strict=False)), significance=LEVEL
            )
        else:
            strata = [dict(zip("abcde", rows, strict=False)) for rows in values]
            comparison = compare_unpaired(*strata, significance=LEVEL)
        false += any(pair.verdict != "tie" for pair in comparison.pairs.values())
    assert 0 < false <= ALLOWED


def test_beside_a_far_worse_solver_false_verdicts_keep_to_the_level():
    rng = np.random.default_rng(8)
    pairs = []
    for _ in range(TRIALS):
        a, b, c = rng.normal(size=(3, 100))
        pairs.append(compare_paired({"a": a, "b": b, "c": c + 100}, significance=LEVEL).pairs["a", "b"])
    assert 0 < sum(pair.verdict != "tie" for pair in pairs) <= ALLOWED


@pytest.mark.parametrize("test", TESTS)
def test_every_test_keeps_its_level_where_its_assumptions_fail(test):
    """A quick version of the benchmark's grid, at a level at which few trials tell."""
    false = [
        count({"better", "worse"}, 100, kind, test, level=0.1, seed=row)
        for row, kind in enumerate(KINDS.values())
        if applies(kind, test)
    ]
    assert max(false) <= stats.binom.ppf(0.999, 100, 0.1)
    assert 0 < sum(false) <= stats.binom.ppf(0.99, 100 * len(false), 0.1)


@pytest.mark.parametrize(("solvers", "difference", "trials"), [(2, 3.2, 400), (7, 6, 50)])
def test_five_tunings_find_a_difference_of_a_few_deviations_of_luck(solvers, difference, trials):
    assert (
        count({"better"}, trials, KINDS["equal spread"], "5 tunings", difference, solvers=solvers)
        >= 0.8 * trials
    )


def test_unequal_spread_fools_the_plain_mann_whitney_test_but_not_ours():
    rng = np.random.default_rng(1)
    noisy, steady = rng.normal(size=(1500, 25)), rng.normal(0, 0.05, (1500, 25))
    ours = [unpaired_duels([{"a": a, "b": b}], LEVEL).winner for a, b in zip(noisy, steady, strict=True)]
    plain = (stats.mannwhitneyu(noisy, steady, axis=1).pvalue < LEVEL).sum()
    assert len(ours) - ours.count(None) <= stats.binom.ppf(0.99, 1500, LEVEL) < plain


def test_a_solver_that_wins_most_blocks_by_little_is_not_called_worse_for_losing_the_rest_by_much():
    differences = np.random.default_rng(1).lognormal(size=2000) - 1.1
    pair = compare_paired({"a": differences, "b": 0 * differences}).pairs["a", "b"]
    assert stats.wilcoxon(differences, alternative="greater").pvalue < 1e-4
    assert (pair.verdict, pair.effect.wins > 0.5) == ("tie", True)
    assert pair.effect.median == pytest.approx(np.median(differences))


@pytest.mark.parametrize(("noisy", "steady", "instances"), [(3, 20, 1), (5, 12, 1), (5, 5, 1), (1, 30, 5)])
def test_a_few_noisy_runs_on_one_side_of_steady_ones_are_no_verdict(noisy, steady, instances):
    rng = np.random.default_rng(1)
    trials = (
        [{"a": rng.normal(size=noisy), "b": rng.normal(0, 0.03, steady)} for _ in range(instances)]
        for _ in range(300)
    )
    assert sum(unpaired_duels(strata, 0.01).winner is not None for strata in trials) <= 8
    far = [{"a": 50 + rng.normal(size=5), "b": rng.normal(0, 0.03, steady)}]
    assert unpaired_duels(far, 0.01).winner == "b"


def test_solvers_that_each_win_half_the_instances_tie_though_one_wins_by_more():
    differences = np.repeat([1, -3, 1, -3], 20) + np.random.default_rng(1).normal(0, 0.1, 80)
    assert stats.wilcoxon(differences).pvalue < 0.001
    assert compare_paired({"a": differences, "b": 0 * differences}).winner is None
