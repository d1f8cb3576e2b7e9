"""A study, however it was defined."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from solvers import Budget
from studies.definition.settings import BudgetSettings, CompareSettings, ReferenceSettings, TuneSettings
from studies.definition.solvers import Solver
from studies.model.documents import Pin
from studies.model.fingerprints import derived_seed
from studies.model.protocols import Evaluator, Problem
from studies.model.runs import TUNE, Size
from studies.model.scales import KnownScale
from tuner import Capping

IN_PYTHON = "the study"
"""The `source` of a study that is no file. Its paths start from the working folder."""


@dataclass(frozen=True, kw_only=True)
class Study:
    """All that the pipeline needs, checked.

    Attributes:
        source: The file or preset as the user named it. Paths start from its folder.
        text: Its content, without the password of any database.
        seed: None if one is to be drawn, and kept in the folder.
        objectives: Their names. Without any, a run gives a cost instead of a front.
        budgets: What a run may spend. None leaves that to the target.
        pins: The settings that stored runs depend on.
        max_time: A budget for the time that a tuning's runs report, in place of `tune.runs`.
        capping: Lets a tuning stop slow runs early.
        evaluator: Gives the costs, if the runs themselves do not.
        workers: How many to use if the command does not say. None means one for each core.
        own_scales: Gives what the test instances know of their own objectives, such as a true front.
    """

    source: str
    text: str
    title: str
    seed: int | None
    problem: Problem
    solvers: tuple[Solver, ...]
    pins: tuple[Pin, ...]
    tune: TuneSettings
    compare: CompareSettings = field(default_factory=CompareSettings)
    reference: ReferenceSettings = field(default_factory=ReferenceSettings)
    objectives: tuple[str, ...] = ()
    maximise: tuple[bool, ...] = ()
    budgets: BudgetSettings | None = None
    max_time: float | None = None
    capping: Capping | None = None
    evaluator: Evaluator | None = None
    workers: int | None = None
    own_scales: Callable[[], dict[tuple[Size, str], KnownScale]] = dict

    @property
    def tuning_budget(self) -> float:
        """What one tuning may spend, in runs or in time."""
        return self.max_time or self.tune.runs

    @property
    def folder(self) -> Path:
        """Where its relative paths start."""
        return Path(self.source).parent

    def budget(self, size: Size) -> Budget | None:
        """What one run at this size may spend."""
        return self.budgets.at(size) if self.budgets else None

    def seed_for(self, *purpose: object) -> int:
        """A seed that depends on the study's seed and `purpose` alone."""
        assert self.seed is not None
        return derived_seed(self.seed, *purpose)

    def tuning_name(self, label: str, size: Size) -> str:
        """What Optuna and messages call a tuning."""
        return f"{label} at size {size}"

    def tuning_seed(self, size: Size, repeat: int) -> int:
        """The seed of one tuning. All solvers share it, so that their tunings meet the same cases."""
        return self.seed_for(TUNE, size, *([repeat] if repeat > 1 else []))
