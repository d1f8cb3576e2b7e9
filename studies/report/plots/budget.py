"""How quality and the winner depend on the budget."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from indicators.duels import Duels
from studies.analysis.contests import Contest
from studies.analysis.progress import progress_curve, target_shares
from studies.analysis.sizes import SizeResults
from studies.model.indicators import INDICATOR_NAMES
from studies.report.comparison_tables import front_runner
from studies.report.plots.canvas import GREY, Palette, fit_scale, label, label_width, legend_height, panels
from studies.report.wording import capitalised, percent


def progress_plot(contest: Contest, indicator: str, palette: Palette, clock: str = "CPU seconds") -> Figure:
    """An indicator's quartiles at each checkpoint, against CPU time and evaluations where known."""
    curves = {
        solver: progress_curve(contest, solver, indicator)
        for solver, runs in contest.completed.items()
        if runs
    }
    everything, longest = np.concatenate(list(curves.values())), max(curves.values(), key=len)
    measures = [(c, name) for c, name in ((1, clock), (0, "Evaluations")) if np.isfinite(longest[:, c]).all()]
    figure, axes = panels(
        len(measures) or 1, columns=len(measures) or 1, height=2.0, top=legend_height(list(curves)) + 0.2
    )
    for panel, (column, name) in zip(axes, measures or [(2, "Share of the budget")], strict=True):
        fit_scale(panel.xaxis, everything[np.isfinite(everything[:, column]), column])
        fit_scale(panel.yaxis, everything[:, 3:].ravel())
        for solver, curve in curves.items():
            spent, (low, median, high) = curve[:, column], curve[:, 3:].T
            panel.fill_between(spent, low, high, color=palette.colour(solver), alpha=0.18, linewidth=0)
            panel.plot(spent, median, **palette.line(solver))
        panel.set_xlabel(name)
        panel.grid()
        if panel is not axes[0]:
            panel.set_ylim(axes[0].get_ylim())
            panel.tick_params(labelleft=False)
    axes[0].set_ylabel(capitalised(INDICATOR_NAMES[indicator]))
    palette.legend(figure, list(curves))
    return figure


def target_plot(contest: Contest, indicator: str, palette: Palette) -> Figure:
    """The share of all pairs of a run and a target that were reached, against the share of the budget."""
    shares = target_shares(contest, indicator)
    figure, (panel,) = panels(1, columns=1, height=2.0, top=legend_height(list(shares)) + 0.1)
    for solver, own in shares.items():
        panel.plot(
            list(own), list(own.values()), drawstyle="steps-post", clip_on=False, **palette.line(solver)
        )
    fractions = sorted({fraction for own in shares.values() for fraction in own})
    panel.set(xscale="log", ylim=(0, 1), xlabel="Share of the budget", ylabel="Share of targets reached")
    panel.set_xticks(fractions, map(percent, fractions))
    panel.minorticks_off()
    panel.grid()
    palette.legend(figure, list(shares))
    return figure


def winner_map(sizes: Sequence[SizeResults], names: Sequence[str], palette: Palette) -> Figure:
    """For each size and share of the budget, the winner; or, pale, a leader that is not significant."""
    indicators = list(sizes[0].by_budget)
    fractions = sorted({fraction for results in sizes for fraction in results.by_budget[indicators[0]]})
    figure, axes = panels(
        len(indicators),
        columns=1,
        height=0.38 * len(sizes),
        left=label_width(names),
        right=0.1,
        gaps=(0, 0.55),
        width=max(7.0, label_width(names) + 0.75 * len(fractions)),
    )
    for panel, indicator in zip(axes, indicators, strict=True):
        for row, results in enumerate(sizes):
            for fraction, duels in results.by_budget[indicator].items():
                _draw_cell(panel, fractions.index(fraction), row, duels, palette)
        panel.set_xticks(range(len(fractions)), map(percent, fractions))
        panel.set_yticks(range(len(sizes)), map(label, names))
        panel.set(xlim=(-0.5, len(fractions) - 0.5), ylim=(len(sizes) - 0.5, -0.5), frame_on=False)
        panel.set_title(capitalised(INDICATOR_NAMES[indicator]))
        panel.tick_params(length=0)
    axes[-1].set_xlabel("Share of the budget")
    return figure


def _draw_cell(panel: Axes, column: int, row: int, duels: Duels, palette: Palette) -> None:
    leader = front_runner(duels)
    text, colour, opacity = palette.name(leader), palette.colour(leader), 1.0
    if duels.winner is None:
        first, second, *_ = duels.mean_ranks.values()
        text, colour, opacity = (f"({text})", colour, 0.16) if first < second else ("level", GREY, 0.1)
    dark = opacity == 1 and np.dot(to_rgb(colour), (0.3, 0.59, 0.11)) < 0.55
    panel.add_artist(
        Rectangle((column - 0.48, row - 0.45), 0.96, 0.9, color=colour, alpha=opacity, linewidth=0)
    )
    lines = textwrap.fill(text, 12, max_lines=3, placeholder="…")
    panel.text(column, row, lines, ha="center", va="center", fontsize=6.5, color="white" if dark else "black")
