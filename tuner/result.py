"""The result of a tuning, and its stored form."""

from dataclasses import asdict, dataclass, field
from typing import Any

from tuner.experiments import Configuration, TuningError

FORMAT = 1


@dataclass(frozen=True)
class Difference:
    """Mean score of the tuned configuration minus the default's, over `n` fresh cases.

    Negative means that tuning helped. The interval holds at `confidence` although the winner was
    chosen on the same cases. It is missing when there was only one case, or when any of these runs
    `failed`. The mean then has penalties in it, and measures nothing.
    """

    mean: float
    low: float | None
    high: float | None
    n: int
    confidence: float
    failed: int = 0


@dataclass(frozen=True)
class Failure:
    """An error, how many runs ended with it, and the first of those runs."""

    error: str
    count: int
    parameters: Configuration
    instance: int
    seed: int


@dataclass(frozen=True)
class Tuned:
    """The winning configuration and the evidence for it.

    Attributes:
        parameters: The winner.
        score: Its mean over the instances, in those runs since the search that gave a score.
        runs: Runs spent.
        configurations: Distinct configurations tried.
        default: The configuration it had to beat, if there was one.
        history: (runs spent, estimated score of the configuration then in the lead).
        importance: Each tuned parameter's share of the variation in score, largest first.
        versus_default: The winner against the default; all zero when the default won.
        warnings: Sentences for the user, such as on a value at the edge of its range.
        failures: The commonest errors.
        failed_runs: Runs that crashed, hung or were rejected.
        optuna_importance: The importances that Optuna and its dashboard give for this tuning's trials.
        elites: The best configurations that did not fail, in order, from the winner on.
        capped_runs: Runs that adaptive capping stopped early.
        seconds: The time spent of a time budget.
    """

    parameters: Configuration
    score: float
    runs: int
    configurations: int
    default: Configuration | None
    history: tuple[tuple[int, float], ...]
    importance: dict[str, float]
    versus_default: Difference | None
    warnings: tuple[str, ...]
    failures: tuple[Failure, ...]
    failed_runs: int
    optuna_importance: dict[str, float] = field(default_factory=dict)
    elites: tuple[Configuration, ...] = ()
    capped_runs: int = 0
    seconds: float | None = None

    def to_json(self) -> dict[str, Any]:
        """Return plain data that `json.dumps` accepts."""
        return {
            "format": FORMAT,
            **asdict(self),
            "history": [list(step) for step in self.history],
            "warnings": list(self.warnings),
            "elites": list(self.elites),
            "failures": [asdict(failure) for failure in self.failures],
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Tuned":
        """Rebuild a result from the `data` that `to_json` returned."""
        fields = dict(data)
        found = fields.pop("format", None)
        if found != FORMAT:
            raise TuningError(f"This tuning result has format {found!r}; this release reads format {FORMAT}.")
        difference = fields["versus_default"]
        fields.update(
            history=tuple((runs, score) for runs, score in fields["history"]),
            versus_default=Difference(**difference) if difference else None,
            warnings=tuple(fields["warnings"]),
            elites=tuple(fields.get("elites", ())),
            failures=tuple(Failure(**failure) for failure in fields["failures"]),
        )
        return cls(**fields)
