"""Small pieces of English that the findings, tables and figures share."""

from collections.abc import Iterable, Sequence

from studies.analysis.records import ReportData
from studies.model.runs import Size

ALL_INSTANCES = "all"


def size_name(size: Size) -> str:
    """A size as a heading: "20 jobs", or the name of the user's group."""
    if isinstance(size, int):
        return counted(size, "job")
    return "All instances" if size == ALL_INSTANCES else f"Group {size}"


def size_word(data: ReportData) -> str:
    """What to call the sets of instances: a number of jobs is a size, and any other set is a group."""
    sizes = [*(run.size for run in data.runs), *(config.size for config in data.configs)]
    return "size" if all(isinstance(size, int) for size in sizes) else "group"


def direction(data: ReportData) -> str:
    """Which way the numbers shown are good."""
    return "higher is better" if list(data.maximise) == [True] else "lower is better"


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 run", "2 runs"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[str], last: str = "and") -> str:
    """A list in a sentence: "a, b and c"."""
    *rest, final = items
    return f"{', '.join(rest)} {last} {final}" if rest else final


def goals(objectives: Sequence[str], maximise: Sequence[bool]) -> str:
    """Objectives with their directions: "cost (minimised), profit (maximised)"."""
    pairs = zip(objectives, maximise, strict=True)
    return ", ".join(f"{name} ({'maximised' if up else 'minimised'})" for name, up in pairs)


def capitalised(text: str) -> str:
    """`text` with a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def percent(fraction: float) -> str:
    """A fraction as "3.16%"."""
    return f"{100 * fraction:.3g}%"
