"""The report as Python users get it. Importing this module loads nothing heavy."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from studies.analysis.records import Verdict

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Views(NamedTuple):
    """The parts of a report that are made only when they are asked for."""

    tables: Mapping[str, DataFrame]
    latex: Mapping[str, str]
    figures: Mapping[str, Figure]
    fronts: Callable[[], DataFrame]
    html: Callable[[], str]


@dataclass(frozen=True)
class Report:
    """The outcome of a study. In a notebook, it displays its answer and its table of problems.

    Attributes:
        path: The page, report.html.
        findings: The answer in one sentence, and then how far it carries and what supports it.
        warnings: What to know before relying on them.
        verdicts: One for each size, indicator and ordered pair of solvers.
        ablation: The path of each ablation, as text.
        summary: The findings with the table of standings and the tuned values, as the terminal shows them.
    """

    path: Path
    findings: list[str]
    warnings: list[str]
    verdicts: list[Verdict]
    ablation: list[str] = field(default_factory=list)
    _views: Views | None = field(default=None, repr=False, compare=False)
    summary: str = field(default="", repr=False)

    @property
    def tables(self) -> Mapping[str, DataFrame]:
        """DataFrames by name: "answer", "verdicts", "results", "configs", "trials", and the page's tables."""
        return self._live.tables

    @property
    def latex(self) -> Mapping[str, str]:
        """The tables of the page as LaTeX, by the same names."""
        return self._live.latex

    @property
    def figures(self) -> Mapping[str, Figure]:
        """The page's figures by name. Each time, you get a new matplotlib figure to change or save."""
        return self._live.figures

    @property
    def fronts(self) -> DataFrame:
        """A row for each point of each completed run: size, instance, solver, run, and the objectives."""
        return self._live.fronts()

    @property
    def _live(self) -> Views:
        if self._views is None:
            raise AttributeError(
                "This copy of a report has no tables or figures. Use read_report on its folder."
            )
        return self._views

    def _repr_html_(self) -> str | None:
        return self._views.html() if self._views else None

    def __getstate__(self) -> dict[str, object]:
        """A copy or a pickle has the plain fields alone."""
        return vars(self) | {"_views": None}
