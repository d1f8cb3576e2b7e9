"""Parameter spaces: what a solver lets you set, and over which ranges it is tuned."""

import difflib
import math
import numbers
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import KW_ONLY, asdict, dataclass, replace
from decimal import Decimal
from typing import Any, cast

from solvers.expressions import ExpressionError, parse_expression

Value = int | float | str | bool | None
KINDS = ("integer", "real", "categorical", "ordinal")
MOST_STEPS = 10**8


class ParameterError(ValueError):
    """A parameter, value or space that is not valid. The message names it and the cause."""


class EmptyRangeError(ParameterError):
    """The values of other parameters leave a parameter no value to take."""


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the nearest known name or else lists them all."""
    choices = {choice.lower(): choice for choice in known}
    if nearest := difflib.get_close_matches(name.lower(), choices, n=1):
        return f" Did you mean {choices[nearest[0]]!r}?"
    return f" Choose from: {', '.join(choices.values())}." if choices else ""


@contextmanager
def _about(subject: str) -> Iterator[None]:
    try:
        yield
    except ExpressionError as error:
        raise ParameterError(f"{subject}: {error}") from None


@dataclass(frozen=True)
class Parameter:
    """One setting of a solver.

    Attributes:
        name: What it is called in a configuration.
        kind: "integer", "real", "categorical" or "ordinal".
        low: The least value of a number to tune over. It may be an expression in other parameters.
        high: The greatest such value.
        values: The choices of a categorical or ordinal parameter: text, numbers, booleans or None.
        log: Whether the range is searched on a log scale.
        default: The value to use if none is given. A choice None is the default unless another is.
        condition: An expression such as `decoder == "ws"`. The parameter exists only while it holds.
        limits: The least and greatest legal value, where those exceed the tuning range.
        step: The distance between the values of a number, from `low` on.
    """

    name: str
    kind: str
    _: KW_ONLY
    low: float | str | None = None
    high: float | str | None = None
    values: tuple[Value, ...] = ()
    log: bool = False
    default: Value = None
    condition: str | None = None
    limits: tuple[float, float] | None = None
    step: float | None = None

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise self._error(f"unknown type {self.kind!r}.{suggest(self.kind, KINDS)}")
        object.__setattr__(self, "values", tuple(self.values))
        if self.is_numeric:
            self._settle_range()
        else:
            self._check_choices()
        if self.name in self.depends_on:
            raise self._error("it depends on itself")
        if self.default is None and self.is_fixed:
            object.__setattr__(self, "default", self.low if self.is_numeric else self.values[0])
        if self.default is not None:
            object.__setattr__(self, "default", self.check(self.default))

    @property
    def is_numeric(self) -> bool:
        """Whether the parameter has a range, not a list of choices."""
        return self.kind in ("integer", "real")

    @property
    def has_default(self) -> bool:
        """Whether `default` is a value."""
        return self.default is not None or None in self.values

    @property
    def is_dependent(self) -> bool:
        """Whether a bound is an expression."""
        return isinstance(self.low, str) or isinstance(self.high, str)

    @property
    def is_fixed(self) -> bool:
        """Whether only one value is left to choose."""
        return self.low == self.high and not self.is_dependent if self.is_numeric else len(self.values) == 1

    @property
    def depends_on(self) -> frozenset[str]:
        """The parameters that its condition and bounds read."""
        texts = [text for text in (self.condition, self.low, self.high) if isinstance(text, str)]
        with _about(f"parameter {self.name!r}"):
            return frozenset().union(*(parse_expression(text).names for text in texts))

    @property
    def legal_range(self) -> tuple[float, float]:
        """The limits, or without them the tuning range. A dependent bound counts as no bound."""
        low = self.low if isinstance(self.low, int | float) else -math.inf
        high = self.high if isinstance(self.high, int | float) else math.inf
        return self.limits or (low, high)

    def check(self, value: Any) -> Value:
        """`value` in this parameter's own type, or ParameterError if it is not a legal one."""
        if not self.is_numeric:
            for choice in self.values:
                if choice == value and isinstance(choice, bool) == isinstance(value, bool):
                    return choice
            hint = suggest(str(value), map(str, self.values))
            if str(value) in map(str, self.values):
                hint = " Text, numbers and booleans are different values: check the quotes."
            raise self._error(f"{value!r} is not a choice.{hint}")
        number = self._within(self._number(value), *self.legal_range)
        if self.step is None:
            return number
        nearest = self.stepped(round(steps := (number - cast(float, self.low)) / self.step))
        if not math.isclose(steps, round(steps), abs_tol=1e-7):
            raise self._error(f"{value!r} is not {self.low!r} plus a multiple of the step {self.step!r}")
        return nearest

    def stepped(self, steps: int) -> float:
        """The number so many `steps` above `low`, without the round-off that 3 × 0.1 has."""
        number = Decimal(repr(self.low)) + steps * Decimal(repr(self.step))
        return float(number) if self.kind == "real" else int(number)

    def _error(self, cause: str, kind: type[ParameterError] = ParameterError) -> ParameterError:
        return kind(f"parameter {self.name!r}: {cause}")

    def _within(self, number: float, low: float, high: float) -> float:
        if not low <= number <= high:
            raise self._error(f"{number!r} is outside the range {low!r} to {high!r}")
        return number

    def _number(self, value: Any) -> float:
        if not _is_finite_number(value):
            raise self._error(f"{value!r} is not a finite number")
        if self.kind == "real":
            return float(value)
        if value != int(value):
            raise self._error(f"{value!r} is not a whole number")
        return int(value)

    def _settle_range(self) -> None:
        if self.low is None or self.high is None or self.values:
            raise self._error(f"the type {self.kind} takes a low and a high bound, and no list of values")
        step = self.step
        object.__setattr__(self, "step", None)
        for side, bound in (("low", self.low), ("high", self.high)):
            if not isinstance(bound, str):
                object.__setattr__(self, side, self.check(bound) if self.limits else self._number(bound))
        if not isinstance(self.low, str) and not isinstance(self.high, str) and self.low > self.high:
            raise self._error(f"the low bound {self.low!r} is above the high bound {self.high!r}")
        if self.log and any(not isinstance(bound, str) and bound <= 0 for bound in (self.low, self.high)):
            raise self._error("a log scale needs bounds above 0")
        if not isinstance(self.low, str) and not isinstance(self.high, str):
            width = self.high / self.low if self.log else float(self.high) - self.low
            if math.isinf(width):
                raise self._error(f"the range {self.low!r} to {self.high!r} is too wide to search")
        if step is not None:
            self._settle_step(step)

    def _settle_step(self, step: Any) -> None:
        """As in Optuna, the range ends at the last step that fits into it."""
        if self.log or self.is_dependent:
            raise self._error("a step goes with neither a log scale nor a bound that is an expression")
        if not _is_finite_number(step) or step <= 0 or (self.kind == "integer" and step != int(step)):
            raise self._error(
                f"the step must be a {'whole ' * (self.kind == 'integer')}number above 0, not {step!r}"
            )
        object.__setattr__(self, "step", self._number(step))
        steps = (Decimal(repr(self.high)) - Decimal(repr(self.low))) / Decimal(repr(self.step))
        if steps > MOST_STEPS or 0 < steps < 1:
            raise self._error(f"the step {step!r} is too {'large' if steps < 1 else 'small'} for its range")
        object.__setattr__(self, "high", self.stepped(int(steps + Decimal("1e-9"))))

    def _check_choices(self) -> None:
        if (
            not self.values
            or self.low is not None
            or self.high is not None
            or self.log
            or self.step is not None
        ):
            raise self._error(
                f"the type {self.kind} takes a list of values, and no bounds, step or log scale"
            )
        seen = set()
        for value in self.values:
            if not isinstance(value, Value) or (isinstance(value, float) and not math.isfinite(value)):
                raise self._error(f"{value!r} is not text, a finite number, a boolean or None")
            if value in seen:
                raise self._error(f"the value {value!r} is listed twice")
            seen.add(value)

    def _narrowed(self, domain: Sequence[Any]) -> "Parameter":
        if not domain:
            raise self._error("its range is empty")
        if not self.is_numeric:
            values = tuple(self.check(value) for value in domain)
            if self.kind == "ordinal":
                values = tuple(sorted(values, key=self.values.index))
            default = self.default if self.default in values or not self.has_default else values[0]
            return replace(self, values=values, default=default)
        if len(domain) != 2:
            raise self._error(f"a range is [low, high], not {list(domain)!r}")
        low, high = (cast(float, self.check(bound)) for bound in domain)
        default = None if self.default is None else min(max(cast(float, self.default), low), high)
        log = self.log and low > 0
        return replace(self, low=low, high=high, default=default, log=log, limits=self.legal_range)


@dataclass(frozen=True)
class Space:
    """A solver's `parameters`, each after those it depends on, and the `forbidden` combinations.

    `digits`, if given, is the number of decimal places to which tuned real values are rounded.
    """

    parameters: tuple[Parameter, ...]
    forbidden: tuple[str, ...] = ()
    digits: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "parameters", tuple(self.parameters))
        object.__setattr__(self, "forbidden", tuple(self.forbidden))
        seen = set()
        for parameter in self.parameters:
            if parameter.name in seen:
                raise parameter._error("it is defined twice")
            seen.add(parameter.name)
            self._require(parameter.depends_on, f"parameter {parameter.name!r}: ")
        for rule in self.forbidden:
            with _about("forbidden combination"):
                self._require(parse_expression(rule).names, f"forbidden combination {rule!r}: ")
        object.__setattr__(self, "parameters", _in_dependency_order(self.parameters))

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the parameters."""
        return tuple(parameter.name for parameter in self.parameters)

    def __getitem__(self, name: str) -> Parameter:
        self._require([name])
        return self.parameters[self.names.index(name)]

    def is_active(self, parameter: Parameter, values: Mapping[str, Value]) -> bool:
        """Whether `parameter` exists, given the active `values` of the parameters before it."""
        if parameter.is_dependent and not parameter.depends_on <= values.keys():
            return False
        with _about(f"parameter {parameter.name!r}"):
            return parameter.condition is None or parse_expression(parameter.condition).holds(values)

    def bounds(self, parameter: Parameter, values: Mapping[str, Value]) -> tuple[float, float]:
        """The tuning range of an active number, `parameter`. EmptyRangeError if `values` leave it empty."""
        low, high = (_bound(parameter, bound, values) for bound in (parameter.low, parameter.high))
        if low > high or (parameter.log and low <= 0):
            given = ", ".join(f"{name} = {values[name]!r}" for name in sorted(parameter.depends_on))
            raise parameter._error(
                f"the range {low!r} to {high!r} is not valid (with {given})", EmptyRangeError
            )
        return low, high

    def is_forbidden(self, values: Mapping[str, Value]) -> bool:
        """Whether a rule forbids the configuration `values`."""
        return self.broken_rule(values) is not None

    def broken_rule(self, values: Mapping[str, Value]) -> str | None:
        """The first rule that forbids the configuration `values`, if any does."""
        with _about("forbidden combination"):
            return next((rule for rule in self.forbidden if parse_expression(rule).holds(values)), None)

    def defaults(self) -> dict[str, Value] | None:
        """The default configuration, or None if a default is missing or they are not legal together."""
        try:
            return self.complete({})
        except ParameterError:
            return None

    def complete(self, values: Mapping[str, Any]) -> dict[str, Value]:
        """A whole, legal configuration: `values` checked, defaults filled in, inactive ones dropped."""
        given = {name: self[name].check(value) for name, value in values.items()}
        result: dict[str, Value] = {}
        for parameter in self.parameters:
            if not self.is_active(parameter, result):
                continue
            value = given.get(parameter.name, parameter.default)
            if parameter.name not in given and not parameter.has_default:
                raise parameter._error("it needs a value, since it has no default")
            if parameter.is_dependent and parameter.limits is None:
                parameter._within(cast(float, value), *self.bounds(parameter, result))
            result[parameter.name] = value
        if rule := self.broken_rule(result):
            raise ParameterError(f"the configuration {result} is forbidden by the rule {rule!r}")
        return result

    def parse(self, name: str, text: str) -> Value:
        """The value of the parameter `name` that `text` spells."""
        parameter = self[name]
        for choice in parameter.values:
            if text == str(choice) or (isinstance(choice, bool) and text.lower() == str(choice).lower()):
                return choice
        value: Value = text
        with suppress(ValueError):
            value = float(text)
            value = int(text)
        return parameter.check(value)

    def restrict(
        self, fixed: Mapping[str, Any] | None = None, ranges: Mapping[str, Sequence[Any]] | None = None
    ) -> "Space":
        """This space with some parameters `fixed` and others given new `ranges` or lists of choices."""
        domains = dict(ranges or {})
        for name, value in (fixed or {}).items():
            if name in domains:
                raise self[name]._error("it is both fixed and given a range")
            domains[name] = [value, value] if self[name].is_numeric else [value]
        self._require(domains)
        parameters = (p._narrowed(domains[p.name]) if p.name in domains else p for p in self.parameters)
        return replace(self, parameters=tuple(parameters))

    def describe(self) -> dict[str, Any]:
        """All that bears on tuning, as plain JSON data that is equal for equal spaces."""
        parameters = [asdict(p) | {"values": list(p.values)} for p in self.parameters]
        for parameter in parameters:
            del parameter["limits"]
            if parameter["step"] is None:
                del parameter["step"]
        return {"parameters": parameters, "forbidden": list(self.forbidden), "digits": self.digits}

    def _require(self, names: Collection[str], context: str = "") -> None:
        for name in sorted(set(names) - set(self.names)) if names else ():
            raise ParameterError(f"{context}unknown parameter {name!r}.{suggest(name, self.names)}")


def _is_finite_number(value: Any) -> bool:
    with suppress(OverflowError):
        return isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)
    return False


def _bound(parameter: Parameter, bound: float | str | None, values: Mapping[str, Value]) -> float:
    if not isinstance(bound, str):
        return parameter._number(bound)
    with _about(f"parameter {parameter.name!r}"):
        result = parse_expression(bound).value(values)
    if not isinstance(result, int | float) or not math.isfinite(result):
        kind = ParameterError if isinstance(result, str) else EmptyRangeError
        raise parameter._error(f"the bound {bound!r} gives {result!r}, not a finite number", kind)
    return math.trunc(result) if parameter.kind == "integer" else float(result)


def _in_dependency_order(parameters: Sequence[Parameter]) -> tuple[Parameter, ...]:
    """The parameters in the given order, except that each waits for those it depends on."""
    placed: dict[str, Parameter] = {}
    waiting = {parameter.name: parameter for parameter in parameters}
    while waiting:
        ready = next((p for p in waiting.values() if p.depends_on <= placed.keys()), None)
        if ready is None:
            raise ParameterError(f"the parameters {', '.join(waiting)} depend on each other in a cycle")
        placed[ready.name] = waiting.pop(ready.name)
    return tuple(placed.values())
