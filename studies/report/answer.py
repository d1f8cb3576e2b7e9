"""The answer for people: one sentence, the table of standings, and the tuned values."""

import math
from collections import Counter
from collections.abc import Sequence

from studies.analysis.answer import BEHIND, BEST, EQUIVALENT, UNDECIDED, Place, SizeAnswer
from studies.analysis.records import ReportData
from studies.analysis.verdicts import Analysis
from studies.model.configs import spelt_out
from studies.model.grouping import group_by
from studies.model.indicators import INDICATOR_NAMES, VALUE
from studies.report.table import Cell, Mark, Table, cell_text
from studies.report.text import latex_number
from studies.report.wording import at_sizes, counted, listed, size_name, size_word

_MOST_CLAUSES, _MOST_NAMED = 3, 4
_MOST_TUNED_COLUMNS, _MOST_PARAMETERS = 8, 10


def measure(analysis: Analysis) -> str:
    """What the answer goes by."""
    return analysis.data.objectives[0] if analysis.primary == VALUE else INDICATOR_NAMES[analysis.primary]


def headline(analysis: Analysis) -> str:
    """The answer in one sentence."""
    data, answers = analysis.data, analysis.answer
    if not any(answer.duels for answer in answers):
        return _no_contest(analysis)
    alike = group_by(answers, lambda answer: _outcome(answer, data))
    is_open = not any(answer.having(BEST, EQUIVALENT) for answer in answers)
    if len(alike) > (1 if is_open else _MOST_CLAUSES):
        return f"By {measure(analysis)}, {_tally(answers, data)}."
    clauses = [
        outcome + at_sizes([answer.size for answer in own], data) + _lead(own)
        for outcome, own in sorted(alike.items(), key=lambda item: not item[1][0].having(BEST))
    ]
    return f"By {measure(analysis)}, {'; '.join(clauses)}."


def standings_table(analysis: Analysis) -> Table:
    """Size by solver. Whichever there are more of runs down the page."""
    data, answers = analysis.data, [answer for answer in analysis.answer if answer.duels]
    cells = {(place.solver, place.size): place for answer in answers for place in answer.places}
    ranks = {s: sum([place.solver for place in a.places].index(s) for a in answers) for s in data.solvers}
    solvers, sizes = sorted(data.solvers, key=ranks.__getitem__), [answer.size for answer in answers]
    timed = {size for size in sizes if "evaluations" in data.budgets.get(size, {})}
    grid: list[list[Cell]] = [[_cell(cells[s, size], size in timed) for size in sizes] for s in solvers]
    header, names = ["Solver", *(size_name(size, data) for size in sizes)], solvers
    if len(sizes) > len(solvers):
        header, names, grid = ["Size", *solvers], header[1:], [list(row) for row in zip(*grid, strict=True)]
    caption = (
        f"The numbers are the gap to the leader in {measure(analysis)}, with intervals that hold "
        f"together with {100 - 100 * data.significance:.10g}% confidence."
    )
    shown = {place.standing for place in cells.values()}
    caption += f" Equivalent means within {data.margin or 0:g} of the leader." * (EQUIVALENT in shown)
    caption += " A solver is behind once it is shown to trail any other." * any(
        place.standing == BEHIND and (place.low or 0) <= 0 for place in cells.values()
    )
    caption += " Undecided means that these runs cannot tell." * (UNDECIDED in shown)
    caption += " The time is the mean CPU time of a run." * any(
        place.size in timed and place.cpu_seconds is not None for place in cells.values()
    )
    rows = [[name, *row] for name, row in zip(names, grid, strict=True)] if answers else []
    return Table("standings", caption, header, rows, size_word=size_word(data))


def tuned_table(analysis: Analysis) -> Table:
    """The most important tuned values. Of many solvers, those of the best placed at each size."""
    data, tuned = analysis.data, []
    configs = {(config.solver, config.size): config for config in data.configs}
    for answer in analysis.answer:
        places = ((place.solver, answer.size) for place in answer.places)
        tuned.append([configs[place] for place in places if data.tuned.get(place) and place in configs])
    if sum(map(len, tuned)) > _MOST_TUNED_COLUMNS:
        tuned = [own[:1] for own in tuned]
    shown = [
        c for own in tuned for c in own if c.provenance.get("config_from") not in {o.solver for o in own}
    ]
    chosen = [config for own in group_by(shown, lambda config: config.solver).values() for config in own]
    results = [own.best for c in chosen if (own := data.tunings.get((c.solver, c.size)))]
    names = dict.fromkeys(name for config in chosen for name in config.parameters)
    ranked = sorted(names, key=lambda name: -max((r.importance.get(name, -1) for r in results), default=0))
    rows: list[list[Cell]] = [
        [name, *(_rounded(spelt_out(config.parameters).get(name)) for config in chosen)]
        for name in ranked[:_MOST_PARAMETERS]
    ]
    header = [c.solver + f", {size_name(c.size, data)}" * (len(analysis.sizes) > 1) for c in chosen]
    caption = "Tuned values, the most important first. configs.json has them all, in full."
    return Table("tuned_values", caption, ["Parameter", *header], rows)


def _outcome(answer: SizeAnswer, data: ReportData) -> str:
    contest, leader = answer.results.overall, answer.leader
    if answer.duels is None:
        return "too few runs are complete for a comparison"
    if answer.duels.too_few:
        return "there are too few runs to ever show a difference"
    is_tuned_once, others = 1 in contest.tunings.values(), [s for s in contest.matched if s != leader]
    subject = f"the configuration of {leader}" if is_tuned_once else leader
    if answer.having(BEST):
        return (
            f"{subject} beats {others[0]}" if len(others) == 1 and not is_tuned_once else f"{subject} is best"
        )
    top, equivalent = answer.having(UNDECIDED, EQUIVALENT), answer.having(EQUIVALENT)
    if len(top) == 1:
        rest = (
            "the solvers that have enough runs" if contest.left_out else "without a clear gap to all others"
        )
        return f"{subject} leads {rest}"
    if not top:
        return "every solver trails another"
    named = listed(s for s in data.solvers if s in top) if len(top) <= _MOST_NAMED else f"{len(top)} solvers"
    named = f"the configurations of {named}" if is_tuned_once else named
    if top == equivalent:
        return f"{named} are equivalent" + " and lead the rest" * bool(answer.having(BEHIND))
    if answer.having(BEHIND):
        rest = listed(top[1:]) if len(top) <= _MOST_NAMED else f"{len(top) - 1} others"
        return f"{subject} leads, with no clear difference from {rest}"
    return f"there is no clear difference between {named}"


def _lead(answers: Sequence[SizeAnswer]) -> str:
    """By how much the best is ahead of the closest other."""
    if not answers[0].having(BEST):
        return ""
    gaps = sorted(min(place.gap or 0 for place in answer.places[1:]) for answer in answers)
    if math.isinf(gaps[-1]):
        return ""
    amount = " to ".join(dict.fromkeys(cell_text(float(f"{gap:.2g}")) for gap in (gaps[0], gaps[-1])))
    return f", by {amount}" if len(answers[0].places) == 2 else f", {amount} ahead of the next solver"


def _tally(answers: Sequence[SizeAnswer], data: ReportData) -> str:
    wins = Counter(answer.leader for answer in answers if answer.having(BEST)).most_common()
    word = size_word(data)
    whole, at = counted(len(answers), word), "at" if word == "size" else "in"
    if not wins:
        return f"no solver is shown to be best {at} any of the {whole}"
    first, rest = wins[0], [f"{solver} {at} {count}" for solver, count in wins[1:]]
    text = listed([f"{first[0]} is best {at} {first[1]} of the {whole}", *rest])
    left = len(answers) - sum(count for _, count in wins)
    return text + f"; {at} {left}, no solver is shown to be best" * bool(left)


def _no_contest(analysis: Analysis) -> str:
    data, contests = analysis.data, [results.overall for results in analysis.sizes if results.overall.matched]
    if not contests:
        return "There is no verdict, for want of runs that the solvers have in common."
    solvers = list(dict.fromkeys(solver for contest in contests for solver in contest.matched))
    cause = (
        f"{solvers[0]} is the only solver" if len(data.solvers) == 1 else f"only {solvers[0]} has enough runs"
    )
    if len(solvers) > 1:
        return f"There is no verdict, as no {size_word(data)} has enough runs of two solvers."
    known = any(scale.front for scale in data.scales.values())
    against = (
        "" if analysis.primary == VALUE else " to the reference front" if known else " to its own best points"
    )
    means = [
        f"{mean:.4g}{at_sizes([contest.runs[0].record.size], data)}"
        for contest in contests
        if (mean := contest.mean(solvers[0], analysis.primary)) is not None
    ]
    quality = f" Its mean {measure(analysis)}{against} is {listed(means)}." if means else ""
    return f"There is no verdict, as {cause}.{quality}"


def _cell(place: Place, is_timed: bool) -> Mark:
    text = latex = place.standing
    if place.gap is None or place.low is None or place.high is None:
        text = latex = "too few runs"
    elif place.solver == place.leader:
        text = latex = text + " (leader)" * (place.standing != BEST)
    else:
        numbers = _alike(place.gap, place.low, place.high)
        text += " {} ({} to {})".format(*numbers)
        latex += " {} ({} to {})".format(*map(latex_number, numbers))
    if is_timed and place.cpu_seconds is not None:
        seconds = cell_text(float(f"{place.cpu_seconds:.2g}"))
        text, latex = f"{text}, {seconds} s", f"{latex}, {latex_number(seconds)}~s"
    return Mark(text, text, latex, f"standing {place.standing}")


def _alike(gap: float, low: float, high: float) -> list[str]:
    """To as many decimals as give the width of the interval two digits. No end is rounded to 0."""
    width = high - low if 0 < high - low < math.inf else abs(gap) or 1
    decimals = 1 - math.floor(math.log10(width)) if math.isfinite(width) else 0

    def written(number: float) -> str:
        if math.isinf(number) or not number:
            return cell_text(number + 0.0)
        if not round(number, decimals) or not -6 < decimals < 7:
            return cell_text(float(f"{number:.2g}"))
        return f"{round(number, decimals):,.{max(decimals, 0)}f}".replace("-", "−")

    return [written(number) for number in (gap, low, high)]


def _rounded(value: object) -> Cell:
    if isinstance(value, float):
        return float(f"{value:.3g}")
    return value if isinstance(value, int | None) else str(value)
