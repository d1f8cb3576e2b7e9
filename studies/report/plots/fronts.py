"""The front of each solver's median run, against the true front."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from indicators.fronts import LARGEST
from studies.analysis.contests import Contest
from studies.analysis.records import ReportData
from studies.report.plots.canvas import Palette, draw_parallel, label, panels, parallel_axes, wrap_title

_TRUE_COLOUR = "#b6bcc6"
_MOST_POINTS, _MOST_LINES = 1000, 200


def front_plot(
    contest: Contest,
    indicator: str,
    known: Sequence[Sequence[float]] | None,
    data: ReportData,
    palette: Palette,
) -> Figure:
    """A panel for each solver: points for two or three objectives, and parallel coordinates for more."""
    count = contest.objectives
    most = _MOST_POINTS if count <= 3 else _MOST_LINES
    fronts = {}
    for solver, runs in contest.completed.items():
        if runs:
            median = sorted(runs, key=lambda run: run.value(indicator))[(len(runs) - 1) // 2]
            fronts[solver] = _thinned(median.usual(np.asarray(median.record.points)), most)
    true = _thinned(np.array(known or (), dtype=float).reshape(-1, count), most)
    everything, names = np.vstack([true, *fronts.values()]), [label(name) for name in data.objectives[:count]]
    everything = everything.clip(-LARGEST, LARGEST) if len(everything) else np.zeros((1, count))
    if count > 3:
        figure, axes = panels(
            len(fronts), columns=1, height=1.1, left=0.45, right=0.45, top=0.45, gaps=(0, 0.9)
        )
    else:
        columns = 2 if len(fronts) in (1, 2, 4) else 3
        margins: dict[str, Any] = {"left": 0.35, "right": 0.15, "bottom": 0.25} if count == 3 else {}
        figure, axes = panels(
            len(fronts), columns=columns, height=1.8, top=0.45, gaps=(0.35, 0.8), solid=count == 3, **margins
        )
    for index, (panel, (solver, front)) in enumerate(zip(axes, fronts.items(), strict=True)):
        if count > 3:
            _draw_lines(panel, front, true, everything, names, palette.colour(solver))
        else:
            _draw_points(panel, front, true, everything, names, palette.colour(solver))
            if count == 2 and index % columns:
                panel.set_ylabel("")
                panel.tick_params(labelleft=False)
        panel.set_title(palette.name(solver), pad=16 if count > 3 else 4)
        wrap_title(panel)
    return figure


def _thinned(points: np.ndarray, most: int) -> np.ndarray:
    return points[:: -(-len(points) // most) or 1]


def _draw_points(
    panel: Any, front: np.ndarray, true: np.ndarray, everything: np.ndarray, names: list[str], colour: str
) -> None:
    panel.plot(*true.T, ".", color=_TRUE_COLOUR, markersize=2.5)
    panel.plot(*front.T, "o", color=colour, markersize=2.8, markeredgewidth=0)
    for letter, name, values in zip("xyz", names, everything.T, strict=False):
        margin = 0.05 * (np.ptp(values) or max(abs(values[0]), 1))
        panel.set(**{f"{letter}label": name, f"{letter}lim": (values.min() - margin, values.max() + margin)})


def _draw_lines(
    panel: Axes, front: np.ndarray, true: np.ndarray, everything: np.ndarray, names: list[str], colour: str
) -> None:
    low, high = everything.min(axis=0), everything.max(axis=0)
    span = np.where(high > low, high - low, 1)
    draw_parallel(panel, (true - low) / span, color=_TRUE_COLOUR, alpha=0.6)
    draw_parallel(panel, (front - low) / span, color=colour, alpha=0.45)
    parallel_axes(panel, names, [{0: f"{a:.3g}", 1: f"{b:.3g}"} for a, b in zip(low, high, strict=True)])
