"""The table that papers print: problems by solvers, with medians and tests against a control."""

import math
from collections import Counter

from studies.analysis.medians import Entry, entries
from studies.analysis.verdicts import Analysis
from studies.model.indicators import INDICATOR_NAMES
from studies.report.comparison_tables import SYMBOLS
from studies.report.table import Cell, Mark, Table
from studies.report.wording import capitalised, direction

_ORDER = ("better", "tie", "worse")


def problem_table(analysis: Analysis, indicator: str, *, folded: bool) -> Table:
    """One indicator's medians, with the totals of the verdicts in the last row."""
    data, problems = analysis.data, [row for row in entries(analysis, indicator) if row]
    keys = ["Size", "Problem"] if len(analysis.sizes) > 1 else ["Problem"]
    rows: list[list[Cell]] = []
    for row in problems:
        digits = _digits({entry.median for entry in row})
        cells = {entry.solver: _cell(entry, digits) for entry in row}
        rows.append([*[str(row[0].size), row[0].instance][-len(keys) :], *map(cells.get, data.solvers)])
    totals = Counter((entry.solver, entry.versus) for row in problems for entry in row)
    if rows and len(data.solvers) > 1:
        tallies = ("/".join(str(totals[solver, verdict]) for verdict in _ORDER) for solver in data.solvers)
        texts = (
            "control" if s == data.the_control else text
            for s, text in zip(data.solvers, tallies, strict=True)
        )
        label = Mark("Total +/=/−", "Total +/=/−", "Total $+/{=}/-$", "text")
        rows.append([*[""] * (len(keys) - 1), label, *(Mark(text, text, text, "number") for text in texts)])
    caption = (
        f"{capitalised(INDICATOR_NAMES[indicator])} on each problem, as median (interquartile range); "
        f"{direction(data)}. The best median is bold."
    )
    if len(data.solvers) > 1:
        caption += (
            f" Against {data.the_control}, + is significantly better, − significantly worse, and = no clear "
            f"difference, at the level {data.significance:g} with Holm's correction for all pairs on that "
            "problem."
        )
    if any(entry.failed for row in problems for entry in row):
        caption += " A failed run counts as infinitely bad."
    return Table(
        f"problems-{indicator}",
        caption,
        [*keys, *data.solvers],
        rows,
        keys=len(keys) - 1,
        folded=folded,
        has_total=len(data.solvers) > 1,
    )


def _digits(medians: set[float]) -> int:
    """Four, or as many as it takes to tell the medians of a row apart."""
    return next(
        (n for n in range(4, 13) if len({_written(median, n) for median in medians}) == len(medians)), 4
    )


def _cell(entry: Entry, digits: int) -> Mark:
    median, iqr = _written(entry.median, digits), _written(entry.iqr, 2)
    mark, latex_mark = SYMBOLS[entry.versus] if entry.versus else ("", "")
    text = f"{median} ({iqr}) {mark}".rstrip()
    latex = f"{median} ({iqr})".replace("∞", r"$\infty$").replace("-", "$-$")
    latex = (rf"\textbf{{{latex}}}" if entry.best else latex) + (f"~${latex_mark}$" if mark else "")
    return Mark(text, text, latex, "number best" if entry.best else "number")


def _written(number: float, digits: int) -> str:
    """A whole number in full, so that a raw cost stays exact, and any other as papers write it."""
    if math.isinf(number):
        return "∞" if number > 0 else "-∞"
    if float(2 * number).is_integer() and abs(number) < 1e12:
        return f"{number:.1f}".removesuffix(".0")
    return f"{number:.{digits - 1}e}"
