"""The keys at the top of a study file, and those of `[budget]`."""

from typing import Annotated, Literal, Self

from pydantic import (
    Field,
    model_validator,
)

from solvers import Budget
from studies.definition.settings.compare import CompareSettings, ReferenceSettings
from studies.definition.settings.instances import InstanceSettings
from studies.definition.settings.section import Seconds, Section, Whole
from studies.definition.settings.solver import SolverSettings
from studies.definition.settings.tune import TuneSettings
from studies.model.runs import Size


class BudgetSettings(Section):
    """What one run may spend. Give exactly one of these.

    Attributes:
        seconds_per_job: CPU seconds for each job of the instance.
        seconds: CPU seconds.
        evaluations: Evaluations of the objectives.
    """

    seconds_per_job: Seconds | None = None
    seconds: Seconds | None = None
    evaluations: Annotated[int, Field(ge=1, le=2**62), Whole] | None = None

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        self._require_one("seconds_per_job", "seconds", "evaluations")
        return self

    def at(self, size: Size) -> Budget:
        """The budget of a run at this size."""
        if self.seconds_per_job is not None:
            return Budget(seconds=float(f"{self.seconds_per_job * int(size):.12g}"))
        return Budget(seconds=self.seconds, evaluations=self.evaluations)


class StudySettings(Section):
    """A whole study, with the keys of a study file.

    Attributes:
        format: The version of these keys.
        title: The heading of the report.
        encoding: The code page of a study file that is neither Unicode nor Windows-1252.
        seed: Decides every random choice.
        instances: What to tune and to compare on.
        budget: What one run may spend.
        tune: How to tune.
        compare: How to compare.
        reference: What is known of the objectives.
        solvers: What to tune and compare.
    """

    format: Literal[1] = 1
    title: str | None = None
    encoding: str | None = None
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1
    instances: InstanceSettings
    budget: BudgetSettings
    tune: TuneSettings = TuneSettings()
    compare: CompareSettings = CompareSettings()
    reference: ReferenceSettings = ReferenceSettings()
    solvers: Annotated[list[SolverSettings], Field(min_length=1)]

    @model_validator(mode="after")
    def _check_groups(self) -> Self:
        if self.instances.groups and self.budget.seconds_per_job:
            raise ValueError("budget.seconds_per_job needs a number of jobs. With groups, use seconds")
        for entry in self.solvers:
            if self.instances.groups and not entry.is_own and not entry.name.startswith("pymoo:"):
                raise ValueError(
                    f"solver {entry.name!r} has no function or command, and only your own solvers take the "
                    "files of instances.groups. For lists of jobs, use instances.files"
                )
        return self
