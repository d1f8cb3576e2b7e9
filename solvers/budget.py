"""How long a run may search."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from solvers.space import ParameterError

MAX_EVALUATIONS = 2**62


@dataclass(frozen=True, kw_only=True)
class Budget:
    """What a run may spend: either CPU `seconds` of the calling thread, or `evaluations`."""

    seconds: float | None = None
    evaluations: int | None = None

    def __post_init__(self) -> None:
        seconds, evaluations = self.seconds, self.evaluations
        if (seconds is None) == (evaluations is None):
            raise ParameterError("a budget takes either seconds or evaluations")
        if seconds is not None and not (isinstance(seconds, Real) and 0 < seconds < math.inf):
            raise ParameterError(f"seconds must be a finite number above 0, not {seconds!r}")
        if evaluations is not None and not (
            isinstance(evaluations, Integral) and 0 < evaluations <= MAX_EVALUATIONS
        ):
            raise ParameterError(f"evaluations must be a whole number from 1 to 2**62, not {evaluations!r}")
