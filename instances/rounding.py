"""Round values that a program computed, whose 17 digits are too many for exact 64-bit arithmetic."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from math import floor, lcm, log10
from statistics import median_low

from instances.headers import ALPHA, BETA, PROCESSING, TIMES
from instances.instance import MAX_WEIGHT_SUM, overflows, weight_sum
from instances.numbers import Number

Values = dict[str, list[Number]]

WEIGHTS = (ALPHA, BETA)
_TYPED_DIGITS = 10**9  # Nobody types a decimal with more digits than this.
_MOST_DIGITS, _FEWEST_DIGITS = 9, 4  # of a typical value, after rounding


def scale_of(values: Iterable[Number]) -> int:
    """The least power of ten that makes all these decimals whole."""
    denominator = lcm(*{value.denominator for value in values})
    scale = 1
    while scale % denominator:
        scale *= 10
    return scale


def scaled(values: Mapping[str, Sequence[Number]], roles: Sequence[str]) -> tuple[int, dict[str, list[int]]]:
    """The columns of `roles` as whole numbers, and what they were multiplied by."""
    scale = max(scale_of(values[role]) for role in roles)
    return scale, {
        role: [value.numerator * (scale // value.denominator) for value in values[role]] for role in roles
    }


def rounded_to_fit(values: Values, notices: list[str]) -> Values:
    """`values` with computed times or weights rounded until they fit, unless that would distort them."""
    groups = {"times": (TIMES, values[PROCESSING]), "weights": (WEIGHTS, values[ALPHA] + values[BETA])}
    magnitudes = {
        name: floor(log10(median_low([value for value in typical if value] or [1]))) + 1
        for name, (roles, typical) in groups.items()
        if any(_is_computed(value) for role in roles for value in values[role])
    }
    digits = dict.fromkeys(magnitudes, _MOST_DIGITS)
    rounded, stale = dict(values), set(digits)
    while digits and min(digits.values()) >= _FEWEST_DIGITS:
        places = {name: max(0, digits[name] - magnitudes[name]) for name in digits}
        for name in stale:
            for role in groups[name][0]:
                rounded[role] = [round(Fraction(value), places[name]) for value in values[role]]
        weights = scaled(rounded, WEIGHTS)[1]
        if weight_sum(weights) >= MAX_WEIGHT_SUM:
            if "weights" not in digits:
                break
            name = "weights"
        elif overflows(scaled(rounded, TIMES)[1] | weights):
            name = max(digits, key=digits.__getitem__)
        else:
            notices += [
                f"The {name} have too many digits to solve exactly, so they are rounded to {count} decimals."
                for name, count in places.items()
            ]
            return rounded
        digits[name] -= 1
        stale = {name}
    return values


def _is_computed(value: Number) -> bool:
    return value.denominator > 1 and value * scale_of([value]) >= _TYPED_DIGITS
