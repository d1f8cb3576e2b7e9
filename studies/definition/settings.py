"""The keys of a study file."""

import dataclasses
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    TypeAdapter,
    field_validator,
    model_validator,
)

from instances import ReadOptions
from instances.instance import MAX_JOBS
from solvers import Budget
from studies.definition.own_settings import OwnSolverSettings
from studies.model.fronts import MAX_OBJECTIVES
from studies.model.notices import suggest
from studies.model.runs import Size
from tuner import MINIMUM_RUNS
from tuner.experiments import Goal
from tuner.sampling.by_name import SAMPLER_NAMES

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


def _count_or_list(least: int) -> PlainValidator:
    counts, names = TypeAdapter(Annotated[int, Field(ge=least, le=MAX_COUNT, strict=True)]), TypeAdapter(Name)

    def check(given: Any) -> Any:
        if isinstance(given, str):
            raise ValueError(f'give a number, or a list such as ["{given}"]')
        if not isinstance(given, list | dict):
            return counts.validate_python(given)
        if len(given) < least:
            raise ValueError("the list is empty")
        for name in given if isinstance(given, dict) else ():
            names.validate_python(name, strict=True)
        return given

    return PlainValidator(check)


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
    """Where the instances come from, and which serve for tuning and for comparing.

    The keys of `instances.ReadOptions` are taken too.

    Attributes:
        generate: "bky" generates lists of jobs.
        files: Files, folders or patterns of lists of jobs.
        groups: For another problem, the files of each group. Each group is tuned and judged on its own.
        sizes: The numbers of jobs to generate, or to pick from the files.
        train: How many instances of each size to tune on. It may also list them: as names, as paths, as
            any objects, or as a dict from names to objects. A name such as "pymoo:zdt1" is pymoo's problem.
        test: The same for the instances to compare on.
        test_on_train: Allows testing on training instances. Without `test`, those are the test instances.
        objectives: The names of the 1 to 15 objectives. Jobs and pymoo's problems need none.
        maximise: The names of those for which more is better.
    """

    model_config = ConfigDict(extra="allow")

    generate: Literal["bky"] | None = None
    files: Patterns | None = None
    groups: Annotated[dict[Name, Patterns], Field(min_length=1)] | None = None
    sizes: Annotated[list[Annotated[int, Field(ge=1, le=MAX_JOBS)]], Field(min_length=1)] | None = None
    train: Annotated[int | list[Any] | dict[str, Any], _count_or_list(least=0)] = 0
    test: Annotated[int | list[Any] | dict[str, Any] | None, _count_or_list(least=1)] = None
    test_on_train: bool = False
    objectives: Annotated[list[Name], Field(min_length=1, max_length=MAX_OBJECTIVES)] = [
        "earliness",
        "tardiness",
    ]
    maximise: list[str] = []

    @property
    def is_listed(self) -> bool:
        """Whether the instances are listed, and not drawn."""
        return isinstance(self.train, list | dict) or isinstance(self.test, list | dict)

    @property
    def counts(self) -> tuple[int, int]:
        """How many instances of each size are drawn for training, and how many are tested on."""
        assert isinstance(self.train, int)
        return self.train, self.test if isinstance(self.test, int) else self.train

    @property
    def needed(self) -> int:
        """How many distinct instances that takes."""
        return self.counts[0] if self.test_on_train else sum(self.counts)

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
        if self.test is None and not (self.test_on_train and self.train):
            raise ValueError("test is missing. Give the number of test instances, or a list of them")
        if self.is_listed and (
            self.generate or any(isinstance(n, int) and n for n in (self.train, self.test))
        ):
            raise ValueError("train and test must both be lists, or else both be numbers, as generate needs")
        if not self.is_listed or (self.files and self.groups):
            self._require_one("generate", "files", "groups")
        if not self.is_listed and self.test_on_train and self.counts[1] > self.counts[0]:
            raise ValueError("with test_on_train, test cannot be more than train")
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
        if (self.generate or self.files) and self.model_fields_set & {"objectives", "maximise"}:
            raise ValueError("objectives and maximise go with groups. Jobs have earliness and tardiness")
        if len(set(self.objectives)) < len(self.objectives):
            raise ValueError(f"objectives names one twice: {self.objectives}")
        for name in self.maximise:
            if name not in self.objectives:
                raise ValueError(f"maximise: unknown objective {name!r}.{suggest(name, self.objectives)}")
        return self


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


class TuneSettings(Section):
    """How each solver is tuned.

    Attributes:
        runs: The most runs of one tuning.
        repeats: How many independent tunings each solver gets at each size.
        sampler: "race", "tpe", "cmaes", "gp" or "random".
        goal: "balanced" gives every instance the same say, and "mean" seeks the least mean score.
        start_from: A folder or a configs.json whose results are tried first.
        chain: Whether each size starts from the result of the size before it.
    """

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
    """How the solvers are compared.

    Attributes:
        runs: The runs of each solver on each test instance.
        significance: The level of the tests.
        indicator: The one that decides the answer. By default it is "hv_difference", with more than four
            objectives "igd_plus", and with one objective "value".
        margin: A difference in that indicator that is too small to matter.
        segments: Whether to judge also by the schedules between the corners of an order of jobs.
        defaults: Whether each tuned solver's default takes part too.
        across_sizes: Whether each size's configurations also run on every other size.
        control: The label of the solver that the table of problems tests the others against. By default it
            is the first.
    """

    runs: Count = 20
    significance: Annotated[float, Field(gt=0, lt=1)] = 0.01
    indicator: str | None = None
    margin: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None
    segments: bool = False
    defaults: bool = False
    across_sizes: bool = False
    control: str | None = None


class ReferenceSettings(Section):
    """What is known of the objectives. A table in place of a value gives one for each instance, by name.

    Attributes:
        fronts: A file with the known front, or a folder with one for each instance.
        bounds: For each objective, the low and high value to scale by.
        point: The reference point of the hypervolume.
        unscaled: Whether the indicators are in the objectives' own units.
    """

    fronts: Annotated[str, Field(min_length=1)] | None = None
    bounds: dict[str | None, list[list[Number]]] = {}
    point: dict[str | None, list[Number]] = {}
    unscaled: bool = False

    @field_validator("bounds", "point", mode="before")
    @classmethod
    def _for_every_instance(cls, given: Any) -> Any:
        return given if isinstance(given, dict) else {None: given}


class SolverSettings(Section, OwnSolverSettings):
    """One solver of a study.

    Attributes:
        name: A built-in solver, one of pymoo's such as "pymoo:nsga2", or any name for your own.
        label: Its name in the results. By default it is `name`, without "pymoo:".
        function: Your solver, as any callable or as "file.py:name".
        command: Your solver, as the words of a command line.
        space: The parameters of your solver, by name.
        forbidden: Expressions for the combinations never to try.
        timeout: The wall seconds after which a run counts as hung.
        tune: False runs it with its defaults and the `fixed` values.
        config_from: The label of a solver whose tuned configuration it borrows.
        fixed: Values of parameters that are not to be tuned.
        ranges: Other ranges or choices to tune over.
        starts: Configurations to try first.
        deterministic: Whether the seed makes no difference, so that tuning repeats no run.
    """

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
