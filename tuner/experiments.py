"""What a tuning asks for and what it is told."""

from dataclasses import dataclass

from solvers.space import Value

Configuration = dict[str, Value]

MINIMUM_RUNS = 4


class TuningError(RuntimeError):
    """A tuning cannot go on, for instance because its first runs all failed."""


@dataclass(frozen=True)
class Experiment:
    """One run to make: a configuration on a case, which is an instance with a seed.

    `index`, `instance` and `case` count from 0, and `configuration_id` from 1.
    """

    index: int
    configuration_id: int
    parameters: Configuration
    instance: int
    case: int
    seed: int


@dataclass(frozen=True)
class Outcome:
    """How a run went. Lower scores are better; no score means that it crashed or hung.

    A `rejected` configuration cannot win, and is left out of the waves planned from then on.
    """

    score: float | None
    error: str | None = None
    rejected: bool = False
