"""The answer in a sentence, and then how far it carries and what supports it."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from studies.analysis.contests import Contest
from studies.analysis.records import SOLVERS, ReportData
from studies.analysis.scores import FINAL
from studies.analysis.support import Dissent
from studies.analysis.verdicts import Analysis
from studies.model.grouping import group_by
from studies.model.indicators import INDICATOR_NAMES
from studies.model.runs import Size
from studies.report.answer import headline
from studies.report.wording import at_sizes, counted, listed, percent, size_word

_MOST_DISSENT = 3


def findings(analysis: Analysis) -> list[str]:
    """The first is the answer. None claims a difference that the study's level does not cover."""
    if not analysis.sizes:
        return []
    if not any(answer.duels for answer in analysis.answer):
        return [headline(analysis)]
    return [headline(analysis), _reach(analysis), *_support(analysis)]


def coverage(contest: Contest, data: ReportData) -> str:
    """What the tests of a contest were made on, and what their verdicts therefore cover."""
    these = "this instance" if contest.instances == 1 else f"these {contest.instances} instances"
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


def _reach(analysis: Analysis) -> str:
    """What the answer is about: which tunings, and which instances."""
    data, contests = analysis.data, [answer.results.overall for answer in analysis.answer if answer.duels]
    text = "This is about a typical run on these test instances."
    if once := {solver: None for each in contests for solver, made in each.tunings.items() if made == 1}:
        text = (
            f"This is about configurations, not solvers: {listed(once)} ran with the result of one tuning, "
            "and another tuning could change it. To compare the solvers, set repeats = 5 under [tune] and "
            "run the study again. The runs made so far are kept."
        )
    elif counts := [each.tunings[solver] or 0 for each in contests for solver in each.repeated]:
        text = (
            "This is about a typical tuning on these test instances. If one tuning in ten were bad, "
            f"{min(counts)} tunings would miss that {0.9 ** min(counts):.0%} of the time."
        )
    if carried := analysis.support.carries_over():
        held, lost = ([size for size in carried if carried[size] == kept] for kept in (True, False))
        parts = [f"holds{at_sizes(held, data)}"] * bool(held)
        parts += [f"is not shown{at_sizes(lost, data)}"] * bool(lost)
        text += f" On other instances like these, the lead {', but '.join(parts)}."
    elif few := [each for each in contests if 1 < each.instances < each.instances_needed]:
        needed = max(each.instances_needed for each in few)
        text += f" A verdict on other instances like these takes {needed} or more."
    return text


def _support(analysis: Analysis) -> Iterator[str]:
    data, support = analysis.data, analysis.support
    dissent, confirmed = support.dissent(), support.confirmations()
    contested = {(each.indicator, each.size) for each in dissent if each.fraction == FINAL}
    agreeing = [name for name, own in confirmed.items() if all(own.values())]
    agreeing = [name for name in agreeing if all(name != other for other, _ in contested)]
    lacking = {
        name: tuple(size for size in own if not own[size] and (name, size) not in contested)
        for name, own in confirmed.items()
    }
    clauses = [_subject(agreeing, "agrees", "agree")] if agreeing else []
    for sizes, names in group_by(filter(lacking.get, lacking), lacking.__getitem__).items():
        clauses.append(f"{_subject(names, 'does', 'do')} not show all of the lead{at_sizes(sizes, data)}")
    if clauses:
        yield f"Support: {'; '.join(clauses)}."
    if final := [each for each in dissent if each.fraction == FINAL]:
        yield f"Other indicators disagree with the answer: {_dissent(final, analysis)}."
    if early := [each for each in dissent if each.fraction < FINAL]:
        yield f"The checkpoints disagree with the answer: {_dissent(early, analysis)}."
    if sizes_alone := support.only_at_their_size():
        word = size_word(data)
        yield (
            f"verdicts.csv has a difference{at_sizes(sizes_alone, data)} that the answer does not count. It "
            f"takes each {word} alone, and among {counted(len(analysis.sizes), word)} that may be chance."
        )


def _subject(indicators: Sequence[str], one: str, several: str) -> str:
    return f"{listed(INDICATOR_NAMES[name] for name in indicators)} {several if indicators[1:] else one}"


def _dissent(dissent: Sequence[Dissent], analysis: Analysis) -> str:
    """A clause for each pair, with the sizes that tell the same of it."""
    told: dict[tuple[str, str, str], list[Size]] = {}
    by_pair = group_by(dissent, lambda each: (each.size, each.ahead, each.other))
    for (size, ahead, other), own in by_pair.items():
        when = f"by {listed(INDICATOR_NAMES[each.indicator] for each in own)}"
        if own[0].fraction < FINAL:
            results = next(results for results in analysis.sizes if results.size == size)
            when = _spells(list(results.by_budget[own[0].indicator]), {each.fraction for each in own})
        told.setdefault((when, ahead, other), []).append(size)
    rivals = group_by(told, lambda key: (key[0], key[2], at_sizes(told[key], analysis.data)))
    clauses = []
    for (when, other, where), keys in rivals.items():
        subject = listed(ahead for _, ahead, _ in keys)
        clauses.append(f"{when}, {subject} {'is' if len(keys) == 1 else 'are'} ahead of {other}{where}")
    more = len(clauses) - _MOST_DISSENT
    return "; ".join(clauses[:_MOST_DISSENT]) + f"; the report's tables show {more} more" * (more > 0)


def _spells(fractions: Sequence[float], chosen: set[float]) -> str:
    spells = [
        list(map(percent, spell)) for inside, spell in groupby(fractions, chosen.__contains__) if inside
    ]
    texts = (f"from {spell[0]} to {spell[-1]}" if spell[1:] else f"at {spell[0]}" for spell in spells)
    return f"{listed(texts)} of the budget"
