"""Critical-difference diagrams and box plots of the indicators at one size."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats
from matplotlib.figure import Figure

from indicators import Comparison
from studies.analysis.contests import Contest
from studies.model.indicators import INDICATOR_NAMES
from studies.report.plots.canvas import (
    GREY,
    WIDTH,
    Palette,
    fit_scale,
    label,
    label_width,
    name_rows,
    panels,
    wrap_title,
)
from studies.report.wording import capitalised

_BAR_STEP, _ROW_STEP, _RANK_STEP, _HEAD = 0.08, 0.16, 0.2, 0.4  # inches


def rank_diagram(comparisons: Mapping[str, Comparison], palette: Palette) -> Figure:
    """For each indicator, the solvers on an axis of mean rank, with bars joining those not told apart."""
    solvers = list(next(iter(comparisons.values())).mean_ranks)
    bars = max(len(tied_groups(comparison)) for comparison in comparisons.values())
    height = _HEAD + _BAR_STEP * bars + _ROW_STEP * (math.ceil(len(solvers) / 2) + 0.6)
    side = label_width(solvers) + 0.7
    figure, axes = panels(
        len(comparisons),
        columns=1,
        height=height,
        left=side,
        right=side,
        top=0.05,
        bottom=0.05,
        gaps=(0, 0.08),
        width=max(WIDTH, 2 * side + _RANK_STEP * len(solvers)),
    )
    for panel, (indicator, comparison) in zip(axes, comparisons.items(), strict=True):
        panel.set(xlim=(1, len(solvers)), ylim=(height - _HEAD, -_HEAD))
        panel.set_axis_off()
        title = f"Mean rank by {INDICATOR_NAMES[indicator]}"
        panel.text((1 + len(solvers)) / 2, -0.25, title, ha="center", fontsize=8.5)
        _draw_ranks(panel, comparison, palette, _BAR_STEP * bars)
    return figure


def tied_groups(comparison: Comparison) -> list[list[str]]:
    """The longest stretches of the ranking within which no pair differs significantly."""
    order = list(comparison.mean_ranks)
    groups, covered = [], 0
    for start in range(len(order)):
        stop = start + 1
        while stop < len(order) and _all_tied(comparison, order[start : stop + 1]):
            stop += 1
        if stop > max(covered, start + 1):
            groups.append(order[start:stop])
            covered = stop
    return groups


def box_plots(subjects: Sequence[tuple[str, Contest, str]], palette: Palette) -> Figure:
    """A panel for each title, contest and indicator, with the spread over each solver's completed runs."""
    solvers = list(
        dict.fromkeys(s for _, contest, _ in subjects for s, runs in contest.completed.items() if runs)
    )
    columns = 2 if len(subjects) in (1, 2, 4) or label_width(solvers) > 1.5 else 3
    figure, axes = panels(
        len(subjects),
        columns=columns,
        height=0.25 + 0.25 * len(solvers),
        left=label_width(solvers),
        right=0.3,
        gaps=(0.4, 0.75),
        top=0.45,
        bottom=0.4,
    )
    for index, (panel, (title, contest, indicator)) in enumerate(zip(axes, subjects, strict=True)):
        samples = {
            solver: contest.values(solver, indicator) for solver in solvers if contest.completed.get(solver)
        }
        medians, values = (
            [np.median(sample) for sample in samples.values()],
            np.concatenate(list(samples.values())),
        )
        if max(max(medians), values.max() / 50) > 20 * min(medians) and values.min() >= 0:
            fit_scale(panel.xaxis, values)
        else:
            panel.locator_params(axis="x", nbins=3)
        for solver, sample in samples.items():
            _draw_box(panel, solvers.index(solver), sample, palette.colour(solver))
        name_rows(panel, [palette.name(solver) for solver in solvers], labelled=index % columns == 0)
        panel.set_title(capitalised(title) if title == INDICATOR_NAMES[indicator] else label(title))
        wrap_title(panel)
    return figure


def _all_tied(comparison: Comparison, solvers: Sequence[str]) -> bool:
    return all(comparison.pairs[pair].verdict == "tie" for pair in combinations(solvers, 2))


def _draw_ranks(panel: Axes, comparison: Comparison, palette: Palette, bar_room: float) -> None:
    ranks = comparison.mean_ranks
    count = len(ranks)
    panel.plot(range(1, count + 1), [0] * count, color=GREY, linewidth=0.8, marker=2, clip_on=False)
    for tick in range(1, count + 1):
        panel.text(tick, -0.09, str(tick), ha="center", color=GREY)
    for index, (solver, rank) in enumerate(ranks.items()):
        on_left = index < count / 2
        depth = bar_room + _ROW_STEP * (1 + (index if on_left else count - 1 - index))
        overhang = 0.03 * (count - 1)
        edge, outward = (1 - overhang, -1) if on_left else (count + overhang, 1)
        panel.plot(
            [rank, rank, edge], [0, depth, depth], markevery=[0], clip_on=False, **palette.line(solver)
        )
        text = f"{palette.name(solver)} ({rank:.2f})"
        panel.text(edge + outward * overhang / 3, depth, text, ha="right" if on_left else "left", va="center")
    for index, group in enumerate(tied_groups(comparison)):
        ends = [ranks[group[0]], ranks[group[-1]]]
        panel.plot(ends, [0.03 + _BAR_STEP * (index + 1)] * 2, "-s", color="black", lw=3, ms=2, clip_on=False)


def _draw_box(panel: Axes, row: int, sample: np.ndarray, colour: str) -> None:
    (box,) = boxplot_stats(sample)
    whiskers = [box["whislo"], box["q1"], np.nan, box["q3"], box["whishi"]]
    panel.plot(whiskers, [row] * 5, color=colour, linewidth=0.9)
    corners = [box["q1"], box["q3"], box["q3"], box["q1"]], row + np.array([-0.3, -0.3, 0.3, 0.3])
    panel.fill(*corners, facecolor=(colour, 0.3), edgecolor=colour, linewidth=0.9)
    panel.plot([box["med"]] * 2, [row - 0.3, row + 0.3], color=colour, linewidth=2, solid_capstyle="butt")
    if len(box["fliers"]):
        panel.plot(box["fliers"], [row] * len(box["fliers"]), ".", color=colour, markersize=3)
