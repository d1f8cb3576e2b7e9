"""What the user should know before trusting a winner."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np

from solvers.space import Parameter
from tuner.history.run_history import RunHistory
from tuner.history.runs import Runs
from tuner.racing.final_race import FinalRace
from tuner.result import Failure
from tuner.surrogates.encoding import Encoding, Point
from tuner.surrogates.setup import Setup

EDGE = 0.02
"""A value this close to a bound, as a share of its range, is on the edge."""
MOST_FAILURES = 10


def race_warnings(setup: Setup, race: FinalRace, winner: int) -> Iterator[str]:
    """On failures, on values at an edge, and on what the final race could not confirm."""
    final, instances = race.final, setup.instances
    for number in race.finalists.entered if final else ():
        failed, made = final.failures(number) if final else (0, 0)
        if failed and number == winner:
            yield f"The winner failed in {failed} of its {made} final runs. Its score leaves those out."
        elif failed and setup.default and race.points[number].key == setup.default.key:
            yield (
                f"The configuration to beat failed in {failed} of its {made} runs in the final race, "
                "so no difference from it is given."
            )
    if faults := race.hazards.faults(winner):
        yield (
            f"The winner fails on {len(faults)} of the {instances} training instances, "
            "and no finalist did better."
        )
    if (timeouts := race.timeouts(winner))[0]:
        yield (
            f"The winner reached the time limit in {timeouts[0]} of its {timeouts[1]} final runs. "
            "Its score counts the penalty for those, so it is not a measured time."
        )
    if broken := int(race.hazards.broken.sum()):
        yield f"No configuration worked on {broken} of the {instances} training instances."
    if final is None:
        yield "The budget left no room for a final race, so the result has not been confirmed on fresh seeds."
    elif winner not in race.finalists.entered and not race.is_exact:
        yield (
            "All finalists were rejected or failed. The result is the best configuration that never was, "
            "but it has not been confirmed in the final race."
        )
    yield from edge_warnings(setup.encoding, race.points[winner])
    if unmet := len(race.unmet(winner)):
        yield (
            f"The winner has run on {instances - unmet} of the {instances} training instances. "
            f"Checking it on the other {unmet} would have taken too much of the budget."
        )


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


def failures(points: Sequence[Point], history: RunHistory, runs: Runs) -> tuple[Failure, ...]:
    """The commonest errors among `runs`, each with the first run that had it."""
    failed = runs.index[runs.failed].tolist()
    first = {history.errors[index]: index for index in reversed(failed)}
    return tuple(
        Failure(error, count, points[history.trial(first[error])].parameters, *history.case(first[error]))
        for error, count in Counter(map(history.errors.__getitem__, failed)).most_common(MOST_FAILURES)
    )
