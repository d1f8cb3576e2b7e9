"""The keys of a study file."""

import dataclasses
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    field_validator,
    model_validator,
)

from instances import ReadOptions
from instances.instance import MAX_JOBS
from solvers import Budget
from studies.definition.own_settings import OwnSolverSettings
from studies.model.notices import suggest
from studies.model.runs import Size
from tuner import MINIMUM_RUNS
from tuner.experiments import Goal
from tuner.samplers import SAMPLER_NAMES

MAX_COUNT = 1_000_000
MAX_REPEATS = 1000
READ_OPTIONS = tuple(field.name for field in dataclasses.fields(ReadOptions))

Count = Annotated[int, Field(ge=1, le=MAX_COUNT)]
Seconds = Annotated[float, Field(gt=0, le=1e8, allow_inf_nan=False)]
Number = Annotated[float, Field(allow_inf_nan=False)]
Name = Annotated[str, Field(min_length=1, max_length=100)]
Whole = BeforeValidator(
    lambda given: int(given) if isinstance(given, float) and given.is_integer() else given
)
Patterns = Annotated[
    list[str],
    Field(min_length=1),
    BeforeValidator(lambda given: [given] if isinstance(given, str) else given),
]


class Section(BaseModel):
    """A table of the file. A key that it does not know is refused, and the nearest one offered."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)

    @classmethod
    def known_keys(cls) -> Iterable[str]:
        """The keys that the table takes."""
        return cls.model_fields

    @classmethod
    def advice(cls, key: str) -> str:
        """What to say about an unknown key."""
        return suggest(key, cls.known_keys())

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any) -> Any:
        for key in table if isinstance(table, dict) else ():
            if key not in cls.known_keys():
                raise ValueError(f"unknown key {key!r}.{cls.advice(key)}")
        return table

    def _require_one(self, *keys: str) -> None:
        if sum(getattr(self, key) is not None for key in keys) != 1:
            raise ValueError(f"give exactly one of {', '.join(keys[:-1])} and {keys[-1]}")


class InstanceSettings(Section):
    """Where the instances come from, and how many of each size serve for tuning and for comparing.

    The keys of `ReadOptions` are taken too.
    """

    model_config = ConfigDict(extra="allow")

    generate: Literal["bky"] | None = None
    files: Patterns | None = None
    groups: Annotated[dict[Name, Patterns], Field(min_length=1)] | None = None
    sizes: Annotated[list[Annotated[int, Field(ge=1, le=MAX_JOBS)]], Field(min_length=1)] | None = None
    train: Annotated[int, Field(ge=0, le=MAX_COUNT)] = 0
    test: Count
    objectives: Annotated[list[Name], Field(min_length=2, max_length=3)] = ["earliness", "tardiness"]
    maximise: list[str] = []

    @classmethod
    def known_keys(cls) -> Iterable[str]:
        """Its own keys and the options for reading files."""
        return (*cls.model_fields, *READ_OPTIONS)

    @property
    def read_options(self) -> ReadOptions:
        """How the `files` are to be read."""
        return TypeAdapter(ReadOptions).validate_python(self.model_extra)

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        self._require_one("generate", "files", "groups")
        if self.generate and self.sizes is None:
            raise ValueError("generate needs sizes, such as sizes = [20, 40]")
        if self.sizes and len(set(self.sizes)) < len(self.sizes):
            raise ValueError(f"sizes names a size twice: {self.sizes}")
        if self.groups and self.sizes:
            raise ValueError("groups take the place of sizes: give only one of them")
        if self.read_options != ReadOptions() and not self.files:
            raise ValueError(f"{', '.join(self.model_extra or ())}: only for reading files")
        return self

    @model_validator(mode="after")
    def _check_objectives(self) -> Self:
        if self.groups and "objectives" not in self.model_fields_set:
            raise ValueError('groups need the names of the objectives, such as objectives = ["cost", "time"]')
        if not self.groups and self.model_fields_set & {"objectives", "maximise"}:
            raise ValueError("objectives and maximise go with groups. Jobs have earliness and tardiness")
        if len(set(self.objectives)) < len(self.objectives):
            raise ValueError(f"objectives names one twice: {self.objectives}")
        for name in self.maximise:
            if name not in self.objectives:
                raise ValueError(f"maximise: unknown objective {name!r}.{suggest(name, self.objectives)}")
        return self


class BudgetSettings(Section):
    """What one run may spend."""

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


class TuneSettings(Section):
    """How often each solver is tuned per size, and the runs, sampler, goal and start of a tuning."""

    runs: Annotated[int, Field(ge=MINIMUM_RUNS, le=MAX_COUNT)] = 400
    repeats: Annotated[int, Field(ge=1, le=MAX_REPEATS)] = 1
    sampler: str = "race"
    goal: Goal = "balanced"
    start_from: Annotated[str, Field(min_length=1)] | None = None
    chain: bool = False

    @field_validator("sampler")
    @classmethod
    def _check_name(cls, name: str) -> str:
        if name not in SAMPLER_NAMES:
            raise ValueError(f"unknown sampler {name!r}.{suggest(name, SAMPLER_NAMES)}")
        return name


class CompareSettings(Section):
    """The runs per solver and test instance, and how they are judged."""

    runs: Count = 20
    significance: Annotated[float, Field(gt=0, lt=1)] = 0.01
    segments: bool = False
    defaults: bool = False
    across_sizes: bool = False


class ReferenceSettings(Section):
    """What is known of the objectives. A table in place of a value gives one for each instance, by name."""

    fronts: Annotated[str, Field(min_length=1)] | None = None
    bounds: dict[str | None, list[list[Number]]] = {}
    point: dict[str | None, list[Number]] = {}
    unscaled: bool = False

    @field_validator("bounds", "point", mode="before")
    @classmethod
    def _for_every_instance(cls, given: Any) -> Any:
        return given if isinstance(given, dict) else {None: given}


class SolverSettings(Section, OwnSolverSettings):
    """One `[[solvers]]` entry. Parameter values are checked against the solver's space, not here."""

    model_config = Section.model_config

    name: Name
    label: Name | None = None
    tune: bool | None = None
    config_from: str | None = None
    fixed: dict[str, Any] = {}
    ranges: dict[str, list[Any]] = {}
    starts: list[dict[str, Any]] = []
    deterministic: bool = False

    @classmethod
    def advice(cls, key: str) -> str:
        """The key may well be a parameter."""
        return f"{super().advice(key)} To set a parameter, write fixed = {{ {key} = ... }}"

    @model_validator(mode="after")
    def _check_tuning(self) -> Self:
        if not (self.label or self.name).isprintable():
            raise ValueError(f"{self.label or self.name!r} has a character that cannot be printed")
        if self.config_from is not None and self.tune:
            raise ValueError("a solver with config_from is not tuned: leave out tune = true")
        if (self.config_from is not None or self.tune is False) and (self.ranges or self.starts):
            raise ValueError("ranges and starts are for tuning, and this solver is not tuned. Use fixed")
        return self


class StudySettings(Section):
    """The whole file."""

    format: Literal[1] = 1
    title: str | None = None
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
            if self.instances.groups and not entry.is_own:
                raise ValueError(
                    f"solver {entry.name!r} has no function or command, and only your own solvers take the "
                    "files of instances.groups. For lists of jobs, use instances.files"
                )
        return self
