"""The plain data that a report is made from. Importing this module loads nothing heavy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np

Size = int | str
"""A number of jobs, or the name that the user gave to a group of instances."""


@dataclass(frozen=True, slots=True, eq=False)
class RunRecord:
    """One comparison run. Points are in the user's units and signs; `points=None` marks a failed run.

    Each checkpoint is `(fraction of the budget, evaluations, cpu_seconds, points)`, and `segments`
    has the shape (m, 2, 2): the two ends of each stretch of attainable points.
    """

    size: Size
    instance: str
    solver: str
    run: int
    points: np.ndarray | None
    error: str | None = None
    evaluations: int | None = None
    cpu_seconds: float | None = None
    wall_seconds: float | None = None
    host: str | None = None
    processor: str | None = None
    points_per_order: float | None = None
    checkpoints: Sequence[tuple[float, int, float, np.ndarray]] = ()
    segments: np.ndarray | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class ReportData:
    """Everything that a report shows.

    `budgets` describes each size's budget in words, `configs` holds the entries of configs.json,
    `tunings` the JSON form of each tuning by (solver, size), and `flags` sentences that the reader
    must see. `repeat` is the text of the study file and `command` the line that repeats the study.
    """

    title: str
    solvers: Sequence[str]
    runs: Sequence[RunRecord]
    objectives: Sequence[str] = ("earliness", "tardiness")
    maximise: Sequence[bool] = ()
    paired: bool = True
    significance: float = 0.01
    segments: bool = False
    budgets: Mapping[Size, str] = field(default_factory=dict)
    configs: Sequence[Mapping[str, Any]] = ()
    tunings: Mapping[tuple[str, Size], Mapping[str, Any]] = field(default_factory=dict)
    flags: Sequence[str] = ()
    repeat: str = ""
    command: str = ""
    versions: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Verdict:
    """How `solver` compares with `other` at one size: "better", "worse" or "tie".

    `effect` estimates the indicator of `solver` minus that of `other`, within `low` to `high`, and
    `wins` is the share of single comparisons that `solver` wins. `confirmed` is false for a
    difference that a test of these two solvers alone does not find.
    """

    size: Size
    indicator: str
    solver: str
    other: str
    verdict: str
    p_value: float
    effect: float
    low: float
    high: float
    wins: float
    confirmed: bool


@dataclass(frozen=True)
class Report:
    """A written report: the page, its findings and warnings as plain sentences, and the verdicts per size."""

    path: Path
    findings: list[str]
    warnings: list[str]
    verdicts: list[Verdict]
