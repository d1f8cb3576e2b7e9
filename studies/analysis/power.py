"""The cheapest way to grow a pilot study until its answer would find a given difference."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from indicators.layout import Layout
from indicators.pilot import Design, Pilot
from indicators.power import POWER, fewest_blocks
from studies.analysis.verdicts import Analysis
from studies.model.errors import InputError
from studies.model.runs import Size, spread_runs

TRIALS = 400
MOST_REPEATS, MOST_BLOCKS = 300, 10_000
_GROWTH = 1.1
_MORE_INSTANCES = (1, 2, 4, 8)
_PRICE_OF_INSTANCES = 1.15
"""New instances may be hard to come by, so they are advised only where they save more than this."""


@dataclass(frozen=True)
class Extent:
    """A design, what it costs, and how often it finds the difference.

    Attributes:
        repeats: The tunings of each solver at each size.
        instances: The test instances of each size.
        runs: The runs of each solver on each of them.
        cpu_seconds: The CPU time of the whole study.
        power: The share of simulated studies that found the difference.
    """

    repeats: int
    instances: int
    runs: int
    cpu_seconds: float
    power: float


@dataclass(frozen=True)
class Power:
    """What it takes to find `difference` in the deciding `indicator`.

    `needed` is None if no design within the limits does. `size` and `solvers` name the hardest comparison,
    and `covers` says whether the figures are for "solvers", or for the "configurations" of one tuning.
    """

    difference: float
    indicator: str
    pilot: Extent
    needed: Extent | None
    size: Size
    solvers: tuple[str, str]
    covers: str
    description: str = ""

    def to_json(self) -> dict[str, Any]:
        """Plain data, for scripts."""
        return {key: value for key, value in asdict(self).items() if key != "description"}


class _Question(NamedTuple):
    size: Size
    solvers: tuple[str, str]
    covers: str
    model: Pilot
    level: float


def plan_power(analysis: Analysis, difference: float, tuning_seconds: float) -> Power:
    """`tuning_seconds` is the CPU time of one repeat of all tunings."""
    questions = list(_questions(analysis))
    contests = [answer.results.overall for answer in analysis.answer if answer.duels]
    if not questions:
        raise InputError("it has no two solvers that completed most of their runs")
    pilot = Design(
        max(count or 1 for contest in contests for count in contest.tunings.values()),
        min(contest.instances for contest in contests),
        max(number for contest in contests for _, number in contest.units),
    )
    if pilot.runs < 2:
        raise InputError(
            "one run on an instance shows nothing of the noise. Set runs = 5 or more under [compare]"
        )
    rounds = [(each.instances, sum(each.cpu_seconds(s) or 0 for s in each.matched)) for each in contests]

    def seconds(design: Design) -> float:
        comparing = sum(max(instances, design.instances) * each for instances, each in rounds)
        return design.repeats * tuning_seconds + design.runs * comparing

    def hardest(design: Design) -> _Question:
        return min(questions, key=lambda each: each.model.promise(design, difference, each.level))

    @cache
    def extent(design: Design) -> Extent:
        question, tunings = hardest(design), np.array(spread_runs(design.runs, design.repeats)) - 1
        power = question.model.power(design, difference, question.level, tunings, TRIALS)
        return Extent(*design, seconds(design), power)

    designs = sorted(_designs(pilot), key=lambda design: _price(design, pilot, seconds(design)))
    promises = {d: (each := hardest(d)).model.promise(d, difference, each.level) for d in designs}
    frontier = _frontier(promises, fewest_blocks(min(each.level for each in questions)))
    found = pilot if extent(pilot).power >= POWER else None
    if found is None and (first := _first_enough(frontier, promises, extent)) < len(frontier):
        found = frontier[first]
    size, solvers, covers, *_ = hardest(found or pilot)
    return Power(difference, analysis.primary, extent(pilot), found and extent(found), size, solvers, covers)


def _questions(analysis: Analysis) -> Iterator[_Question]:
    """The leader against each solver that the pilot leaves open, or else against the closest one.

    The pairs that the pilot has decided will be decided again, and so leave their share of the level.
    """
    answers = [(answer, answer.duels) for answer in analysis.answer if answer.duels]
    undecided = sum(duels.verdict(*pair) == "tie" for _, duels in answers for pair in duels.tests)
    for answer, duels in answers:
        contest, leader = answer.results.overall, answer.leader
        sound = [place.solver for place in answer.places if (contest.success(place.solver) or 0) > 0.5]
        rivals = [solver for solver in sound if solver != leader and leader in sound]
        for rival in [s for s in rivals if duels.verdict(leader, s) == "tie"] or rivals[:1]:
            pair, blocks = (leader, rival), contest.matched[leader]
            values = np.array([[run.value(analysis.primary) for run in contest.matched[s]] for s in pair])
            layout = Layout.of([run.record.instance for run in blocks], [run.record.tuning for run in blocks])
            repeated = leader in contest.repeated, rival in contest.repeated
            model = Pilot(values, layout, repeated, contest.lineage.is_shared(pair))
            level = duels.significance / (undecided + (duels.verdict(*pair) != "tie"))
            yield _Question(answer.size, pair, contest.covers(*pair), model, level)


def _designs(pilot: Design) -> Iterator[Design]:
    """Those that the pilot can grow into, with equally many runs for each tuning."""
    for repeats in _steps(pilot.repeats, MOST_REPEATS) if pilot.repeats > 1 else [1]:
        for instances in (pilot.instances * factor for factor in _MORE_INSTANCES):
            for each in _steps(-(-pilot.runs // repeats), MOST_BLOCKS // (instances * repeats)):
                yield Design(repeats, instances, each * repeats)


def _steps(first: int, last: int) -> Iterator[int]:
    while first <= last:
        yield first
        first = max(first + 1, round(_GROWTH * first))


def _price(design: Design, pilot: Design, seconds: float) -> float:
    """A run counts for a millisecond more than it took, which is about what it costs to hand out."""
    runs = design.instances * design.runs
    return (seconds + runs / 1000) * _PRICE_OF_INSTANCES ** np.log2(design.instances / pilot.instances)


def _frontier(promises: Mapping[Design, float], blocks: int) -> list[Design]:
    """Of designs in order of price, those with enough `blocks` that promise more than all cheaper ones."""
    frontier: list[Design] = []
    for design, promise in promises.items():
        if design.instances * design.runs >= blocks and (
            not frontier or promise > 1.01 * promises[frontier[-1]]
        ):
            frontier.append(design)
    return frontier


def _first_enough(
    frontier: list[Design], promises: Mapping[Design, float], extent: Callable[[Design], Extent]
) -> int:
    """Large designs are slow to simulate, so the search goes outwards from where theory expects success."""
    low, high, step = 0, bisect_left(frontier, 0.9, key=promises.__getitem__), 4
    while (high := min(high, len(frontier) - 1)) >= low and extent(frontier[high]).power < POWER:
        low, high, step = high + 1, high + step, 2 * step
    return bisect_left(frontier, True, low, max(high, low), key=lambda design: extent(design).power >= POWER)
