"""The keys of `[instances]`."""

import dataclasses
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    TypeAdapter,
    model_validator,
)

from instances import ReadOptions
from instances.instance import MAX_JOBS
from studies.definition.settings.section import MAX_COUNT, Name, Section
from studies.model.fronts import MAX_OBJECTIVES
from studies.model.notices import suggest

READ_OPTIONS = tuple(field.name for field in dataclasses.fields(ReadOptions))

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
