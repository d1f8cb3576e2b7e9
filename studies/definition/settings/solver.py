"""The keys of a `[[solvers]]` entry."""

from typing import Any, Self

from pydantic import (
    model_validator,
)

from studies.definition.settings.own_solver import OwnSolverSettings
from studies.definition.settings.section import Name, Section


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
