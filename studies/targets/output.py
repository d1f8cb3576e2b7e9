"""Turning what a solver printed or returned into fronts."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers import Budget
from studies.model.errors import RunFailed
from studies.model.notices import suggest
from studies.model.runs import INFEASIBLE

KEYS = ("front", "evaluations", "checkpoints", "violations")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_EVALUATIONS = re.compile(r"^\s*#\s*evaluations\s*[:=]?\s*(\d{1,18})\s*$", re.IGNORECASE | re.MULTILINE)
_REMARK = re.compile(rf"\s*(checkpoint|violation)\s*[:=]\s*({_NUMBER})\s*", re.IGNORECASE)

Points = NDArray[np.float64]


class Wanted(NamedTuple):
    """What a run is to give: points of so many `objectives`, also at these `fractions` of its `budget`."""

    objectives: int
    budget: Budget
    fractions: Sequence[float]


@dataclass(frozen=True, eq=False)
class OwnRun:
    """A front with one feasible point a row, in the user's units and signs, and what it cost.

    Each checkpoint is a fraction of the budget, what had been spent of it, and the front then.
    """

    points: Points
    cpu_seconds: float
    evaluations: int | None
    checkpoints: Sequence[tuple[float, float, Points]] = ()
    notice: str | None = None


def from_answer(answer: Any, wanted: Wanted, cpu_seconds: float) -> OwnRun:
    """What a function returned: a front, or a dict with the `KEYS`."""
    parts = answer if isinstance(answer, Mapping) else {"front": answer}
    try:
        points = _feasible(parts["front"], parts.get("violations"), wanted.objectives)
        evaluations = None if parts.get("evaluations") is None else int(parts["evaluations"])
    except (KeyError, TypeError, ValueError, OverflowError):
        expected = "a number" if wanted.objectives == 1 else "a list of points"
        raise RunFailed(f"returned {answer!r:.200} instead of {expected}, or a dict with 'front'") from None
    notices = [
        f"returns the key {key!r}, which is not used.{suggest(str(key), KEYS)}"
        for key in parts
        if key not in KEYS
    ]
    try:
        given = parts.get("checkpoints")
        checkpoints = _checkpoints(dict(() if given is None else given).items(), wanted)
    except (KeyError, TypeError, ValueError, OverflowError, RunFailed) as error:
        checkpoints = []
        notices.append(
            f"returns checkpoints that are not used, since they should be {{spent: front}}: {error}"
        )
    return OwnRun(points, cpu_seconds, evaluations, checkpoints, " It ".join(notices) or None)


def from_text(text: str, wanted: Wanted, cpu_seconds: float) -> OwnRun:
    """What a command wrote: a point a line, apart from empty lines and `#` comments."""
    rows, violations, marks = list[list[float]](), list[float](), dict[float, int]()
    for number, line in enumerate(text.splitlines(), start=1):
        content, _, comment = line.partition("#")
        remark = _REMARK.fullmatch(comment)
        kind, value = (remark[1].lower(), float(remark[2])) if remark else (None, 0)
        if content.strip():
            rows.append(_row(line, number, wanted.objectives))
            violations.append(value if kind == "violation" else 0)
        if kind == "checkpoint":
            marks[value] = len(rows)
    counts, table, excess = _EVALUATIONS.findall(text), np.array(rows), np.array(violations)
    points, notice = _feasible(table, excess, wanted.objectives), None
    try:
        earlier = (
            (spent, {"front": table[:end], "violations": excess[:end]}) for spent, end in marks.items()
        )
        checkpoints = _checkpoints(earlier, wanted)
    except ValueError as error:
        checkpoints, notice = [], f"prints checkpoints that are not used: {error}"
    return OwnRun(points, cpu_seconds, int(counts[-1]) if counts else None, checkpoints, notice)


def _row(line: str, number: int, objectives: int) -> list[float]:
    try:
        row = [float(cell) for cell in re.split(r"\s*[,;]\s*|\s+", line.partition("#")[0].strip())]
    except ValueError:
        row = []
    if len(row) != objectives:
        raise RunFailed(
            f"printed {line[:80]!r} on line {number}, which is not {objectives} "
            f"number{'s' * (objectives > 1)}. Print other text to standard error, or after a '#'"
        )
    return row


def _checkpoints(given: Iterable[tuple[Any, Any]], wanted: Wanted) -> list[tuple[float, float, Points]]:
    """For each fraction of the budget, the latest front that had not spent more."""
    fronts, budget = {float(spent): front for spent, front in given}, wanted.budget
    if budget.seconds is None and not all(spent.is_integer() for spent in fronts):
        raise ValueError("the budget is in evaluations, so what was spent must be a whole number")
    found = []
    for fraction in wanted.fractions:
        limit = fraction * (budget.seconds or budget.evaluations or 0) * (1 + 1e-12)
        if (spent := max((each for each in fronts if each <= limit), default=None)) is not None:
            parts = fronts[spent] if isinstance(fronts[spent], Mapping) else {"front": fronts[spent]}
            try:
                found.append(
                    (fraction, spent, _feasible(parts["front"], parts.get("violations"), wanted.objectives))
                )
            except RunFailed as error:
                if error.failure != INFEASIBLE:
                    raise
    return found


def _feasible(front: Any, violations: Any, objectives: int) -> Points:
    """The points with no violation above 0. RunFailed unless there is one, and all of them are finite."""
    if front is None or isinstance(front, str | bytes):
        raise TypeError("this is no front")
    points = np.array(
        list(front) if np.iterable(front) and not hasattr(front, "__array__") else front, dtype=float
    )
    if points.size == 0:
        raise RunFailed("gave no points", INFEASIBLE)
    points = points.reshape(-1, 1) if objectives == 1 and points.ndim < 2 else points
    if points.ndim != 2 or points.shape[1] != objectives:
        raise RunFailed(f"gave an array of shape {points.shape}, not one row of {objectives} numbers a point")
    if violations is not None:
        excess = np.atleast_1d(np.array(violations, dtype=float))
        if len(points) not in (1, len(excess)):
            raise RunFailed(f"gave {len(points)} points, but violations for {len(excess)}")
        worst = excess.reshape(len(points), excess.size // len(points)).max(axis=1, initial=0)
        if not (points := points[worst <= 0]).size:
            raise RunFailed(f"gave no feasible point. The least violation is {worst.min():g}", INFEASIBLE)
    finite = np.isfinite(points).all(axis=1)
    if not finite.all():
        raise RunFailed(f"gave a point that is not finite: {points[~finite][0].tolist()}")
    return points
