"""How each tuning went, and the tuned values across sizes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from solvers.space import Value
from studies.analysis.records import Tunings
from studies.model.configs import spelt_out
from studies.model.runs import Size
from studies.report.plots.canvas import (
    GREY,
    Palette,
    draw_parallel,
    label,
    label_width,
    legend_height,
    name_rows,
    panels,
    parallel_axes,
)
from tuner import Tuned

BySolver = Mapping[str, Tunings]
_PALE = 0.3
_MOST_PARAMETERS = 12
_MOST_LINES, _MOST_AXES, _MOST_MARKS = 300, 8, 6


def tuning_plot(tunings: BySolver, palette: Palette) -> Figure:
    """A row for each solver tuned at one size: score against runs, tuned against default, and importance."""
    parameters = {solver: _by_importance([own]) for solver, own in tunings.items()}
    figure, axes = panels(
        3 * len(tunings),
        columns=3,
        height=max(1.1, 0.14 * max(map(len, parameters.values()))),
        top=0.5,
        right=label_width([name for names in parameters.values() for name in names]),
        gaps=(0.3, 0.95),
    )
    for row, (solver, own) in enumerate(tunings.items()):
        history, gains, importance = axes[3 * row : 3 * row + 3]
        for tuned in (tuned for tuned in own.results if tuned.history):
            runs, scores = zip(*tuned.history, strict=True)
            history.plot(
                runs, scores, drawstyle="steps-post", markevery=[-1], **_style(solver, own, tuned, palette)
            )
        history.set(xlabel="Runs spent", ylabel="Score of the leader")
        history.annotate(
            palette.name(solver), (0, 1), (0, 15), "axes fraction", "offset points", weight="bold"
        )
        history.grid()
        _draw_gains(gains, solver, own, palette)
        _draw_importance(importance, solver, own, parameters[solver], palette)
    return figure


def trials_plot(tunings: BySolver, palette: Palette) -> Figure:
    """For each solver, the configurations that its best tuning tried, on parallel axes."""
    figure, axes = panels(
        len(tunings), columns=1, height=1.4, left=0.55, right=0.55, top=0.45, bottom=0.6, gaps=(0, 1.1)
    )
    for panel, (solver, own) in zip(axes, tunings.items(), strict=True):
        trials = [trial for trial in own.trials if trial.tuning == own.winner]
        trials = trials[:: -(-len(trials) // _MOST_LINES) or 1]
        trials.sort(key=lambda trial: np.inf if trial.value is None else trial.value, reverse=True)
        rows = [*(spelt_out(trial.parameters) for trial in trials), spelt_out(own.best.parameters)]
        names = [name for name in _by_importance([own]) if any(name in row for row in rows)][:_MOST_AXES]
        heights, marks = zip(*(_axis([row.get(name) for row in rows]) for name in names), strict=True)
        table = np.column_stack(heights * (2 if len(names) == 1 else 1))
        shades = (
            np.linspace(0, 1, len(trials)) ** 4
            if any(t.value is not None for t in trials)
            else [0.3] * len(trials)
        )
        palest = float(np.clip(8 / len(trials or [0]), 0.07, 0.3))
        colours = [to_rgba(palette.colour(solver), palest + 0.55 * shade) for shade in shades]
        draw_parallel(panel, table[:-1], colors=colours)
        draw_parallel(panel, table[-1:], color="black", linewidth=1.3, linestyle="--", clip_on=False)
        parallel_axes(panel, names, marks)
        panel.set_title(palette.name(solver), pad=16)
    return figure


def _axis(values: Sequence[Value | None]) -> tuple[np.ndarray, dict[float, str]]:
    """Each value's height from 0 to 1, NaN where it is inactive, and the marks of the axis."""
    known = [value for value in values if value is not None]
    if any(isinstance(value, str | bool) for value in known):
        levels = sorted(set(map(str, known)))
        place = dict(zip(levels, np.linspace(0, 1, len(levels)).tolist(), strict=True))
        marked = levels[:: -(-len(levels) // _MOST_MARKS)]
        return np.array([place.get(str(v), np.nan) for v in values]), {
            place[level]: level for level in marked
        }
    numbers = np.array(values, dtype=float)
    low, high = np.nanmin(numbers), np.nanmax(numbers)
    marks = {0.0: _rounded(low, 3), 1.0: _rounded(high, 3)}
    if 0 < 20 * low < high and np.nanmedian(numbers) < high / 4:
        numbers, marks[0.5] = np.log(numbers), _rounded((low * high) ** 0.5, 2)
    return (numbers - np.nanmin(numbers)) / (np.nanmax(numbers) - np.nanmin(numbers) or 1), marks


def values_plot(by_size: Mapping[Size, BySolver], palette: Palette) -> Figure:
    """A panel for each of the most important parameters, with each solver's tuned value at each size."""
    solvers = list(dict.fromkeys(solver for tunings in by_size.values() for solver in tunings))
    parameters = _by_importance([tuned for tunings in by_size.values() for tuned in tunings.values()])
    top = legend_height(solvers) + 0.25
    figure, axes = panels(len(parameters), columns=3, height=1.0, top=top, bottom=0.35, gaps=(0.75, 0.55))
    for panel, name in zip(axes, parameters, strict=True):
        _draw_values(panel, name, list(by_size.values()), solvers, palette)
        panel.set_xticks(range(len(by_size)), map(label, by_size))
        panel.set(title=label(name), xlim=(-0.4, len(by_size) - 0.6))
        panel.grid(axis="y")
    palette.legend(figure, solvers)
    return figure


def _style(solver: str, own: Tunings, tuned: Tuned, palette: Palette) -> dict[str, Any]:
    return palette.line(solver) | {"alpha": 1 if tuned is own.best else _PALE}


def _by_importance(tunings: Sequence[Tunings]) -> list[str]:
    results = [own.best for own in tunings]
    names = dict.fromkeys(name for tuned in results for name in (*tuned.importance, *tuned.parameters))
    ranked = sorted(names, key=lambda name: -max(tuned.importance.get(name, -1) for tuned in results))
    return ranked[:_MOST_PARAMETERS]


def _draw_gains(panel: Axes, solver: str, own: Tunings, palette: Palette) -> None:
    panel.axvline(0, color=GREY, linewidth=0.8)
    for row, tuned in enumerate(own.results):
        if (gain := tuned.versus_default) and not gain.failed:
            ends = [gain.mean if end is None else end for end in (gain.low, gain.mean, gain.high)]
            panel.plot(ends, [row] * 3, markevery=[1], **_style(solver, own, tuned, palette))
    name_rows(panel, [""] * len(own.results), labelled=False)
    panel.locator_params(axis="x", nbins=3)
    panel.spines["left"].set_visible(False)
    panel.set_xlabel("Tuned minus default")


def _draw_importance(
    panel: Axes, solver: str, own: Tunings, parameters: Sequence[str], palette: Palette
) -> None:
    for tuned in own.results:
        shares = [tuned.importance.get(name, np.nan) for name in parameters]
        style = _style(solver, own, tuned, palette)
        panel.plot(shares, range(len(parameters)), linestyle="none", clip_on=False, **style)
    name_rows(panel, parameters)
    panel.yaxis.tick_right()
    panel.grid(axis="y")
    panel.set(xlabel="Importance", xlim=(0, 1), xticks=[0, 0.5, 1])


def _draw_values(
    panel: Axes, name: str, sizes: Sequence[BySolver], solvers: Sequence[str], palette: Palette
) -> None:
    everything = (tuned for tunings in sizes for own in tunings.values() for tuned in own.results)
    values = [spelt_out(tuned.parameters)[name] for tuned in everything if name in tuned.parameters]
    levels = (
        sorted({str(value) for value in values}) if any(isinstance(v, str | bool) for v in values) else []
    )

    def height(tuned: Tuned) -> float:
        value = spelt_out(tuned.parameters).get(name)
        return np.nan if value is None else levels.index(str(value)) if levels else float(value)

    for solver in solvers:
        places = [(place, tunings[solver]) for place, tunings in enumerate(sizes) if solver in tunings]
        panel.plot(
            *zip(*((x, height(own.best)) for x, own in places), strict=True), lw=0.9, **palette.line(solver)
        )
        if others := [
            (x, height(tuned)) for x, own in places for tuned in own.results if tuned is not own.best
        ]:
            panel.plot(*zip(*others, strict=True), linestyle="none", alpha=_PALE, **palette.line(solver))
    if levels:
        panel.set_yticks(range(len(levels)), [label(level)[:10] for level in levels])
        panel.set_ylim(-0.5, len(levels) - 0.5)
    elif all(isinstance(value, int) for value in values):
        panel.locator_params(axis="y", integer=True, min_n_ticks=1)


def _rounded(value: float, digits: int) -> str:
    """So many significant digits, with no exponent for a value such as 4900."""
    return f"{float(f'{value:.{digits}g}'):g}"
