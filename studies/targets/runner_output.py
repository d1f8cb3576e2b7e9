"""What irace's target runners and evaluators print."""

import json
import math
import re
from typing import NamedTuple

from studies.model.errors import RunFailed

_ACLIB_RESULT = re.compile(r"Result of this algorithm run:\s*(\{.*\})", re.DOTALL)


class Reported(NamedTuple):
    """A run's cost and time, as far as they were printed."""

    cost: float | None = None
    time: float | None = None


def cost_and_time(output: str) -> Reported:
    """From `cost` or `cost time`."""
    numbers = _numbers(output)
    if len(numbers) not in (1, 2):
        raise RunFailed(f"printed {_quoted(output)} instead of 'cost' or 'cost time'")
    return _checked(Reported(*numbers))


def time_alone(output: str) -> Reported:
    """From a runner that leaves the cost to an evaluator. It need not print anything."""
    numbers = _numbers(output)
    return _checked(Reported(time=numbers[-1] if numbers else None))


def aclib_result(output: str) -> Reported:
    """From the line that AClib's wrappers print. A run with no cost is judged by its time."""
    try:
        result = json.JSONDecoder().raw_decode(_ACLIB_RESULT.findall(output)[0])[0]
        status = result["status"]
        cost, time = (None if result.get(key) is None else float(result[key]) for key in ("cost", "runtime"))
    except (LookupError, ValueError, TypeError):
        raise RunFailed(f"printed {_quoted(output)} instead of AClib's line of results") from None
    cost = time if cost is None else cost
    if status not in ("SUCCESS", "TIMEOUT", "SAT", "UNSAT") or cost is None or math.isnan(cost):
        raise RunFailed(f"gave the status {status!r} and the cost {cost}")
    return _checked(Reported(cost, time))


def job_id(output: str) -> str:
    """From a runner that submits a batch job."""
    if len(words := output.split()) != 1:
        raise RunFailed(f"printed {_quoted(output)} instead of the id of its job")
    return words[0]


def _numbers(output: str) -> list[float]:
    try:
        numbers = [float(word) for word in output.split()]
    except ValueError:
        return []
    return [] if any(map(math.isnan, numbers)) else numbers


def _checked(reported: Reported) -> Reported:
    if reported.time is None or 0 <= reported.time < math.inf:
        return reported
    if reported.cost is not None and math.isinf(reported.cost):
        return Reported(reported.cost)
    raise RunFailed(f"printed the time {reported.time:g}, which must be finite and not negative")


def _quoted(output: str) -> str:
    return repr(output.strip()[:200])
