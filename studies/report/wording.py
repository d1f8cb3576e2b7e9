"""Small pieces of English that the findings, tables and figures share."""

from collections.abc import Iterable, Sequence

from studies.analysis.records import ReportData
from studies.model.runs import Size

ALL_INSTANCES = "all"
_MOST_LISTED = 6


def size_name(size: Size, data: ReportData) -> str:
    """A size as a heading: "20 jobs", "Size 20", or the name of the user's group."""
    if isinstance(size, int):
        return counted(size, "job") if data.of_jobs else f"Size {size}"
    return "All instances" if size == ALL_INSTANCES else f"Group {size}"


def at_sizes(sizes: Sequence[Size], data: ReportData) -> str:
    """The end of a clause: " at 20 and 40 jobs". It is empty in a study of one size."""
    word, every = size_word(data), {run.size for run in data.runs}
    at, names = "at" if word == "size" else "in", listed(map(str, sizes)) if sizes else ""
    if len(every) == 1 or not sizes:
        return ""
    if len(sizes) == len(every):
        return f" {at} both {word}s" if len(every) == 2 else f" {at} every {word}"
    if len(sizes) > _MOST_LISTED:
        return f" {at} {len(sizes)} of the {len(every)} {word}s"
    return (
        f" at {names} jobs"
        if word == "size" and data.of_jobs
        else f" {at} {word}{'s' * (len(sizes) > 1)} {names}"
    )


def size_word(data: ReportData) -> str:
    """What to call the sets of instances: a number is a size, and a name is a group."""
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
