"""What all figures share: style, solver colours, layout and file formats.

Margins are fixed in inches. Matplotlib's automatic layouts would double the cost of a figure.
"""

import io
import logging
import math
import textwrap
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import takewhile
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullLocator

# Okabe and Ito's colour-blind-safe palette, continued with Paul Tol's "muted" one.
COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000"),
    *("#882255", "#999933", "#332288", "#44AA99", "#AA4499"),
)
_MARKERS = "osD^vPX<>*h"
GREY = "#6b7280"
WIDTH = 7.0
_DPI = 200
_LETTER_WIDTH = 0.068  # inches, on average, at the font size below
_LONGEST_LABEL = 30
_CONTEXT = 8  # letters kept at the start of a long name, and before the place where it differs from another
_STYLE = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-4, 6),
    "grid.color": "#e5e7eb",
    "grid.linewidth": 0.5,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": "black",
    "ytick.labelcolor": "black",
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "legend.frameon": False,
    "text.parse_math": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.fonttype": "none",
    "svg.hashsalt": "paretune",
}


class Palette:
    """One short name, colour and marker for each solver, the same in every figure."""

    def __init__(self, solvers: Sequence[str]) -> None:
        self._position = {solver: index for index, solver in enumerate(solvers)}
        self._names = dict(zip(solvers, _distinct_labels(solvers), strict=True))

    def name(self, solver: str) -> str:
        return self._names[solver]

    def colour(self, solver: str) -> str:
        return COLOURS[self._position[solver] % len(COLOURS)]

    def contrast(self, first: str, second: str) -> tuple[str, str]:
        """The colours of two solvers, with grey for the second where the palette has come round."""
        colours = self.colour(first), self.colour(second)
        return colours if colours[0] != colours[1] else (colours[0], GREY)

    def line(self, solver: str) -> dict[str, Any]:
        """Keywords for a line or markers of this solver."""
        return {"color": self.colour(solver), "marker": _MARKERS[self._position[solver] % len(_MARKERS)]}

    def legend(self, figure: Figure, solvers: Sequence[str]) -> None:
        """Name the solvers across the top of a figure."""
        handles = [Line2D([], [], **self.line(solver)) for solver in solvers]
        figure.legend(handles, map(self.name, solvers), loc="upper center", ncols=_legend_columns(solvers))


@contextmanager
def report_style() -> Iterator[None]:
    """The report's style, whatever the user's matplotlibrc says. Draw and save within it."""
    logging.getLogger("fontTools").setLevel(logging.WARNING)
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        yield


def drawing(plot: Callable[..., Figure], *arguments: Any) -> Callable[[], Figure]:
    """What draws a plot in the report's style, when it is called."""

    def draw() -> Figure:
        with report_style():
            return plot(*arguments)

    return draw


class ReportFigure(Figure):
    """A figure that shows itself in a notebook."""

    def draw(self, renderer: Any) -> None:
        """Matplotlib makes some labels only now, and must not read the user's text in them as formulas."""
        with matplotlib.rc_context({"text.parse_math": False}):
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format="png", dpi=_DPI // 2)
        return stream.getvalue()


def panels(
    count: int,
    *,
    columns: int,
    height: float,
    left: float = 0.75,
    right: float = 0.2,
    top: float = 0.3,
    bottom: float = 0.5,
    gaps: tuple[float, float] = (0.25, 0.5),
    width: float = WIDTH,
    solid: bool = False,
) -> tuple[Figure, list[Axes]]:
    """A figure with `count` axes, filled row by row. All lengths are in inches. `solid` axes are 3D."""
    rows = math.ceil(count / columns)
    total = top + bottom + rows * height + (rows - 1) * gaps[1]
    across = (width - left - right - (columns - 1) * gaps[0]) / columns
    figure = ReportFigure(figsize=(width, total))
    axes = []
    for index in range(count):
        row, column = divmod(index, columns)
        x, y = left + column * (across + gaps[0]), total - top - height - row * (height + gaps[1])
        place = x / width, y / total, across / width, height / total
        axes.append(_solid_panel(figure, place) if solid else _flat_panel(figure, place, across, height))
    return figure, axes


def _flat_panel(
    figure: Figure, place: tuple[float, float, float, float], across: float, height: float
) -> Axes:
    panel = figure.add_axes(place)
    panel.xaxis.set_label_coords(0.5, -0.28 / height)
    panel.yaxis.set_label_coords(-0.58 / across, 0.5)
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    return panel


def _solid_panel(figure: Figure, place: tuple[float, float, float, float]) -> Axes:
    panel: Any = figure.add_axes(place, projection="3d")
    panel.view_init(25, 45)
    panel.set_box_aspect(None, zoom=0.9)
    for axis in (panel.xaxis, panel.yaxis, panel.zaxis):
        axis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        axis.set_pane_color((1, 1, 1, 0))
        axis.labelpad = -7
    panel.tick_params(pad=-3, labelsize=6.5)
    return panel


def draw_parallel(panel: Axes, heights: np.ndarray, **style: Any) -> None:
    """A line across parallel axes for each row of `heights`, which lie between 0 and 1."""
    places = np.broadcast_to(np.arange(heights.shape[1]), heights.shape)
    panel.add_collection(
        LineCollection(list(np.stack([places, heights], axis=2)), **{"linewidth": 0.6} | style)
    )


def parallel_axes(panel: Axes, names: Sequence[str], marks: Sequence[Mapping[float, str]]) -> None:
    """Upright axes with these `names`, and on each the text of its `marks` at their heights."""
    room = max(4, int((WIDTH - 1) / len(names) / _LETTER_WIDTH))
    for place, own in enumerate(marks):
        panel.axvline(place, color=GREY, linewidth=0.6)
        for height, text in own.items():
            side, shift = ("top", -2) if height == 0 else ("bottom", 2) if height == 1 else ("center", 0)
            paper = {"facecolor": "white", "alpha": 0.85 * (side == "center"), "linewidth": 0, "pad": 0.5}
            where: dict[str, Any] = {
                "xytext": (0, shift),
                "textcoords": "offset points",
                "ha": "center",
                "va": side,
            }
            panel.annotate(label(text, room + 2), (place, height), fontsize=6.5, bbox=paper, **where)
    panel.set_xticks(
        range(len(names)),
        [textwrap.fill(label(name).replace("_", "_ "), room).replace("_ ", "_") for name in names],
    )
    panel.tick_params(axis="x", length=0, pad=13)
    panel.set(xlim=(-0.02, max(len(names) - 1, 1) + 0.02), ylim=(0, 1), yticks=[], frame_on=False)


def label(text: object, longest: int = _LONGEST_LABEL) -> str:
    """The user's text on one line, short enough for a figure."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text))
    half = min(longest, _LONGEST_LABEL) // 2
    return shown if len(shown) <= min(longest, _LONGEST_LABEL) else f"{shown[: half - 1]}…{shown[-half:]}"


def label_width(texts: Sequence[object]) -> float:
    """The inches that the longest of these labels needs."""
    return 0.2 + _LETTER_WIDTH * max((len(label(text)) for text in texts), default=0)


def wrap_title(panel: Axes) -> None:
    """Break a panel's title into lines that are no wider than the panel."""
    inches = panel.get_position().width * panel.get_figure().bbox_inches.width  # type: ignore[union-attr]
    panel.title.set_text(
        textwrap.fill(panel.get_title(), max(int(inches / _LETTER_WIDTH), _LONGEST_LABEL // 2))
    )


def legend_height(solvers: Sequence[str]) -> float:
    """The inches that `Palette.legend` needs."""
    return 0.1 + 0.18 * math.ceil(len(solvers) / _legend_columns(solvers))


def name_rows(panel: Axes, names: Sequence[str], *, labelled: bool = True) -> None:
    """Give a panel one row for each name, from the top down."""
    panel.set_yticks(range(len(names)) if labelled else [], map(label, names) if labelled else [])
    panel.set_ylim(max(len(names), 1) - 0.5, -0.5)
    panel.tick_params(axis="y", length=0)
    panel.grid(axis="x")


def fit_scale(axis: Axis, values: Sequence[float] | np.ndarray) -> None:
    """Make an axis logarithmic if `values` span decades, with a linear stretch if they reach zero."""
    positive = [value for value in values if value > 0]
    if not positive or max(positive) < 20 * min(positive) or min(values) < -min(positive):
        return
    set_scale = axis.axes.set_xscale if axis is axis.axes.xaxis else axis.axes.set_yscale
    if len(positive) == len(values):
        set_scale("log")
        # Under two decades, there may be only one power of ten to go by.
        is_short = min(positive) >= 2e-3 and max(positive) < min(100 * min(positive), 5e4)
        axis.set_major_locator(LogLocator(subs=(1, 3)) if is_short else LogLocator(numticks=5))
    else:
        least, most = math.floor(math.log10(min(positive))), math.floor(math.log10(max(positive)))
        least, step = max(least, most - 6), math.ceil(min(most - least + 1, 7) / 3)
        set_scale("symlog", linthresh=10.0**least, linscale=step)
        axis.set_major_locator(FixedLocator([0, *10.0 ** np.arange(most, least - 1, -step)]))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(_power_text))


def render(figure: Figure) -> dict[str, bytes]:
    """A figure as PDF, SVG and PNG. The same figure always gives the same bytes."""
    options: dict[str, dict[str, Any]] = {
        "pdf": {"metadata": {"CreationDate": None}},
        "svg": {"metadata": {"Date": None}},
        "png": {"pil_kwargs": {"compress_level": 3}},
    }
    files = {}
    with report_style():
        for suffix, keywords in options.items():
            figure.savefig(stream := io.BytesIO(), format=suffix, dpi=_DPI, **keywords)
            files[suffix] = stream.getvalue()
    return files


def _distinct_labels(names: Sequence[str]) -> list[str]:
    """Labels that show where long names differ, or else number them."""
    labels = [label(name) for name in names]
    for clash in [text for text, count in Counter(labels).items() if count > 1]:
        places = [place for place, text in enumerate(labels) if text == clash]
        columns = zip(*(names[place] for place in places), strict=False)
        shared = sum(1 for _ in takewhile(lambda letters: len(set(letters)) == 1, columns))
        start = max(0, shared - _CONTEXT)
        for place in places:
            middle = names[place][start : start + _LONGEST_LABEL - _CONTEXT - 2]
            labels[place] = label(f"{names[place][:_CONTEXT]}…{middle}…")
    return [text if labels.count(text) == 1 else label(f"{n}: {text}") for n, text in enumerate(labels, 1)]


def _legend_columns(solvers: Sequence[str]) -> int:
    return max(1, min(len(solvers), int(WIDTH / (label_width(solvers) + 0.35))))


def _power_text(value: float, _position: int) -> str:
    if value == 0 or 1e-3 <= value < 1e5:
        return f"{value:g}"
    return "10" + str(round(math.log10(abs(value)))).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
