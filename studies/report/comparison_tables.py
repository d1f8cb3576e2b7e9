"""The tables of a comparison."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple, replace
from itertools import combinations

import numpy as np

from indicators import Comparison, Pair
from indicators.duels import Duels
from studies.analysis.contests import Contest
from studies.analysis.records import Reading
from studies.analysis.scores import ScoredRun, signs_of
from studies.analysis.sizes import SizeResults
from studies.analysis.verdicts import Analysis
from studies.model.grouping import group_by
from studies.model.indicators import HYPERVOLUME, INDICATOR_NAMES
from studies.report.table import Cell, Mark, Table, p_value_cell
from studies.report.wording import capitalised, direction, percent, size_name

_MOST_OPEN_FILES = 12
_MOST_NAMED_COLUMNS = 2
SYMBOLS = {"better": ("+", "+"), "worse": ("−", "-"), "tie": ("=", "=")}
_PAIR_HEADER = ["Solver", "Verdict", "Other", "p-value", "Median difference", "Low", "High", "Wins"]
_SYMBOL_NOTE = (
    "Against the column's solver, + is significantly better, − significantly worse, and = no clear "
    "difference. Success is the share of runs that gave a front. The others rank last, and are in no mean."
)


def verdict_table(analysis: Analysis, indicator: str) -> Table:
    """One indicator at every size: means, and who beats whom."""
    solvers = analysis.data.solvers
    rows = []
    for results in analysis.sizes:
        comparison = results.overall.compare(indicator)
        for solver in solvers:
            rank = comparison.mean_ranks.get(solver) if comparison else None
            marks = [_versus(comparison, solver, other) for other in solvers]
            summary = _summary(results.overall, solver, indicator)
            rows.append([str(results.size), solver, *summary, rank, results.overall.success(solver), *marks])
    name, is_support = capitalised(INDICATOR_NAMES[indicator]), indicator != analysis.primary
    caption = f"{name}{', as support' * is_support}; {direction(analysis.data)}. {_SYMBOL_NOTE}"
    header = ["Size", "Solver", "Mean", "Std", "Mean rank", "Success", *solvers]
    minor = range(2 if len(solvers) > 5 else 3, 6)
    table = Table(indicator, caption, header, rows, keys=1, folded=is_support, minor=minor)
    return replace(table, on_paper=_numbered(table, solvers)) if len(solvers) > _MOST_NAMED_COLUMNS else table


def _numbered(table: Table, solvers: Sequence[str]) -> Table:
    """With a number for each solver, which heads its column."""
    numbers = {solver: str(number) for number, solver in enumerate(solvers, start=1)}
    rows = [[size, f"{numbers[str(solver)]} {solver}", *rest] for size, solver, *rest in table.rows]
    return replace(table, header=[*table.header[: -len(solvers)], *numbers.values()], rows=rows)


def points_per_order_table(analysis: Analysis) -> Table:
    """The mean number of points that one order decodes to."""
    rows: list[list[Cell]] = []
    for results in analysis.sizes:
        runs = _completed(results.overall)
        means = [
            _mean([run.record.points_per_order for run in runs.get(s, [])]) for s in analysis.data.solvers
        ]
        if any(means):
            rows.append([str(results.size), *means])
    caption = "Mean number of points that one order of jobs decodes to."
    return Table("points_per_order", caption, ["Size", *analysis.data.solvers], rows, folded=True)


def effort_table(analysis: Analysis) -> Table:
    """How many runs each solver made, and what they spent."""
    rows: list[list[Cell]] = []
    for results in analysis.sizes:
        completed = _completed(results.overall)
        for solver in analysis.data.solvers:
            failed = sum(run.failed and run.record.solver == solver for run in results.overall.runs)
            records = [run.record for run in completed.get(solver, [])]
            points = _mean([len(record.points) for record in records if record.points is not None])
            evaluations = _mean([record.evaluations for record in records])
            seconds = _mean([record.cpu_seconds for record in records])
            rows.append([str(results.size), solver, len(records), failed, points, evaluations, seconds])
    header = ["Size", "Solver", "Completed", "Failed", "Points", "Evaluations", "CPU seconds"]
    caption = "Runs, and the means of a completed run."
    if analysis.data.reading and any(row[-1] is not None for row in rows):
        caption += " Seconds are as the files record them, which may be by the wall clock."
    return Table("runs", caption, header, rows, keys=1)


def file_table(reading: Reading) -> Table:
    """What each file of fronts was taken for."""
    header = ["File", "Format", "Solver", "Instance", "Runs", "Rows"]
    return Table(
        "files", "What each file gave.", header, reading.files, folded=len(reading.files) > _MOST_OPEN_FILES
    )


def failure_table(analysis: Analysis) -> Table:
    """Every failed run with its error."""
    rows: list[list[Cell]] = [
        [
            str(run.record.size),
            run.record.solver,
            run.record.instance,
            run.record.run,
            run.record.failure,
            brief(run.error),
        ]
        for run in analysis.runs
        if run.error is not None
    ]
    return Table(
        "failed_runs", "Failed runs.", ["Size", "Solver", "Instance", "Run", "Kind", "Error"], rows, keys=3
    )


def pair_table(analysis: Analysis, results: SizeResults) -> Table:
    """Each pair of solvers at one size, with p-value, effect size and interval."""
    title = size_name(results.size, analysis.data)
    caption = (
        f"{title}: every pair. The median difference is that of a run of the solver minus a run of the "
        "other. Its interval, from Low to High, is as wide as Holm's correction makes the test. "
        "Wins is the share of comparisons of single runs that the solver wins, with ties as half."
    )
    rows = list(_pair_rows(analysis, results.overall))
    folded = len(results.overall.matched) > 4
    return Table(
        f"pairs-{results.size}", caption, ["Indicator", *_PAIR_HEADER], rows, keys=1, folded=folded, stub=4
    )


def instance_table(analysis: Analysis, results: SizeResults) -> Table:
    """Each instance's means, and the solvers that no other beats on it."""
    title = size_name(results.size, analysis.data)
    solvers = analysis.data.solvers
    rows = []
    for indicator in analysis.indicators:
        for name, contest in results.instances.items():
            means = [_summary(contest, solver, indicator)[0] for solver in solvers]
            rows.append([INDICATOR_NAMES[indicator], name, *means, _leaders(contest.compare(indicator))])
    caption = f"{title}: means per instance, and the solvers that no other beats there."
    header = ["Indicator", "Instance", *solvers, "Unbeaten"]
    return Table(f"instances-{results.size}", caption, header, rows, keys=1, folded=len(rows) > 20)


def instance_pair_table(analysis: Analysis, results: SizeResults) -> Table:
    """Each pair of solvers on each instance."""
    title = size_name(results.size, analysis.data)
    rows = [
        [name, *row] for name, contest in results.instances.items() for row in _pair_rows(analysis, contest)
    ]
    caption = f"{title}: every pair on every instance, each instance tested on its own."
    header = ["Instance", "Indicator", *_PAIR_HEADER]
    return Table(f"instance_pairs-{results.size}", caption, header, rows, keys=2, folded=True, stub=5)


def similar_table(analysis: Analysis, results: SizeResults) -> Table:
    """Each pair of solvers with the instances as the sample, if there are enough of them."""
    title = size_name(results.size, analysis.data)
    contest = results.overall
    rows = [
        [INDICATOR_NAMES[indicator], *_pair_cells(contest.pair(duels, indicator, *names), *names)]
        for indicator in analysis.indicators
        if (duels := contest.generalise(indicator))
        for names in combinations(duels.mean_ranks, 2)
    ]
    caption = f"{title}: every pair on instances like these, with the instances as the sample."
    return Table(
        f"similar_instances-{results.size}",
        caption,
        ["Indicator", *_PAIR_HEADER],
        rows,
        keys=1,
        folded=True,
        stub=4,
    )


def variation_table(analysis: Analysis) -> Table:
    """For each pair, where its difference varies, what the study could have found, and what to buy."""
    rows: list[list[Cell]] = []
    for results in analysis.sizes:
        contest = results.overall
        if (comparison := contest.compare(analysis.primary)) is None:
            continue
        for solver, other in combinations(comparison.mean_ranks, 2):
            if (found := contest.variation(solver, other, analysis.primary)) is None:
                continue
            effect = comparison.pairs[solver, other].effect
            least = effect.high - effect.median if effect.median < 0 else effect.median - effect.low
            buy = "tunings" if 1 in (contest.tunings[solver], contest.tunings[other]) else found.buy
            shares = [None if share is None else round(share, 2) for share in astuple(found)[:3]]
            sizes = [effect.median, None if math.isnan(least) else least]
            rows.append([str(results.size), solver, other, *shares, *sizes, buy])
    caption = (
        f"Where the gap in {INDICATOR_NAMES[analysis.primary]} between two solvers varies, as shares of its "
        "variance; a dash means that the study cannot tell. Least detectable is the smallest difference that "
        "would have been significant. Buy names what, if doubled, would most sharpen a verdict on instances "
        "like these: tunings (tune.repeats), instances (instances.test) or seeds (compare.runs)."
    )
    header = [
        "Size",
        "Solver",
        "Other",
        "Tunings",
        "Instances",
        "Seeds",
        "Difference",
        "Least detectable",
        "Buy",
    ]
    return Table("variation", caption, header, rows, keys=1, folded=True, stub=3)


def hypervolume_table(analysis: Analysis) -> Table:
    """Each instance's reference point, and the mean plain hypervolume up to it."""
    rows: list[list[Cell]] = []
    for results in analysis.sizes if HYPERVOLUME in analysis.indicators else ():
        for name, contest in results.instances.items():
            completed = _completed(contest)
            if reference := next((run.pooled for run in contest.runs if run.pooled), None):
                point = ", ".join(
                    f"{x + 0:.10g}" for x in reference.point * signs_of(analysis.data)[: len(reference.point)]
                )
                volumes = ([run.hypervolume for run in completed.get(s, [])] for s in analysis.data.solvers)
                rows.append([str(results.size), name, point, *map(_mean, volumes)])
    caption = "Mean plain hypervolume, in the objectives' own units; here higher is better."
    header = ["Size", "Instance", "Reference point", *analysis.data.solvers]
    return Table("hypervolume", caption, header, rows, keys=1, folded=True)


def budget_table(analysis: Analysis) -> Table:
    """At each checkpoint, the leading solver against its closest rival."""
    rows = []
    for results in analysis.sizes:
        for indicator, checkpoints in results.by_budget.items():
            for fraction, duels in checkpoints.items():
                leader = front_runner(duels)
                others = [solver for solver in duels.mean_ranks if solver != leader]
                rival = max(others, key=lambda other: duels.corrected[leader, other][0])
                place = [str(results.size), INDICATOR_NAMES[indicator], percent(fraction)]
                pair = results.overall.pair(duels, indicator, leader, rival)
                rows.append([*place, *_pair_cells(pair, leader, rival)])
    caption = "At each checkpoint, the leading solver against the rival that it is least sure to beat."
    header = ["Size", "Indicator", "Budget", *_PAIR_HEADER]
    return Table("budgets", caption, header, rows, keys=2, folded=True, stub=3)


def front_runner(duels: Duels) -> str:
    """The winner, or else the solver with the best mean rank."""
    return duels.winner or next(iter(duels.mean_ranks))


def brief(error: str, limit: int = 300) -> str:
    """An error on one line. A long one keeps its start and its end, where a traceback has the cause."""
    text = " ".join(error.split())
    return text if len(text) <= limit else f"{text[: limit // 3]} ... {text[-2 * limit // 3 :]}"


def _pair_rows(analysis: Analysis, contest: Contest) -> Iterator[list[Cell]]:
    for indicator, comparison in analysis.comparisons(contest).items():
        for solver, other in combinations(comparison.mean_ranks, 2):
            yield [INDICATOR_NAMES[indicator], *_pair_cells(comparison.pairs[solver, other], solver, other)]


def _pair_cells(pair: Pair, solver: str, other: str) -> list[Cell]:
    effect = pair.effect
    return [
        solver,
        verdict_mark(pair),
        other,
        p_value_cell(pair.p_value),
        effect.median,
        effect.low,
        effect.high,
        effect.wins,
    ]


def _versus(comparison: Comparison | None, solver: str, other: str) -> Cell:
    if solver == other:
        return ""
    pair = comparison.pairs.get((solver, other)) if comparison else None
    return verdict_mark(pair) if pair else None


def verdict_mark(pair: Pair) -> Mark:
    """A verdict as a table's cell."""
    text, latex = SYMBOLS[pair.verdict]
    return Mark(pair.verdict, text, f"${latex}$", pair.verdict)


def _summary(contest: Contest, solver: str, indicator: str) -> list[Cell]:
    if solver not in contest.matched:
        return [None, None]
    values = contest.values(solver, indicator)
    deviation = float((values - values[0]).std(ddof=1)) if len(values) > 1 else None
    return [contest.mean(solver, indicator), deviation]


def _leaders(comparison: Comparison | None) -> str | None:
    if comparison is None:
        return None
    if comparison.too_few:
        return "too few runs to tell"
    return "all" if len(comparison.leaders) == len(comparison.mean_ranks) else ", ".join(comparison.leaders)


def _completed(contest: Contest) -> dict[str, list[ScoredRun]]:
    return group_by((run for run in contest.runs if not run.failed), lambda run: run.record.solver)


def _mean(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return float(np.mean(known)) if known else None
