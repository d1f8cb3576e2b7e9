"""The keys of a `[[solvers]]` entry that describe the user's own solver."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, field_validator, model_validator

from solvers.space import Parameter, Space
from studies.model.notices import suggest


class ParameterSettings(BaseModel):
    """One parameter in a solver's `space`.

    Attributes:
        type: "integer", "real", "categorical", or "ordinal" for choices that have an order.
        range: The least and the greatest value of a number.
        step: The distance between the values of a number, from the least on.
        values: The choices. From Python, None may be one, and is then the default unless another is.
        log: Whether to search the range on a log scale.
        default: The value that tuning has to beat.
        condition: An expression. The parameter exists only while it is true.
        switch: For a command, the text before the value.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    type: Literal["integer", "real", "categorical", "ordinal"]
    range: list[Any] | None = Field(default=None, min_length=2, max_length=2)
    step: Any = None
    values: list[Any] = []
    log: bool = False
    default: Any = None
    condition: str | None = None
    switch: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _suggest_keys(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            raise ValueError('should be a table, such as { type = "real", range = [0, 1] }')
        for key in sorted(table.keys() - cls.model_fields.keys()):
            raise ValueError(f"unknown key {key!r}.{suggest(key, cls.model_fields)}")
        return table

    def parameter(self, name: str) -> Parameter:
        """The parameter that these settings describe."""
        low, high = self.range or (None, None)
        return Parameter(
            name,
            self.type,
            low=low,
            high=high,
            values=tuple(self.values),
            step=self.step,
            log=self.log,
            default=self.default,
            condition=self.condition,
        )


def _text_or_callable(given: Any) -> Any:
    if given is not None and not isinstance(given, str) and not callable(given):
        raise ValueError(f'{given!r:.60} should be a function, or text such as "file.py:name"')
    return given


class OwnSolverSettings(BaseModel):
    """A `function` or a `command`, with its parameter space. A built-in solver gives none of these keys."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    function: Annotated[str | Callable[..., Any] | None, PlainValidator(_text_or_callable)] = None
    command: list[str] | None = Field(default=None, min_length=1)
    space: dict[str, ParameterSettings] = {}
    forbidden: list[str] = []
    timeout: float | None = Field(default=None, gt=0, allow_inf_nan=False)

    @property
    def is_own(self) -> bool:
        """Whether the entry describes a solver of the user's."""
        return self.function is not None or self.command is not None

    def own_space(self) -> Space:
        """The space that the `space` and `forbidden` keys describe."""
        parameters = tuple(settings.parameter(name) for name, settings in self.space.items())
        return Space(parameters, tuple(self.forbidden))

    @field_validator("command", mode="before")
    @classmethod
    def _check_words(cls, command: object) -> object:
        if isinstance(command, str):
            raise ValueError('no shell is involved, so give a list of words, such as ["./solver", "--fast"]')
        if isinstance(command, list) and any("\0" in str(word) for word in command):
            raise ValueError("a word has a null character, which no program can be given")
        return command

    @model_validator(mode="after")
    def _check_own_keys(self) -> Self:
        if self.function is not None and self.command is not None:
            raise ValueError("give either 'function' or 'command', not both")
        if not self.is_own and (
            self.space or (self.timeout and not getattr(self, "name", "").startswith("pymoo:"))
        ):
            raise ValueError("'space' and 'timeout' belong to a solver with a 'function' or a 'command'")
        if self.command is None and any(entry.switch is not None for entry in self.space.values()):
            raise ValueError("'switch' belongs to a solver with a 'command'")
        return self
