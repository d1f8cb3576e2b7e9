"""Attainment surfaces of each solver on one instance, and the differences between two solvers."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon

from indicators import attained_share, attainment_surface, nondominated
from indicators.fronts import LARGEST
from studies.analysis.contests import Contest
from studies.analysis.records import ReportData
from studies.analysis.scores import signs_of
from studies.model.grouping import group_by
from studies.report.plots.canvas import GREY, WIDTH, Palette, label, panels, wrap_title

_PIXELS = 400
_STEPS = 1000  # per axis; finer steps of a staircase are invisible, and only make its file large
_SURFACES: dict[str, dict[str, Any]] = {
    "best": {"linewidth": 0.7},
    "median": {"linewidth": 1.7},
    "worst": {"linewidth": 0.8, "ls": ":"},
}
_SHADES = 5


class Plane:
    """The fronts of one instance in two of their objectives, minimised, and the window that shows them.

    An outlying point is moved to the edge of the window.
    """

    def __init__(self, contest: Contest, data: ReportData, objectives: tuple[int, int]) -> None:
        chosen = list(objectives)
        self._signs = signs_of(data)[chosen]
        self._names = [label(data.objectives[index]) for index in chosen]
        runs = [run for run in contest.runs if not run.failed]
        usual = np.concatenate([run.usual(np.asarray(run.record.points)) for run in runs])
        everything = usual if len(usual) else np.concatenate([np.asarray(run.record.points) for run in runs])
        points = everything[:, chosen].clip(-LARGEST, LARGEST) * self._signs
        self.best = nondominated(points)
        limits = points.min(axis=0), points.max(axis=0)
        outer = _window(*limits)
        self.fronts = {
            solver: [
                nondominated((np.asarray(run.record.points)[:, chosen] * self._signs).clip(*outer))
                for run in own
            ]
            for solver, own in group_by(runs, lambda run: run.record.solver).items()
        }
        points = np.concatenate([front for fronts in self.fronts.values() for front in fronts]).clip(*limits)
        self._low, self._high = _window(points.min(axis=0), points.max(axis=0))

    def surface(self, solver: str, level: str) -> np.ndarray:
        """A solver's "best", "median" or "worst" attainment surface."""
        count = len(self.fronts[solver])
        return attainment_surface(
            self.fronts[solver], {"best": 1, "median": math.ceil(count / 2), "worst": count}[level]
        )

    def staircase(self, points: np.ndarray) -> np.ndarray:
        """The x and y of a front's staircase, in the user's signs, out to the edges of the window."""
        cells = np.floor((points - self._low) / (self._high - self._low) * _STEPS)
        points = points[np.append(True, np.diff(cells, axis=0).any(axis=1))]
        xs = np.append(np.repeat(points[:, 0], 2), self._high[0])
        ys = np.append(self._high[1], np.repeat(points[:, 1], 2))
        return np.array([xs, ys]) * self._signs[:, None]

    def share(self, solver: str) -> np.ndarray:
        """The share of a solver's runs that attain each pixel of the window."""
        centres = self._low + (np.arange(_PIXELS)[:, None] + 0.5) / _PIXELS * (self._high - self._low)
        return attained_share(self.fronts[solver], *centres.T)

    def show_image(self, panel: Axes, image: np.ndarray) -> None:
        """Fill the window with pixels that are laid out as in `share`."""
        (left, bottom), (right, top) = self._low * self._signs, self._high * self._signs
        panel.imshow(
            image, extent=(left, right, bottom, top), origin="lower", aspect="auto", interpolation="none"
        )

    def frame(self, panel: Axes, title: str, *, leftmost: bool) -> None:
        """Set a panel's window and labels."""
        xlim, ylim = np.sort(np.array([self._low, self._high]) * self._signs, axis=0).T
        panel.set(xlim=tuple(xlim), ylim=tuple(ylim), title=title, xlabel=self._names[0])
        wrap_title(panel)
        panel.set_ylabel(self._names[1] if leftmost else "")
        panel.tick_params(labelleft=leftmost)
        panel.locator_params(axis="x", nbins=3)
        panel.yaxis.get_offset_text().set(visible=leftmost, horizontalalignment="right", x=-0.1)


def _window(low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    span = np.where(high - low > 1e-9 * np.abs(high), high - low, np.maximum(1.0, 0.1 * np.abs(high)))
    return low - 0.04 * span, high + 0.06 * span


def planes_of(contest: Contest, data: ReportData) -> list[Plane]:
    """One plane for two objectives; for three, the projection on each pair."""
    return [Plane(contest, data, pair) for pair in combinations(range(contest.objectives), 2)]


def attainment_plot(
    make_planes: Callable[[], list[Plane]], solvers: Sequence[str], palette: Palette
) -> Figure:
    """A panel for each solver with its best, median and worst surface, before the best known front."""
    planes = make_planes()
    figure, cells = _grid(planes, len(solvers), top=0.65)
    for plane, index, panel, leftmost in cells:
        solver = solvers[index]
        stairs = {level: plane.staircase(plane.surface(solver, level)) for level in _SURFACES}
        band = np.hstack([stairs["best"], stairs["worst"][:, ::-1]])
        # `fill` would walk every step in Python to find limits, which the frame sets anyway.
        panel.add_artist(Polygon(band.T, color=palette.colour(solver), alpha=0.13, linewidth=0))
        panel.plot(*plane.staircase(plane.best), color="#b6bcc6", linewidth=1.6)
        for level, style in _SURFACES.items():
            panel.plot(*stairs[level], color=palette.colour(solver), **style)
        plane.frame(panel, palette.name(solver), leftmost=leftmost)
    handles = [Line2D([], [], color="black", **style) for style in _SURFACES.values()]
    handles.append(Line2D([], [], color="#b6bcc6", linewidth=1.6))
    figure.legend(handles, [*_SURFACES, "best of all runs"], loc="upper center", ncols=4, columnspacing=1)
    return figure


def difference_plot(
    make_planes: Callable[[], list[Plane]], pairs: Sequence[tuple[str, str]], palette: Palette
) -> Figure:
    """A panel for each pair, shaded in the colour of the solver that attains a point more often."""
    planes = make_planes()
    figure, cells = _grid(planes, len(pairs), top=0.55)
    solvers = {solver for pair in pairs for solver in pair}
    shares = {(plane, solver): plane.share(solver) for plane in planes for solver in solvers}
    for plane, index, panel, leftmost in cells:
        pair = pairs[index]
        lead = shares[plane, pair[0]] - shares[plane, pair[1]]
        shade = np.sign(lead) * np.ceil(np.abs(lead) * _SHADES - 1e-9)
        plane.show_image(panel, _shades(*palette.contrast(*pair))[shade.astype(int) + _SHADES])
        plane.frame(panel, "", leftmost=leftmost)
        swatches = [Patch(color=colour) for colour in palette.contrast(*pair)]
        placing: dict[str, Any] = {
            "loc": "lower center",
            "bbox_to_anchor": (0.5, 1.0),
            "borderaxespad": 0,
            "borderpad": 0.1,
        }
        panel.legend(
            swatches, map(palette.name, pair), handlelength=1, labelspacing=0.15, fontsize=7.5, **placing
        )
    steps = [Patch(color=GREY, alpha=step / _SHADES, linewidth=0) for step in range(1, _SHADES + 1)]
    names = [f"{step / _SHADES:.0%}" for step in range(1, _SHADES + 1)]
    names[0] = f"lead of up to {names[0]}"
    spacing = {"columnspacing": 0.6, "handlelength": 1, "handletextpad": 0.3, "borderaxespad": 0}
    figure.legend(steps, names, loc="upper center", ncols=_SHADES, **spacing)
    return figure


def _shades(first: str, second: str) -> np.ndarray:
    """RGB bytes from the second colour through white to the first."""
    strength = np.linspace(-1, 1, 2 * _SHADES + 1)[:, None]
    colours = np.where(strength > 0, to_rgb(first), to_rgb(second))
    return np.round(255 * (1 - np.abs(strength) * (1 - colours))).astype(np.uint8)


def _grid(
    planes: Sequence[Plane], count: int, top: float
) -> tuple[Figure, list[tuple[Plane, int, Axes, bool]]]:
    """`count` panels for each plane, each with its plane, its index and whether it shows the y axis."""
    if len(planes) > 1:
        figure, axes = panels(
            count * len(planes), columns=len(planes), height=1.5, top=top, gaps=(0.75, 0.85)
        )
        return figure, [
            (planes[n % len(planes)], n // len(planes), panel, True) for n, panel in enumerate(axes)
        ]
    columns = 2 if count == 4 else min(count, 3)
    height, width = (1.9 if columns == 3 else 2.4), (WIDTH if count > 1 else 4.2)
    figure, axes = panels(count, columns=columns, height=height, top=top, gaps=(0.25, 0.85), width=width)
    return figure, [(planes[0], index, panel, index % columns == 0) for index, panel in enumerate(axes)]
