"""The plain data that is analysed, and a verdict. Importing this module loads nothing heavy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from studies.model.errors import InputError
from studies.model.notices import suggest
from studies.model.runs import Size

if TYPE_CHECKING:
    import numpy as np

    from solvers.space import Value
    from studies.model.configs import Config
    from studies.model.fronts import Checkpoint
    from studies.model.scales import KnownScale
    from tuner import Tuned

SOLVERS, CONFIGURATIONS = "solvers", "configurations"


@dataclass(frozen=True, slots=True, eq=False)
class RunRecord:
    """One comparison run. Points are in the user's units and signs; `points=None` marks a failed run.

    A run of a scenario has a `cost` instead. `tuning` says which of the repeated tunings its block is for.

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
    checkpoints: Sequence[Checkpoint] = ()
    segments: np.ndarray | None = None
    cost: float | None = None
    failure: str | None = None
    tuning: int = 1
    notice: str | None = None


class Trial(NamedTuple):
    """A configuration that the tuning of that number tried. Its `value` is unknown in an older folder."""

    tuning: int
    configuration: int
    runs: int
    failed: int
    value: float | None
    parameters: Mapping[str, Value]


@dataclass(frozen=True)
class Tunings:
    """The tunings of one solver at one size, the number of the run-off's winner, and all that they tried."""

    results: Sequence[Tuned]
    winner: int = 1
    trials: Sequence[Trial] = ()

    @property
    def best(self) -> Tuned:
        """The tuning that the frozen configuration came from."""
        return self.results[self.winner - 1]


@dataclass(frozen=True)
class AblationPath:
    """The configurations from a solver's default to its tuned one, and the test runs of each."""

    solver: str
    size: Size
    path: Sequence[Mapping[str, Value]]
    runs: Sequence[Sequence[RunRecord]]


class FileRecord(NamedTuple):
    """What one file gave for one solver on one instance."""

    file: str
    format: str
    solver: str
    instance: str
    runs: int
    rows: int


class Reading(NamedTuple):
    """How fronts made elsewhere were read, and what the whole budget of their checkpoints is."""

    sentences: Sequence[str]
    files: Sequence[FileRecord]
    whole_budget: str


@dataclass(frozen=True, kw_only=True, eq=False)
class ReportData:
    """Everything that a report shows.

    Attributes:
        tuned: By (solver, size), how many tunings its runs are spread over; 0 if it was not tuned. It is
            empty for fronts made elsewhere, of which that is not known.
        indicator: The one that decides, if the user chose it, and `margin` a difference too small to matter.
        of_jobs: Whether a size that is a number counts jobs.
        defaults: For a tuned solver, the solver that runs with its default.
        scales: By (size, instance), what the user knows of the objectives.
        transfers: By (solver, size tuned at, size tested at), the runs with another size's configurations.
        tests: The runs of a scenario's winner on its test instances.
        control: The solver that the table of problems tests the others against, if the user chose one.
        flags: Sentences that the reader must see.
        reading: For fronts made elsewhere, how their files were read. Their seconds may be of any clock.
        repeat: The text of the study file, and `command` the line that repeats the study.
    """

    title: str
    solvers: Sequence[str]
    runs: Sequence[RunRecord]
    objectives: Sequence[str] = ("earliness", "tardiness")
    maximise: Sequence[bool] = ()
    paired: bool = True
    significance: float = 0.01
    indicator: str | None = None
    margin: float | None = None
    of_jobs: bool = True
    segments: bool = False
    tuned: Mapping[tuple[str, Size], int] = field(default_factory=dict)
    defaults: Mapping[str, str] = field(default_factory=dict)
    scales: Mapping[tuple[Size, str], KnownScale] = field(default_factory=dict)
    transfers: Mapping[tuple[str, Size, Size], Sequence[RunRecord]] = field(default_factory=dict)
    ablations: Sequence[AblationPath] = ()
    tests: Sequence[RunRecord] = ()
    budgets: Mapping[Size, Mapping[str, float]] = field(default_factory=dict)
    configs: Sequence[Config] = ()
    tunings: Mapping[tuple[str, Size], Tunings] = field(default_factory=dict)
    flags: Sequence[str] = ()
    repeat: str = ""
    command: str = ""
    versions: Mapping[str, str] = field(default_factory=dict)
    control: str | None = None
    reading: Reading | None = None

    def lenders(self, size: Size) -> dict[str, str]:
        """For each solver that borrows its configurations at that size, the solver that was tuned."""
        own = (config for config in self.configs if config.size == size)
        return {config.solver: lender for config in own if (lender := config.provenance.get("config_from"))}

    @property
    def the_control(self) -> str:
        """The chosen control, or else the first solver."""
        return self.control or self.solvers[0]


def check_control(control: str | None, solvers: Sequence[str]) -> None:
    """Refuse a control that is none of the solvers."""
    if control is not None and control not in solvers:
        raise InputError(f"the control {control!r} is not among the solvers.{suggest(control, solvers)}")


@dataclass(frozen=True)
class Verdict:
    """How one solver compares with another.

    Attributes:
        size: The number of jobs, or the group.
        indicator: What they are compared by.
        solver: The one that is judged.
        other: The one that it is judged against.
        verdict: "better", "worse", or "tie" for no clear difference.
        p_value: It has Holm's correction for the number of pairs at this size.
        effect: The median of a run's indicator for `solver` minus one for `other`, within `low` to `high`.
        wins: The share of single comparisons that `solver` wins.
        confirmed: Always true.
        covers: "solvers", or only the "configurations" that one tuning happened to give.
        similar_instances: The verdict with the instances as the sample, or "too few".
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
    covers: str
    similar_instances: str
