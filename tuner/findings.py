"""What a finished tuning tells the user besides its winner."""

from collections import Counter
from typing import cast

import numpy as np
from scipy.special import stdtrit

from solvers.space import Parameter
from tuner.encoding import Encoding, Point
from tuner.ledger import Ledger
from tuner.model import Model
from tuner.race import Race
from tuner.result import Difference, Failure
from tuner.runs import Floats, Runs

CONFIDENCE = 0.95
SKEWNESS = 3
"""The term for this skewness keeps the level on exponential scores, whose own is 2, from 3 cases on."""
WIDEST = 2.5
"""The interval is at most so many times as wide as Student's. The term overshoots with very few cases."""
EDGE = 0.02
"""A value this close to a bound, as a share of its range, is on the edge."""
MOST_FAILURES = 10
IMPORTANCE_ORIGINS = 24
IMPORTANCE_DRAWS = 6


def difference(tuned: Floats, default: Floats, challengers: int, failed: int = 0) -> Difference:
    """The paired t interval, widened for the choice among `challengers` (Bonferroni), and for skew.

    A few cases mostly miss a long tail, and then look both better and steadier than they are. They cannot
    show the skew either, so the quantile gets the Cornish-Fisher term for a skewness of `SKEWNESS`.
    """
    gaps = tuned - default
    count, mean = len(gaps), float(gaps.mean())
    if count < 2 or failed:
        return Difference(mean, None, None, count, CONFIDENCE, failed)
    student = stdtrit(count - 1, 1 - (1 - CONFIDENCE) / (2 * max(challengers, 1)))
    quantile = min(student + SKEWNESS * (2 * student**2 + 1) / (6 * np.sqrt(count)), WIDEST * student)
    margin = float(quantile * np.hypot.reduce(gaps - mean) / np.sqrt(count * (count - 1)))
    return Difference(mean, mean - margin, mean + margin, count, CONFIDENCE)


def importance(encoding: Encoding, model: Model, rng: np.random.Generator) -> dict[str, float]:
    """Each parameter's total effect, as a share of all: how far the model moves when it alone is redrawn."""
    count = len(encoding.axes)
    rows = rng.random((20 * IMPORTANCE_ORIGINS, count))
    squares, draws = np.zeros((2, count))
    for origin in rows[encoding.snap(rows)[1]][: IMPORTANCE_ORIGINS if count else 0]:
        axes = np.arange(count).repeat(IMPORTANCE_DRAWS)
        redrawn = np.tile(origin, (len(axes), 1))
        redrawn[np.arange(len(axes)), axes] = rng.random(len(axes))
        positions, allowed = encoding.snap(redrawn)
        change = model.gaps(positions, encoding.snap(origin[None])[0][0], spread=False)[0]
        squares += np.bincount(axes, allowed * change**2)
        draws += np.bincount(axes, allowed)
    effects = {axis.name: float(squares[at] / max(draws[at], 1)) for at, axis in enumerate(encoding.axes)}
    total = sum(effects.values())
    shares = {name: round(effect / total, 4) if total > 1e-12 else 0.0 for name, effect in effects.items()}
    return dict(sorted(shares.items(), key=lambda share: -share[1]))


def edge_warnings(encoding: Encoding, winner: Point) -> list[str]:
    """A sentence for each tuned value that sits on the edge of its range."""
    warnings = []
    for axis, unit in zip(encoding.axes, winner.position, strict=True):
        if np.isnan(unit) or axis.kind == "categorical" or len(axis.values) == 2:
            continue
        value = winner.parameters[axis.name]
        low, high = encoding.bounds(axis, winner.parameters)
        number = axis.values.index(value) if axis.values else cast(float, value)
        if low < high and (not low < number < high or not EDGE < unit < 1 - EDGE):
            side, bound = ("lower", low) if unit < 0.5 else ("upper", high)
            ends = f"{axis.values[0]} to {axis.values[-1]}" if axis.values else f"{low:g} to {high:g}"
            warnings.append(
                f"{axis.name} = {value} is at the {side} edge of its range, {ends}. {_advice(axis, bound)}"
            )
    return warnings


def _advice(parameter: Parameter, bound: float) -> str:
    if parameter.limits and bound in parameter.limits:
        return "The solver allows nothing beyond it."
    return "If the solver allows a wider range, that may do better."


def failures(race: Race, ledger: Ledger, runs: Runs) -> tuple[Failure, ...]:
    """The commonest errors among `runs`, each with the first run that had it."""
    failed = runs.index[runs.failed].tolist()
    first = {ledger.errors[index]: index for index in reversed(failed)}
    return tuple(
        Failure(error, count, race.points[ledger.trial(first[error])].parameters, *ledger.case(first[error]))
        for error, count in Counter(map(ledger.errors.__getitem__, failed)).most_common(MOST_FAILURES)
    )
