"""Trying out a parameter space, so that its faults show before any run and not in the midst of tuning."""

import random
from collections.abc import Mapping

from solvers.space import EmptyRangeError, Parameter, ParameterError, Space, Value

LEAST_DRAWS = 100
MOST_DRAWS = 20_000


def probe_space(space: Space, *, has_start: bool = False) -> None:
    """Raise ParameterError if an expression cannot be evaluated, or if no configuration is allowed."""
    rng = random.Random(0)
    found = has_start or space.defaults() is not None
    obstacle = None
    for draws in range(1, MOST_DRAWS + 1):
        obstacle = _obstacle(space, rng)
        found = found or obstacle is None
        if found and draws >= LEAST_DRAWS:
            return
    raise ParameterError(
        f"none of {MOST_DRAWS:,} random configurations is allowed. In the last, {obstacle}. "
        "Loosen that, or give a starting configuration"
    )


def never_active(space: Space) -> list[str]:
    """The parameters that are switched off by others that have only one value."""
    settled: dict[str, Value] = {}
    inactive: list[str] = []
    for parameter in space.parameters:
        if not parameter.depends_on <= {*settled, *inactive}:
            continue
        if not space.is_active(parameter, settled):
            inactive.append(parameter.name)
        elif parameter.is_fixed:
            settled[parameter.name] = parameter.default
    return inactive


def _obstacle(space: Space, rng: random.Random) -> str | None:
    """Why a random configuration is not allowed, if it is not."""
    values: dict[str, Value] = {}
    for parameter in space.parameters:
        if space.is_active(parameter, values):
            try:
                values[parameter.name] = _draw(space, parameter, values, rng)
            except EmptyRangeError as error:
                return str(error)
    rule = space.broken_rule(values)
    return None if rule is None else f"the rule {rule!r} forbids it"


def _draw(space: Space, parameter: Parameter, values: Mapping[str, Value], rng: random.Random) -> Value:
    if not parameter.is_numeric:
        return rng.choice(parameter.values)
    low, high = space.bounds(parameter, values)
    if parameter.step:
        return parameter.stepped(rng.randint(0, round((high - low) / parameter.step)))
    share = rng.random()
    number = low ** (1 - share) * high**share if parameter.log else low * (1 - share) + high * share
    return min(max(round(number) if parameter.kind == "integer" else number, low), high)
