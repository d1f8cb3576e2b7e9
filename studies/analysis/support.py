"""Whether the other indicators, the checkpoints and the test over instances bear the answer out."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from indicators.duels import Duels
from studies.analysis.answer import BEHIND, EQUIVALENT, UNDECIDED, SizeAnswer
from studies.analysis.scores import FINAL
from studies.model.runs import Size


class Dissent(NamedTuple):
    """Unlike in the answer, a solver is `ahead` of another, by `indicator` at a `fraction` of the budget."""

    size: Size
    indicator: str
    fraction: float
    ahead: str
    other: str


class View(NamedTuple):
    """The tests at one size by one indicator at one checkpoint."""

    answer: SizeAnswer
    indicator: str
    fraction: float
    duels: Duels

    def rivals(self) -> Iterator[tuple[str, str, str]]:
        """Each other solver, with the leader's verdict against it in the answer and in this view.

        A difference within the margin is a tie in the answer.
        """
        leader, final, close = self.answer.leader, self.answer.duels, self.answer.having(EQUIVALENT)
        for other in self.duels.mean_ranks if final and leader in self.duels.mean_ranks else ():
            if final and other != leader:
                yield (
                    other,
                    "tie" if other in close else final.verdict(leader, other),
                    self.duels.verdict(leader, other),
                )


class Support:
    """The `views` of a study other than the answer's own: every other indicator, and every checkpoint."""

    def __init__(self, answers: Sequence[SizeAnswer], indicators: Sequence[str], timed: str) -> None:
        """`indicators` starts with the deciding one. The checkpoints are read by the indicator `timed`."""
        self._answers, self._deciding = answers, indicators[0]
        self.views = [
            View(answer, indicator, FINAL, duels)
            for answer in answers
            for indicator in indicators[1:]
            if (duels := answer.results.overall.duels(indicator))
        ] + [
            View(answer, timed, fraction, duels)
            for answer in answers
            for fraction, duels in answer.results.by_budget.get(timed, {}).items()
            if fraction < FINAL
        ]

    def dissent(self) -> list[Dissent]:
        """The verdicts on the leader that contradict the answer, or that add a difference to it.

        Among so many tests, some would add one by chance. So that has to survive a correction for all.
        """
        tests, found = sum(len(view.duels.tests) for view in self.views), []
        for view in self.views:
            leader, duels = view.answer.leader, view.duels
            for other, final, here in view.rivals():
                is_sure = final != "tie" or duels.raw_p_value(leader, other) * tests < duels.significance
                if here not in ("tie", final) and is_sure:
                    ahead, trailing = (leader, other) if here == "better" else (other, leader)
                    found.append(Dissent(view.answer.size, view.indicator, view.fraction, ahead, trailing))
        return found

    def confirmations(self) -> dict[str, dict[Size, bool]]:
        """For each other indicator, and each size with a lead: whether it shows all of that lead too."""
        found: dict[str, dict[Size, bool]] = {}
        for view in self.views:
            leads = [here == final for _, final, here in view.rivals() if final == "better"]
            if leads and view.fraction == FINAL:
                found.setdefault(view.indicator, {})[view.answer.size] = all(leads)
        return found

    def carries_over(self) -> dict[Size, bool]:
        """For each size with a lead and enough instances: whether all of it shows on instances like them."""
        found = {}
        for answer in self._answers:
            duels = answer.results.overall.generalise(self._deciding)
            view = duels and View(answer, self._deciding, FINAL, duels)
            if leads := view and [here == final for _, final, here in view.rivals() if final == "better"]:
                found[answer.size] = all(leads)
        return found

    def only_at_their_size(self) -> list[Size]:
        """The sizes with a verdict on the leader that the answer's correction for all sizes undoes."""
        return [
            answer.size
            for answer in self._answers
            if answer.duels and (alone := answer.results.overall.duels(self._deciding))
            if any(
                alone.verdict(answer.leader, other) != answer.duels.verdict(answer.leader, other)
                for other in answer.having(BEHIND, UNDECIDED)
                if other != answer.leader
            )
        ]
