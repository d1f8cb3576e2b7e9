"""Each solver's median on each instance, and its verdict there against the control."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from studies.analysis.contests import Contest
from studies.analysis.scores import sign_of
from studies.analysis.verdicts import Analysis
from studies.model.runs import Size


class Entry(NamedTuple):
    """One solver on one problem. A failed run counts as infinitely bad.

    `versus` is its verdict against the control, and is None for the control itself.
    """

    size: Size
    instance: str
    indicator: str
    solver: str
    median: float
    iqr: float
    failed: int
    best: bool
    versus: str | None
    p_value: float | None


def entries(analysis: Analysis, indicator: str) -> Iterator[list[Entry]]:
    """For each problem, in natural order, an entry for each solver that has runs on it."""
    for results in analysis.sizes:
        for name in sorted(results.instances, key=natural_key):
            yield list(_entries(analysis, results.size, name, results.instances[name], indicator))


def natural_key(name: str) -> list[tuple[str, int]]:
    """Sorts zdt2 before zdt10."""
    return [
        (text.casefold(), int(digits or -1)) for text, digits in re.findall(r"([^0-9]*)([0-9]{0,18})", name)
    ]


def _entries(analysis: Analysis, size: Size, name: str, contest: Contest, indicator: str) -> Iterator[Entry]:
    duels, data = contest.duels(indicator), analysis.data
    quartiles = {
        solver: _quartiles([run.value(indicator) for run in runs]) for solver, runs in contest.matched.items()
    }
    best = min((median for _, median, _ in quartiles.values()), default=math.inf)
    for solver, (low, median, high) in quartiles.items():
        pair = solver, data.the_control
        tested = duels if duels and pair in duels.corrected else None
        yield Entry(
            size,
            name,
            indicator,
            solver,
            median=sign_of(data) * median + 0.0,
            iqr=high - low if high < math.inf else math.inf,
            failed=len(contest.matched[solver]) - len(contest.completed[solver]),
            best=median == best < math.inf,
            versus=tested.verdict(*pair) if tested else None,
            p_value=tested.corrected[pair][0] if tested else None,
        )


def _quartiles(values: list[float]) -> list[float]:
    """numpy's, which are infinite where they would draw on a failed run."""
    shares, finite = (0.25, 0.5, 0.75), [value for value in values if value < math.inf]
    linear = np.quantile(np.minimum(values, max(finite, default=0)), shares)
    return np.where(np.isinf(np.quantile(values, shares, method="higher")), math.inf, linear).tolist()
