"""The verdicts in plain sentences."""

from collections.abc import Callable
from itertools import combinations, count, groupby

from indicators import Comparison
from studies.analysis.contests import Contest, SizeResults
from studies.analysis.records import SOLVERS, ReportData
from studies.analysis.scores import primary_of
from studies.analysis.verdicts import Analysis
from studies.model.grouping import group_by
from studies.model.indicators import INDICATOR_NAMES, VALUE
from studies.report.wording import counted, listed, percent, size_name


def findings(analysis: Analysis) -> list[str]:
    """For each size who beats whom, how far that carries, and whether the winner changes with the budget."""
    sentences = [sentence for results in analysis.sizes for sentence in _size_findings(analysis, results)]
    sentences += _by_sizes(analysis.sizes, lambda results: _similar_finding(analysis, results.overall))
    once = {solver: None for r in analysis.sizes for solver, made in r.overall.tunings.items() if made == 1}
    if once and any(len(results.overall.matched) > 1 for results in analysis.sizes):
        sentences.append(
            f"These verdicts are about configurations, not solvers: {listed(once)} ran with the result of "
            "one tuning, and another tuning could change them. To compare the solvers, set repeats = 5 "
            "under [tune] and run the study again. The runs made so far are kept."
        )
    return sentences + _by_sizes(
        [results for results in analysis.sizes if results.by_budget], _budget_finding
    )


def _by_sizes(sizes: list[SizeResults], finding: Callable[[SizeResults], str]) -> list[str]:
    """A sentence for each distinct finding, headed by the sizes that share it."""
    return [
        f"{listed(size_name(results.size) for results in alike)}: {sentence}"
        for sentence, alike in group_by(sizes, finding).items()
        if sentence
    ]


def coverage(contest: Contest, data: ReportData) -> str:
    """What the tests of a contest were made on, and what their verdicts therefore cover."""
    instances = len({instance for instance, _ in contest.units})
    these = "this instance" if instances == 1 else f"these {instances} instances"
    if data.paired:
        basis = (
            f"The tests use {counted(len(contest.units), 'block')}. "
            "A block is one instance and one run number, with a run of every solver."
        )
    else:
        runs = ", ".join(f"{len(runs)} of {solver}" for solver, runs in contest.matched.items())
        basis = f"The runs are taken as independent ({runs}) and are ranked within their instance."
    if contest.repeated:
        basis += " The blocks are shared out among the tunings, and each tuning counts as one observation."
        if len(contest.matched) - len(contest.repeated) > 1:
            basis += " A pair without repeated tunings gets Wilcoxon's signed-rank test on the blocks."
    what = "the solvers" if contest.covers() == SOLVERS else "the configurations that made these runs"
    return f"{basis} The verdicts hold for {what}, on {these} at this budget."


def _size_findings(analysis: Analysis, results: SizeResults) -> list[str]:
    name, contest = size_name(results.size), results.overall
    comparisons = analysis.comparisons(contest)
    if not comparisons:
        return [f"{name}: {_no_contest(contest, analysis.data)}"]
    if all(comparison.too_few for comparison in comparisons.values()):
        ranking = ", ".join(comparisons[analysis.primary].mean_ranks)
        return [
            f"{name}: too few runs to ever reach significance at {analysis.data.significance:g}, so there is "
            f"no clear difference. By mean rank in {INDICATOR_NAMES[analysis.primary]}, the order is "
            f"{ranking}."
        ]
    without = f" (without {listed(contest.left_out)})" if contest.left_out else ""
    agreeing = group_by(comparisons, lambda indicator: _verdicts(comparisons[indicator]))
    return [
        f"{name}{without}, by {listed(INDICATOR_NAMES[indicator] for indicator in indicators)}: "
        + _outcome(comparisons[indicators[0]], contest)
        for indicators in agreeing.values()
    ]


def _similar_finding(analysis: Analysis, contest: Contest) -> str:
    comparison = contest.generalise(analysis.primary)
    instances = len({instance for instance, _ in contest.units})
    if comparison is None or instances == 1:
        return ""
    if not comparison.too_few:
        name = INDICATOR_NAMES[analysis.primary]
        return f"on instances like these, by {name}: {_outcome(comparison, contest)}"
    pairs = len(comparison.pairs) // 2
    needed = next(n for n in count(1) if pairs * 2.0 ** (1 - n) < analysis.data.significance)
    return (
        f"with {counted(instances, 'instance')}, there are too few for a verdict on other instances like "
        f"these. That takes at least {needed}."
    )


def _verdicts(comparison: Comparison) -> frozenset[tuple[tuple[str, str], str]]:
    """What a comparison shows, whatever the order of the solvers that it does not tell apart."""
    return frozenset((names, pair.verdict) for names, pair in comparison.pairs.items())


def _no_contest(contest: Contest, data: ReportData) -> str:
    if not contest.matched:
        return "no verdict, for want of runs that the solvers have in common."
    (solver,) = contest.matched
    cause = f"{solver} is the only solver" if len(data.solvers) == 1 else f"only {solver} has enough runs"
    mean = contest.mean(solver, indicator := primary_of(data))
    known = any(scale.front for scale in data.scales.values())
    against = "the reference front" if known else "its own best points"
    measure = INDICATOR_NAMES[indicator] + ("" if indicator == VALUE else f" to {against}")
    size = "" if mean is None else f" Its mean {measure} is {mean:.4g}."
    return f"no verdict, as {cause}.{size}"


def _outcome(comparison: Comparison, contest: Contest) -> str:
    tuned_once = 1 in contest.tunings.values()
    order = list(comparison.mean_ranks)
    verdicts = {pair: comparison.pairs[pair].verdict for pair in combinations(order, 2)}
    ties = [pair for pair, verdict in verdicts.items() if verdict == "tie"]
    if len(ties) == len(verdicts):
        return "no significant difference."
    if len(order) <= 3 or "worse" in verdicts.values() or 2 * len(ties) > len(verdicts):
        text = _wins(comparison, tuned_once)
        text += f"; no significant difference between {listed(ties[0])}" if len(ties) == 1 else ""
        text += "; no other difference is significant" if len(ties) > 1 else ""
    else:
        text = f"from best to worst, {', '.join(order)}; every difference is significant"
        text += f" except {_pairs(ties)}" if ties else ""
    return f"these configurations differ: {text}." if tuned_once else f"{text}."


def _wins(comparison: Comparison, tuned_once: bool) -> str:
    order = list(comparison.mean_ranks)
    won = [(a, b) for a in order for b in order if a != b and comparison.pairs[a, b].verdict == "better"]
    beaten = {solver: listed(b for _, b in pairs) for solver, pairs in group_by(won, lambda p: p[0]).items()}
    one, many = "{} beats {}", "{} beat {}"
    if tuned_once:
        one, many = "that of {} did better than {}", "those of {} did better than {}"
    return "; ".join(
        (one if len(winners) == 1 else many).format(listed(winners), losers)
        for losers, winners in group_by(beaten, beaten.__getitem__).items()
    )


def _pairs(pairs: list[tuple[str, str]]) -> str:
    return listed(f"{first} against {second}" for first, second in pairs)


def _budget_finding(results: SizeResults) -> str:
    indicator, comparisons = next(iter(results.by_budget.items()))
    winners = {fraction: c.winner for fraction, c in comparisons.items()}
    distinct = set(winners.values()) - {None}
    if not distinct:
        return ""
    field = next(iter(comparisons.values())).mean_ranks
    among = "" if len(field) == len(results.overall.matched) else " among the solvers with checkpoints"
    spells: dict[str, list[str]] = {}
    for winner, spell in groupby(winners, winners.__getitem__):
        first, *rest = map(percent, spell)
        if winner is not None:
            spells.setdefault(winner, []).append(f"from {first} to {rest[-1]}" if rest else f"at {first}")
    wording = "the configuration of {} leads {}" if 1 in results.overall.tunings.values() else "{} wins {}"
    wins = listed(wording.format(winner, listed(own)) for winner, own in spells.items())
    lead = (
        "the winner changes with the budget" if len(distinct) > 1 else "no change of winner with the budget"
    )
    elsewhere = "; elsewhere none is ahead of all others" if None in winners.values() else ""
    return f"{lead}{among}. By {INDICATOR_NAMES[indicator]}, {wins} of it{elsewhere}."
