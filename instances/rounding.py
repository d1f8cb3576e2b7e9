"""Round values that a program computed, whose 17 digits are too many for exact 64-bit arithmetic."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from math import floor, fsum, lcm, log10
from statistics import median_low

from instances.headers import ALPHA, BETA, DUE, PROCESSING, RELEASE, TIMES
from instances.instance import MAX_OBJECTIVE, MAX_WEIGHT_SUM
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
        name: floor(log10(median_low([float(value) for value in typical if value] or [1]))) + 1
        for name, (roles, typical) in groups.items()
        if any(_is_computed(value) for role in roles for value in values[role])
    }
    digits = dict.fromkeys(magnitudes, _MOST_DIGITS)
    scales = {name: scaled(values, roles)[0] for name, (roles, _) in groups.items() if name not in digits}
    size = len(values[PROCESSING])
    weight = max(fsum(values[role]) for role in WEIGHTS)
    horizon = float(max(*values[RELEASE], *values[DUE])) + fsum(values[PROCESSING])
    while digits and min(digits.values()) >= _FEWEST_DIGITS:
        places = {name: max(0, digits[name] - magnitudes[name]) for name in digits}
        scales |= {name: 10**count for name, count in places.items()}
        # Each value may be rounded up, so the sums get one unit more for each.
        most_weight = weight * scales["weights"] + size
        if most_weight >= MAX_WEIGHT_SUM and "weights" in digits:
            digits["weights"] -= 1
        elif most_weight * (horizon * scales["times"] + size + 1) >= MAX_OBJECTIVE:
            digits[max(digits, key=digits.__getitem__)] -= 1
        else:
            notices += [
                f"The {name} have too many digits to solve exactly, so they are rounded to {count} decimals."
                for name, count in places.items()
            ]
            return values | {
                role: [round(Fraction(value), count) for value in values[role]]
                for name, count in places.items()
                for role in groups[name][0]
            }
    return values


def _is_computed(value: Number) -> bool:
    return value.denominator > 1 and value * scale_of([value]) >= _TYPED_DIGITS
