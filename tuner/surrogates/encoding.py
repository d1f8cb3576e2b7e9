"""Configurations as points of the unit cube, one axis for each parameter that is tuned."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import chain, islice
from typing import Any, cast

import numpy as np

from solvers.expressions import parse_expression
from solvers.space import Parameter, ParameterError, Space, Value
from tuner.experiments import Configuration
from tuner.history.runs import Flags, Floats
from tuner.limits import check_size

REMEMBERED = 512
BATCH = 160
MOST_DRAWS = 20_000
SIGNIFICANT_DIGITS = 4
MOST_LEVELS = 1000
_INACTIVE = object()


@dataclass(frozen=True)
class Point:
    """A configuration and its position, which is NaN on the axes of inactive parameters."""

    parameters: Configuration
    position: Floats

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for equal configurations of one space."""
        return *self.parameters.values(), np.isnan(self.position).tobytes()


class Points(list[Point]):
    """Distinct configurations, each known by its place."""

    def __init__(self) -> None:
        self._numbers: dict[tuple, int] = {}

    def find(self, point: Point) -> int | None:
        """The place of `point`, if it is there."""
        return self._numbers.get(point.key)

    def number(self, point: Point) -> int:
        """The place of `point`, which is added if it is new."""
        number = self._numbers.setdefault(point.key, len(self))
        if number == len(self):
            self.append(point)
        return number


class Encoding:
    """Maps between a space's legal configurations and the unit cube.

    Attributes:
        axes: The parameters that are tuned.
        unordered: Which of them are categorical.
        levels: How many values each has, if they are few and evenly spaced, and else 0.
        dimensions: One for each ordered axis, and one less than its values for a categorical one.
    """

    def __init__(self, space: Space) -> None:
        check_size(space)
        self.space = space
        self.parameters = {parameter.name: parameter for parameter in space.parameters}
        self.axes = tuple(parameter for parameter in space.parameters if not parameter.is_fixed)
        self.unordered = np.array([axis.kind == "categorical" for axis in self.axes], dtype=bool)
        columns = {axis.name: column for column, axis in enumerate(self.axes)}
        self._constant_bounds = {
            p.name: space.bounds(p, {}) for p in space.parameters if p.is_numeric and not p.is_dependent
        }
        self.levels = np.array([self._levels(axis) for axis in self.axes], dtype=np.int64)
        self.dimensions = int(np.where(self.unordered, self.levels - 1, 1).sum())
        # Candidates share most values with a few parents, so what was worked out for a value is remembered.
        self._parents = {p.name: sorted(p.depends_on) for p in space.parameters}
        self._is_active = lru_cache(16 * REMEMBERED, typed=True)(self._activates)
        self._steps = [
            (
                p,
                columns.get(p.name),
                None if p.is_dependent else lru_cache(REMEMBERED)(partial(self._snap, p, {})),
            )
            for p in space.parameters
        ]
        self._ruled = sorted({name for rule in space.forbidden for name in parse_expression(rule).names})
        self._is_forbidden = lru_cache(REMEMBERED)(self._forbids)
        read = {*self._ruled, *chain.from_iterable(self._parents.values())}
        self._deciding = sorted(columns[name] for name in read if name in columns)
        self._ruled_steps = [
            s for s in self._steps if s[0].name in read or s[0].condition or s[0].is_dependent
        ]
        self._pattern = lru_cache(REMEMBERED)(self._find_pattern)

    def decode(self, rows: Floats) -> Iterator[Point]:
        """The configurations at these positions, without those that the space forbids."""
        for row in rows.tolist():
            if point := self._decode(row, self._steps):
                yield point

    def snap(self, rows: Floats) -> tuple[Floats, Flags]:
        """Nearly the positions that `decode` would give, much faster, and which of them are allowed."""
        levels = self.levels.clip(min=1)
        positions = np.where(
            self.levels, (np.minimum(np.floor(rows * levels), levels - 1) + 0.5) / levels, rows
        )
        allowed = np.ones(len(rows), dtype=bool)
        for row, deciding in enumerate(positions[:, self._deciding].tolist() if self._ruled_steps else ()):
            inactive = self._pattern(*deciding)
            allowed[row] = inactive is not None
            positions[row, inactive or []] = np.nan
        return positions, allowed

    def is_active(self, parameter: Parameter, values: Configuration) -> bool:
        """Whether `parameter` exists, given the `values` of those before it."""
        if parameter.condition is None and not self._parents[parameter.name]:
            return True
        return self._is_active(parameter.name, *_read(values, self._parents[parameter.name]))

    def uniform(self, rng: np.random.Generator) -> Iterator[Point]:
        """A batch of random configurations. The draws go on for longer when most are forbidden."""
        batches = (rng.random((BATCH, len(self.axes))) for _ in range(MOST_DRAWS // BATCH))
        return islice(chain.from_iterable(map(self.decode, batches)), BATCH)

    def encode(self, parameters: Configuration) -> Point:
        """The point of a complete configuration. Values beyond their tuning range sit on its edge."""
        position = np.full(len(self.axes), np.nan)
        for column, axis in enumerate(self.axes):
            if axis.name in parameters:
                position[column] = _unit(axis, parameters[axis.name], *self.bounds(axis, parameters))
        return Point(parameters, position)

    def bounds(self, parameter: Parameter, values: Configuration) -> tuple[float, float]:
        """The range of a number, or the first and last index of a list of choices."""
        if parameter.values:
            return 0, len(parameter.values) - 1
        return self._constant_bounds.get(parameter.name) or self.space.bounds(parameter, values)

    def stack(self, points: Iterable[Point]) -> Floats:
        """The positions of `points`, one in each row."""
        rows = [point.position for point in points]
        return np.array(rows).reshape(len(rows), len(self.axes))

    def _levels(self, axis: Parameter) -> int:
        if (axis.kind == "real" and not axis.step) or axis.log or axis.is_dependent:
            return 0
        low, high = self.bounds(axis, {})
        steps = round((high - low) / (axis.step or 1))
        return steps + 1 if axis.values or steps < MOST_LEVELS else 0

    def _decode(self, row: list[float], steps: list[Any]) -> Point | None:
        values: Configuration = {}
        position = [math.nan] * len(row)
        for parameter, column, remembered in steps:
            unit = 0 if column is None else row[column]
            try:
                if not self.is_active(parameter, values):
                    continue
                value, unit = remembered(unit) if remembered else self._snap(parameter, values, unit)
            except ParameterError:  # dependent bounds left an empty range
                return None
            if column is not None:
                position[column] = unit
            values[parameter.name] = value
        return None if self._is_forbidden(*_read(values, self._ruled)) else Point(values, np.array(position))

    def _find_pattern(self, *deciding: float) -> list[int] | None:
        """The inactive axes, given the positions on those that any rule reads. None if that is forbidden."""
        row = np.full(len(self.axes), 0.5)
        row[self._deciding] = deciding
        if (point := self._decode(row.tolist(), self._ruled_steps)) is None:
            return None
        return [at for p, at, _ in self._ruled_steps if at is not None and p.name not in point.parameters]

    def _activates(self, name: str, *values: Any) -> bool:
        known = zip(self._parents[name], values, strict=True)
        return self.space.is_active(self.parameters[name], {key: v for key, v in known if v is not _INACTIVE})

    def _snap(self, parameter: Parameter, values: Configuration, unit: float) -> tuple[Value, float]:
        """The legal value nearest to `unit`, and its own position."""
        low, high = self.bounds(parameter, values)
        value = _value(parameter, unit, low, high, self.space.digits)
        return value, _unit(parameter, value, low, high)

    def _forbids(self, *values: Any) -> bool:
        known = zip(self._ruled, values, strict=True)
        return self.space.is_forbidden({name: value for name, value in known if value is not _INACTIVE})


def _read(values: Configuration, names: list[str]) -> list[object]:
    return [values.get(name, _INACTIVE) for name in names]


def _value(parameter: Parameter, unit: float, low: float, high: float, digits: int | None) -> Value:
    start, end = _span(parameter, low, high)
    number = start * (end / start) ** unit if parameter.log else start + unit * (end - start)
    if parameter.step:
        return rounded(parameter, number, low, high, digits)
    if parameter.kind != "real":
        whole = int(min(max(round(number), low), high))
        return parameter.values[whole] if parameter.values else whole
    if low == high or unit in (0, 1):
        return high if unit else low
    return rounded(parameter, number, low, high, digits)


def rounded(parameter: Parameter, number: float, low: float, high: float, digits: int | None) -> float:
    """The nearest step, or a real value with `digits` decimal places, or with as many as its range needs."""
    if parameter.step:
        return parameter.stepped(round((min(max(number, low), high) - low) / parameter.step))
    if number in (low, high):
        return number
    if digits is None:
        digits = SIGNIFICANT_DIGITS - math.ceil(
            math.log10(min(number if parameter.log else high - low, high - low))
        )
    return min(max(round(number, digits), low), high)


def _unit(parameter: Parameter, value: Value, low: float, high: float) -> float:
    if low == high:
        return 0.5
    number = parameter.values.index(value) if parameter.values else min(max(cast(float, value), low), high)
    start, end = _span(parameter, low, high)
    if parameter.log:
        return math.log(number / start) / math.log(end / start)
    return (number - start) / (end - start)


def _span(parameter: Parameter, low: float, high: float) -> tuple[float, float]:
    """Stepped values get half a step more at each end, so that the outer ones are as likely as the rest."""
    half = (parameter.step or parameter.kind != "real") / 2
    return low - half, high + half
