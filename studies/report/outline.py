"""The parts that a page is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from studies.report.table import Table


@dataclass(frozen=True)
class Picture:
    """A figure, which `draw` makes. A folded one opens on a click."""

    name: str
    caption: str
    draw: Callable[[], Figure]
    folded: bool = False


@dataclass(frozen=True)
class Section:
    """A heading, then paragraphs, warnings, and tables and figures."""

    title: str
    paragraphs: Sequence[str]
    items: Sequence[Table | Picture]
    warnings: Sequence[str] = ()
    folded: bool = False


@dataclass(frozen=True)
class Summary:
    """What comes first on the page and in a terminal. The first of the `findings` is the answer."""

    findings: list[str]
    tables: Sequence[Table]
    warnings: list[str]
