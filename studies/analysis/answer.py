"""The one answer: who leads at each size by the deciding indicator, by how much, and how sure that is.

All pairs at all sizes share one correction, so the error rate holds for the study as a whole.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from indicators.duels import Duels
from indicators.pairtests import Effect
from studies.analysis.contests import Contest
from studies.analysis.records import ReportData
from studies.analysis.sizes import SizeResults
from studies.model.runs import Size

BEST, BEHIND, EQUIVALENT, UNDECIDED = "best", "behind", "equivalent", "undecided"


class Place(NamedTuple):
    """One solver at one size.

    `gap` is how far its typical run trails the leader's, from `low` to `high`. All three are 0 for the
    leader, and None for a solver that could not be compared. `cpu_seconds` is the mean of its runs.
    """

    size: Size
    solver: str
    gap: float | None
    low: float | None
    high: float | None
    standing: str
    indicator: str
    leader: str | None
    covers: str | None
    cpu_seconds: float | None


@dataclass(frozen=True)
class SizeAnswer:
    """The `places` at one size, from the leader on. `duels` is None unless two solvers could be compared."""

    results: SizeResults
    duels: Duels | None
    places: list[Place]

    @property
    def size(self) -> Size:
        return self.results.size

    @property
    def leader(self) -> str:
        return self.places[0].solver

    def having(self, *standings: str) -> list[str]:
        """Those of the compared solvers that have one of these standings."""
        return [each.solver for each in self.places if each.gap is not None and each.standing in standings]


def find_answer(sizes: Sequence[SizeResults], data: ReportData, indicator: str) -> list[SizeAnswer]:
    """The answer at each size."""
    alone = [results.overall.duels(indicator) for results in sizes]
    p_values = [[test.p_value for test in duels.tests.values()] if duels else [] for duels in alone]
    answers = []
    for index, (results, duels) in enumerate(zip(sizes, alone, strict=True)):
        others = [p_value for at, own in enumerate(p_values) if at != index for p_value in own]
        whole = duels and replace(duels, others=others)
        answers.append(SizeAnswer(results, whole, _places(results, whole, data, indicator)))
    return answers


def _places(results: SizeResults, duels: Duels | None, data: ReportData, indicator: str) -> list[Place]:
    contest = results.overall
    order = _order(duels) if duels else list(contest.matched)
    gaps = {solver: _gap(contest, duels, indicator, solver, order[0]) for solver in order[1:] if duels}
    standings = _standings(order, duels, gaps, data) if duels else {}
    gaps |= dict.fromkeys(order[:1], Effect(0.0, 0.0, 0.0, 0.5))
    return [
        Place(
            results.size,
            solver,
            gap=gaps[solver].median if solver in gaps else None,
            low=gaps[solver].low if solver in gaps else None,
            high=gaps[solver].high if solver in gaps else None,
            standing=standings.get(solver, UNDECIDED),
            indicator=indicator,
            leader=order[0] if order else None,
            covers=contest.covers(solver, order[0]) if solver in order else None,
            cpu_seconds=contest.cpu_seconds(solver),
        )
        for solver in dict.fromkeys([*order, *data.solvers])
    ]


def _order(duels: Duels) -> list[str]:
    """The unbeaten first, then by how many others each has the edge over, and last by mean rank."""

    def setbacks(solver: str) -> tuple[bool, int]:
        others = [other for other in duels.mean_ranks if other != solver]
        is_beaten = any(duels.verdict(solver, other) == "worse" for other in others)
        return is_beaten, sum(duels.direction(solver, other) > 0 for other in others)

    return sorted(duels.mean_ranks, key=setbacks)


def _gap(contest: Contest, duels: Duels, indicator: str, solver: str, leader: str) -> Effect:
    """Bonferroni's intervals hold for all pairs at once, and so whichever solver came to lead.

    Where only Holm's method shows a difference, the end that faces 0 is Holm's.
    """
    gap = duels.effect(solver, leader, duels.significance / (len(duels.tests) + len(duels.others)))
    if (verdict := duels.verdict(solver, leader)) != "tie" and gap.low <= 0 <= gap.high:
        shown = duels.effect(solver, leader)
        low, high = (shown.low, gap.high) if verdict == "worse" else (gap.low, shown.high)
        gap = replace(shown, low=min(low, shown.low), high=max(high, shown.high))
    return contest.possible(gap, indicator)


def _standings(order: list[str], duels: Duels, gaps: dict[str, Effect], data: ReportData) -> dict[str, str]:
    """A difference within the margin does not matter, even if it is significant."""
    margin, leader = data.margin or -math.inf, order[0]
    close = {solver for solver, gap in gaps.items() if -margin < gap.low and gap.high < margin}

    def standing(solver: str) -> str:
        verdicts = {other: duels.verdict(solver, other) for other in order if other != solver}
        if solver in close:
            return EQUIVALENT
        if any(
            verdicts[other] == "worse" for other in verdicts.keys() - (close if solver == leader else set())
        ):
            return BEHIND
        if solver == leader and close:
            return EQUIVALENT
        return BEST if list(verdicts.values()) == ["better"] * (len(data.solvers) - 1) else UNDECIDED

    return {solver: standing(solver) for solver in order}
