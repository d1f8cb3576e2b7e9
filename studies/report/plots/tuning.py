"""How each tuning went, and the tuned values across sizes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from studies.report.data import Size
from studies.report.plots.canvas import GREY, Palette, label, label_width, legend_height, name_rows, panels

Tunings = Mapping[str, Mapping[str, Any]]
_MOST_PARAMETERS = 12


def tuning_plot(tunings: Tunings, palette: Palette) -> Figure:
    """For the solvers tuned at one size: score against runs, tuned against default, and importance."""
    solvers = list(tunings)
    parameters = _by_importance(list(tunings.values()))
    height = max(1.7, 0.16 * len(parameters))
    figure, axes = panels(
        3, columns=3, height=height, top=legend_height(solvers) + 0.25, right=label_width(parameters)
    )
    for solver, tuned in tunings.items():
        if tuned["history"]:
            runs, scores = zip(*tuned["history"], strict=True)
            axes[0].plot(runs, scores, drawstyle="steps-post", markevery=[-1], **palette.line(solver))
    axes[0].set(title="Score while tuning", xlabel="Runs spent", ylabel="Score of the leader")
    axes[0].grid()
    _draw_gains(axes[1], tunings, palette)
    _draw_importance(axes[2], tunings, parameters, palette)
    palette.legend(figure, solvers)
    return figure


def values_plot(by_size: Mapping[Size, Tunings], palette: Palette) -> Figure:
    """A panel for each of the most important parameters, with each solver's tuned value at each size."""
    solvers = list(dict.fromkeys(solver for tunings in by_size.values() for solver in tunings))
    parameters = _by_importance([tuned for tunings in by_size.values() for tuned in tunings.values()])
    top = legend_height(solvers) + 0.25
    figure, axes = panels(len(parameters), columns=3, height=1.0, top=top, bottom=0.35, gaps=(0.75, 0.55))
    for panel, name in zip(axes, parameters, strict=True):
        series = {
            solver: [tunings.get(solver, {}).get("parameters", {}).get(name) for tunings in by_size.values()]
            for solver in solvers
        }
        _draw_values(panel, series, palette)
        panel.set_xticks(range(len(by_size)), map(label, by_size))
        panel.set(title=label(name), xlim=(-0.4, len(by_size) - 0.6))
        panel.grid(axis="y")
    palette.legend(figure, solvers)
    return figure


def _by_importance(tunings: Sequence[Mapping[str, Any]]) -> list[str]:
    names = dict.fromkeys(name for tuned in tunings for name in (*tuned["importance"], *tuned["parameters"]))
    ranked = sorted(names, key=lambda name: -max(tuned["importance"].get(name, -1) for tuned in tunings))
    return ranked[:_MOST_PARAMETERS]


def _draw_gains(panel: Axes, tunings: Tunings, palette: Palette) -> None:
    panel.axvline(0, color=GREY, linewidth=0.8)
    for row, (solver, tuned) in enumerate(tunings.items()):
        if gain := tuned["versus_default"]:
            if gain["low"] is not None:
                panel.plot([gain["low"], gain["high"]], [row, row], color=palette.colour(solver))
            panel.plot(gain["mean"], row, **palette.line(solver))
    name_rows(panel, list(tunings), labelled=False)
    panel.locator_params(axis="x", nbins=3)
    panel.spines["left"].set_visible(False)
    panel.set(title="Tuned against default", xlabel="Difference in score")


def _draw_importance(panel: Axes, tunings: Tunings, parameters: Sequence[str], palette: Palette) -> None:
    for solver, tuned in tunings.items():
        shares = [tuned["importance"].get(name, np.nan) for name in parameters]
        panel.plot(shares, range(len(parameters)), linestyle="none", clip_on=False, **palette.line(solver))
    name_rows(panel, parameters)
    panel.yaxis.tick_right()
    panel.grid(axis="y")
    panel.set(title="Importance", xlabel="Share of variation", xlim=(0, 1), xticks=[0, 0.5, 1])


def _draw_values(panel: Axes, series: Mapping[str, Sequence[Any]], palette: Palette) -> None:
    values = [value for own in series.values() for value in own if value is not None]
    levels = (
        sorted({str(value) for value in values}) if any(isinstance(v, str | bool) for v in values) else []
    )
    for solver, own in series.items():
        heights = [
            np.nan if value is None else levels.index(str(value)) if levels else value for value in own
        ]
        if not np.isnan(heights).all():
            panel.plot(heights, linewidth=0.9, **palette.line(solver))
    if levels:
        panel.set_yticks(range(len(levels)), [label(level)[:10] for level in levels])
        panel.set_ylim(-0.5, len(levels) - 0.5)
    elif all(isinstance(value, int) for value in values):
        panel.locator_params(axis="y", integer=True, min_n_ticks=1)
