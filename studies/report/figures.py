"""Which figures a report has, and what their captions say. Nothing is drawn until it is asked for."""

from collections.abc import Collection, Iterator
from functools import partial
from itertools import combinations

from studies.analysis.contests import Contest
from studies.analysis.medians import natural_key
from studies.analysis.progress import TARGETS
from studies.analysis.scores import timed_of
from studies.analysis.sizes import SizeResults
from studies.analysis.verdicts import Analysis
from studies.model.indicators import INDICATOR_NAMES
from studies.model.runs import Size
from studies.report.outline import Picture
from studies.report.plots import attainment, budget, fronts, quality, search
from studies.report.plots.canvas import Palette, drawing
from studies.report.tuning_tables import tunings_by_size
from studies.report.wording import direction, size_name, size_word

# Panels are what a report's time goes on. These limits hold for all sizes together.
_ATTAINMENT_PANELS = 48
_DIFFERENCE_PANELS = 12
_FRONT_PANELS = 60
_BOX_PANELS = 36
_ALL_PAIRS_UP_TO = 4
_MOST_SOLVERS = 9
"""Of more solvers, only the best placed get panels of their own."""
_BOXES = "A box spans the quartiles, and its whiskers reach up to 1.5 box lengths further."


class Figures:
    """Lists the figures of each part of the page."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.data = analysis, analysis.data
        tuned = (solver for solver, _ in analysis.data.tunings)
        self.palette = Palette(list(dict.fromkeys([*analysis.data.solvers, *tuned])))

    def of_size(self, results: SizeResults) -> list[Picture]:
        """Ranks, box plots, fronts and attainment at one size."""
        names = sorted(results.instances, key=natural_key)
        shown = {
            name: results.instances[name] for name in names if any(results.instances[name].completed.values())
        }
        return [
            *self._quality(results, shown),
            *self._fronts(results, shown),
            *self._attainment(results, shown),
        ]

    def of_budgets(self) -> Iterator[Picture]:
        """The map of winners, and each size's progress over a run."""
        name = INDICATOR_NAMES[indicator := timed_of(self.data)]
        if timed := [results for results in self.analysis.sizes if results.by_budget]:
            caption = (
                f"The leader by {size_word(self.data)} and budget. In full colour, a solver that is "
                "significantly better than every other at that checkpoint, taken alone. Pale and in "
                "brackets, one that only has the best mean rank."
            )
            names = [size_name(results.size, self.data) for results in timed]
            yield Picture("winners", caption, drawing(budget.winner_map, timed, names, self.palette))
        for results in (results for results in self.analysis.sizes if results.has_checkpoints):
            title, given = size_name(results.size, self.data), (results.overall, indicator, self.palette)
            caption = (
                f"{title}: {name} over the course of a run; {direction(self.data)}. "
                "A line is the median of an instance's runs, and its band spans their quartiles. Both are "
                "averaged over the instances."
            )
            clock = "Seconds" if self.data.reading else "CPU seconds"
            yield Picture(f"progress-{results.size}", caption, drawing(budget.progress_plot, *given, clock))
            caption = (
                f"{title}: the share of all targets reached, by budget (ECDF); higher is "
                f"better. Each instance has {TARGETS} targets for the {name}, on a log scale from a "
                "typical first checkpoint to the best final value."
            )
            yield Picture(f"targets-{results.size}", caption, drawing(budget.target_plot, *given))

    def of_tuning(self) -> Iterator[Picture]:
        """Each size's tunings and the configurations that they tried, and the tuned values across sizes."""
        by_size = tunings_by_size(self.data)
        if len(by_size) > 1 and any(own.best.parameters for own in self.data.tunings.values()):
            caption = (
                f"The tuned values across {size_word(self.data)}s, most important parameter first. "
                "Pale marks are other tunings."
            )
            yield Picture("tuned-values", caption, drawing(search.values_plot, by_size, self.palette))
        for size, everyone in by_size.items():
            title, drawn = size_name(size, self.data), self._drawn(size, everyone)
            tunings = {solver: everyone[solver] for solver in drawn}
            caption = (
                f"{title}: tuning, with a row for {_each(drawn, everyone)}. Lower scores are better, and "
                "each tuning has its own scale. In the middle, the tuned configuration minus the default on "
                "fresh seeds, with its interval. Of repeated tunings, the winner of the run-off is in full "
                "colour."
            )
            yield Picture(f"tuning-{size}", caption, drawing(search.tuning_plot, tunings, self.palette))
            if tried := {
                solver: own for solver, own in tunings.items() if own.trials and own.best.parameters
            }:
                caption = (
                    f"{title}: the configurations tried, a line for each, most important parameter "
                    "first. The darker the line, the better its score. The dashed black line is the tuned "
                    "configuration."
                )
                yield Picture(f"trials-{size}", caption, drawing(search.trials_plot, tried, self.palette))

    def _quality(self, results: SizeResults, shown: dict[str, Contest]) -> Iterator[Picture]:
        name, contest, analysis = size_name(results.size, self.data), results.overall, self.analysis
        if comparisons := analysis.comparisons(contest):
            caption = (
                f"{name}: critical-difference diagrams. Rank 1 is best. "
                "A black bar joins solvers between which the tests show no clear difference."
            )
            yield Picture(
                f"ranks-{results.size}", caption, drawing(quality.rank_diagram, comparisons, self.palette)
            )
        boxes = f"{direction(self.data)}. {_BOXES}"
        if any(contest.completed.values()):
            panels = [(INDICATOR_NAMES[indicator], contest, indicator) for indicator in analysis.indicators]
            caption = f"{name}: all completed runs together; {boxes}"
            yield Picture(f"boxes-{results.size}", caption, drawing(quality.box_plots, panels, self.palette))
        if len(shown) > 1:
            count, indicator = max(3, _BOX_PANELS // len(analysis.sizes)), analysis.primary
            panels = [(instance, own, indicator) for instance, own in shown.items()][:count]
            caption = f"{name}: {INDICATOR_NAMES[indicator]} on {_extent(count, len(shown))}; {boxes}"
            yield Picture(
                f"problem-boxes-{results.size}", caption, drawing(quality.box_plots, panels, self.palette)
            )

    def _fronts(self, results: SizeResults, shown: dict[str, Contest]) -> Iterator[Picture]:
        """Attainment surfaces serve for up to three objectives, unless there is a true front to show."""
        known = {
            name: (scale := self.data.scales.get((results.size, name))) and scale.front for name in shown
        }
        wanted = [name for name, c in shown.items() if c.objectives > 3 or (known[name] and c.objectives > 1)]
        for index, instance in enumerate(wanted[: self._quota(_FRONT_PANELS)]):
            contest, indicator = shown[instance], self.analysis.primary
            caption = (
                f"{self._place(results, instance, index, len(wanted))}: the front of each solver's median "
                "run by "
                f"{INDICATOR_NAMES[indicator]}{', with the true front in grey' if known[instance] else ''}."
            )
            caption += " A line is a point, and each objective has an axis of its own." * (
                contest.objectives > 3
            )
            draw = drawing(fronts.front_plot, contest, indicator, known[instance], self.data, self.palette)
            yield Picture(f"fronts-{results.size}-{instance}", caption, draw, folded=index > 2)

    def _attainment(self, results: SizeResults, shown: dict[str, Contest]) -> Iterator[Picture]:
        shown = {name: contest for name, contest in shown.items() if contest.objectives in (2, 3)}
        each = 3 if any(contest.objectives == 3 for contest in shown.values()) else 1
        for index, (instance, contest) in enumerate(
            list(shown.items())[: self._quota(_ATTAINMENT_PANELS // each)]
        ):
            planes, place = (
                partial(attainment.planes_of, contest, self.data),
                self._place(results, instance, index, len(shown)),
            )
            note = " Each panel projects the fronts on two objectives." * (contest.objectives == 3)
            caption = (
                f"{place}: attainment surfaces. At least one run reaches the best surface, "
                f"at least half of the runs the median, and every run the worst.{note}"
            )
            drawn = self._drawn(
                results.size, everyone := [s for s, runs in contest.completed.items() if runs]
            )
            caption += f" There is a panel for {_each(drawn, everyone)}." * (drawn != everyone)
            draw = drawing(attainment.attainment_plot, planes, drawn, self.palette)
            yield Picture(f"attainment-{results.size}-{instance}", caption, draw, folded=index > 0)
            if index < self._quota(_DIFFERENCE_PANELS // each) and (
                pairs := _pairs(contest, self.analysis.primary)[:_MOST_SOLVERS]
            ):
                caption = (
                    f"{place}: differences in attainment. A point has the colour of the solver that "
                    f"reaches it in a larger share of its runs; the darker, the larger the lead.{note}"
                )
                draw = drawing(attainment.difference_plot, planes, pairs, self.palette)
                yield Picture(f"difference-{results.size}-{instance}", caption, draw, folded=index > 0)

    def _place(self, results: SizeResults, instance: str, index: int, count: int) -> str:
        place = (
            f"{size_name(results.size, self.data)}, {instance}" if len(self.analysis.sizes) > 1 else instance
        )
        return f"{place} (instance {index + 1} of {count})" if count > 1 else place

    def _drawn(self, size: Size, solvers: Collection[str]) -> list[str]:
        """Those of some solvers that get panels of their own."""
        places = (place for answer in self.analysis.answer if answer.size == size for place in answer.places)
        order = dict.fromkeys([*(place.solver for place in places if place.solver in solvers), *solvers])
        return [solver for solver in solvers if solver in list(order)[:_MOST_SOLVERS]]

    def _quota(self, panels: int) -> int:
        """For how many instances of each size there are panels: at least one."""
        return max(1, panels // (len(self.analysis.sizes) * max(len(self.data.solvers), 3)))


def _each(drawn: Collection[str], everyone: Collection[str]) -> str:
    return "each solver" if len(drawn) == len(everyone) else f"the {len(drawn)} best placed solvers"


def _extent(count: int, total: int) -> str:
    return "each problem" if total <= count else f"the first {count} of {total} problems"


def _pairs(contest: Contest, indicator: str) -> list[tuple[str, str]]:
    """Every pair of a few solvers; of many, the best ranked against each other one."""
    duels = contest.duels(indicator)
    order = [solver for solver in duels.mean_ranks if contest.completed[solver]] if duels else []
    if len(order) <= _ALL_PAIRS_UP_TO:
        return list(combinations(order, 2))
    return [(order[0], other) for other in order[1:]]
