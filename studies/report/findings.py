"""The verdicts in plain sentences."""

from itertools import combinations, groupby

from indicators import Comparison
from studies.report.analysis import Analysis, Contest, SizeResults
from studies.report.data import ReportData
from studies.report.scores import HYPERVOLUME, INDICATOR_NAMES, group_by
from studies.report.wording import counted, listed, percent, size_name

_MOST_PAIRS_NAMED = 3


def findings(analysis: Analysis) -> list[str]:
    """For each size who beats whom, then whether the winner changes with the budget."""
    sentences = [sentence for results in analysis.sizes for sentence in _size_findings(analysis, results)]
    timed = [results for results in analysis.sizes if results.by_budget]
    for sentence, sizes in group_by(timed, _budget_finding).items():
        if sentence:
            sentences.append(f"{listed(size_name(results.size) for results in sizes)}: {sentence}")
    return sentences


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
    return f"{basis} The verdicts hold for {these} at this budget; they are no claim about other instances."


def _size_findings(analysis: Analysis, results: SizeResults) -> list[str]:
    name, contest = size_name(results.size), results.overall
    comparisons = analysis.comparisons(contest)
    if not comparisons:
        return [f"{name}: {_no_contest(contest, analysis.data)}"]
    if all(comparison.too_few for comparison in comparisons.values()):
        ranking = ", ".join(comparisons[HYPERVOLUME].mean_ranks)
        return [
            f"{name}: too few runs to ever reach significance at {analysis.data.significance:g}, so every "
            f"verdict is a tie. By mean rank in hypervolume difference, the order is {ranking}."
        ]
    without = f" (without {listed(contest.left_out)})" if contest.left_out else ""
    agreeing = group_by(comparisons, lambda indicator: _verdicts(comparisons[indicator]))
    return [
        f"{name}{without}, by {listed(INDICATOR_NAMES[indicator] for indicator in indicators)}: "
        + _outcome(comparisons[indicators[0]])
        for indicators in agreeing.values()
    ]


def _verdicts(comparison: Comparison) -> frozenset[tuple[tuple[str, str], str, bool]]:
    """What a comparison shows, whatever the order of the solvers that it does not tell apart."""
    return frozenset((names, pair.verdict, pair.confirmed) for names, pair in comparison.pairs.items())


def _no_contest(contest: Contest, data: ReportData) -> str:
    if not contest.matched:
        return "no verdict, for want of completed runs that the solvers have in common."
    (solver,) = contest.matched
    cause = (
        f"{solver} is the only solver" if len(data.solvers) == 1 else f"only {solver} completed enough runs"
    )
    mean = contest.mean(solver, HYPERVOLUME)
    return f"no verdict, as {cause}. Its mean hypervolume difference to its own best points is {mean:.4g}."


def _outcome(comparison: Comparison) -> str:
    order = list(comparison.mean_ranks)
    verdicts = {pair: comparison.pairs[pair].verdict for pair in combinations(order, 2)}
    ties = [pair for pair, verdict in verdicts.items() if verdict == "tie"]
    if len(ties) == len(verdicts):
        return "no significant difference."
    if len(order) <= 3 or "worse" in verdicts.values() or 2 * len(ties) > len(verdicts):
        text = _wins(comparison)
        text += f"; no significant difference between {listed(ties[0])}" if len(ties) == 1 else ""
        text += "; no other difference is significant" if len(ties) > 1 else ""
    else:
        text = f"from best to worst, {', '.join(order)}; every difference is significant"
        text += f" except {_pairs(ties)}" if ties else ""
    return f"{text}.{_doubt(comparison, list(verdicts))}"


def _wins(comparison: Comparison) -> str:
    order = list(comparison.mean_ranks)
    won = [(a, b) for a in order for b in order if a != b and comparison.pairs[a, b].verdict == "better"]
    beaten = {solver: listed(b for _, b in pairs) for solver, pairs in group_by(won, lambda p: p[0]).items()}
    return "; ".join(
        f"{listed(winners)} beat{'s' if len(winners) == 1 else ''} {losers}"
        for losers, winners in group_by(beaten, beaten.__getitem__).items()
    )


def _doubt(comparison: Comparison, pairs: list[tuple[str, str]]) -> str:
    doubtful = [pair for pair in pairs if not comparison.pairs[pair].confirmed]
    if not doubtful:
        return ""
    few = len(doubtful) <= _MOST_PAIRS_NAMED
    which = _pairs(doubtful) if few else f"{len(doubtful)} of these differences"
    return f" Not confirmed when the pair is tested alone: {which}."


def _pairs(pairs: list[tuple[str, str]]) -> str:
    return listed(f"{first} against {second}" for first, second in pairs)


def _budget_finding(results: SizeResults) -> str:
    winners = {fraction: c.winner for fraction, c in results.by_budget[HYPERVOLUME].items()}
    distinct = set(winners.values()) - {None}
    if not distinct:
        return ""
    field = next(iter(results.by_budget[HYPERVOLUME].values())).mean_ranks
    among = "" if len(field) == len(results.overall.matched) else " among the solvers with checkpoints"
    spells: dict[str, list[str]] = {}
    for winner, spell in groupby(winners, winners.__getitem__):
        first, *rest = map(percent, spell)
        if winner is not None:
            spells.setdefault(winner, []).append(f"from {first} to {rest[-1]}" if rest else f"at {first}")
    wins = listed(f"{winner} wins {listed(own)}" for winner, own in spells.items())
    lead = (
        "the winner changes with the budget" if len(distinct) > 1 else "no change of winner with the budget"
    )
    elsewhere = "; elsewhere no solver beats all others" if None in winners.values() else ""
    return f"{lead}{among}. By hypervolume difference, {wins} of it{elsewhere}."
