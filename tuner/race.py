"""What a tuning knows at one moment. The sampler proposes from it, and the pruner stops by it."""

import hashlib
from collections.abc import Callable, MutableMapping
from enum import Enum
from typing import NamedTuple

import numpy as np

from tuner.encoding import Encoding, Point
from tuner.experiments import Goal
from tuner.hazards import Hazards
from tuner.model import Model
from tuner.notes import Arrays, recall
from tuner.plan import WINDOW
from tuner.runs import Flags, Floats, Integers, Runs, group_means
from tuner.scores import Scores

STEPS_FROM_PRIOR = 12
LINEAR_SHARES = 0.7, 0.97
"""For the goal "mean": early in the search outliers are damped, and late they count almost in full."""
SUSPECT_SHARE = 0.25
"""Suspect instances get at least this share of the cases."""
EVEN_SHARE = 0.4
"""For the goal "mean", this share of the cases goes to all instances alike, and the rest by their scales."""


class Stage(Enum):
    """The opening spreads over the space, the search follows the results, and the final picks the winner."""

    OPENING = "opening"
    SEARCH = "search"
    FINAL = "final"


class Standing(NamedTuple):
    """The model's view of the configurations in its window, which are `trials`.

    Attributes:
        mean: Each one's expected loss.
        spread: The standard deviation of its gap to the best one.
        risky: Whether it is expected to fail on some instance.
        logs: The model's hyperparameters.
    """

    trials: Integers
    mean: Floats
    spread: Floats
    risky: Flags
    logs: Floats


class Race:
    """The configurations met so far, and the model of their results. Each is known by its place in `points`.

    Attributes:
        points: Every configuration that has entered.
        rejected: The configurations that must never run again.
        ranking: Those of the window that may still win, best first.
        shares: How often each instance is to come up, relative to the others.
        is_late: Whether most of the search is over.
        stage: What the present wave is for.
        waves: How many waves have been begun.
        wave: The configurations chosen so far for the present wave, which has `room` for so many.
    """

    def __init__(
        self,
        encoding: Encoding,
        instances: int = 1,
        default: Point | None = None,
        goal: Goal = "balanced",
        notes: MutableMapping[str, bytes] | None = None,
    ) -> None:
        self.encoding, self.default, self.goal, self._notes = encoding, default, goal, notes
        self._model = self.new_model()
        self.points: list[Point] = []
        self.rejected: set[int] = set()
        self.ranking: list[int] = []
        self.shares = np.ones(instances)
        self.stage = Stage.OPENING
        self.waves = self.room = 0
        self.wave: list[int] = []
        self.is_late = self.has_learnt = self._is_fitted = False
        self._numbers: dict[tuple, int] = {}

    def begin_wave(self, stage: Stage, room: int) -> None:
        """Start to choose the configurations for the next cases."""
        self.stage, self.room, self.wave = stage, room, []
        self.waves += 1

    def number(self, point: Point) -> int:
        """The place of `point`, which enters the race if it is new."""
        number = self._numbers.setdefault(point.key, len(self.points))
        if number == len(self.points):
            self.points.append(point)
        return number

    def is_rejected(self, point: Point) -> bool:
        """Whether `point` must never run again."""
        return self._numbers.get(point.key) in self.rejected

    def admits(self, point: Point) -> bool:
        """Whether `point` may join the present wave."""
        number = self._numbers.get(point.key)
        return number not in self.rejected and number not in self.wave

    def learn(self, runs: Runs) -> None:
        """Refit the model to the latest of all `runs` so far, and rank the configurations by it."""
        self._positions = self.encoding.stack(self.points)
        self.rejected = set(runs.trial[runs.rejected].tolist())
        self.hazards = Hazards(runs, self._positions, self.encoding.unordered, len(self.shares))
        self.scores = self.score(runs.latest(WINDOW))
        self._share_out(runs)
        evidence = self._positions[-WINDOW:], runs.trial, runs.case, np.nan_to_num(runs.score), runs.capped
        self._evidence = hashlib.sha256(b"".join(each.tobytes() for each in evidence)).digest()
        self._is_fitted, self._earlier_logs = False, self._model.logs if self.has_learnt else None
        self.standing = standing = Standing(**self.recall("standing", self._fit))
        self._model.logs, self.has_learnt = standing.logs, True
        order = standing.trials[np.lexsort((standing.mean.round(9), standing.risky))]
        self.ranking = [number for number in order.tolist() if number not in self.rejected]

    @property
    def model(self) -> Model:
        """The model. After a `learn` that the notes answered, it is only now fitted."""
        if not self._is_fitted:
            self._fit()
        return self._model

    @property
    def noise(self) -> float:
        """The standard deviation of one run's loss."""
        return self._model.noise

    def recall(self, subject: str, work_out: Callable[[], Arrays]) -> Arrays:
        """What `work_out` gives, from the notes if an interrupted tuning has been here before."""
        return recall(self._notes, f"{self.waves} {subject}", self._evidence, work_out)

    def score(self, runs: Runs) -> Scores:
        """The losses that suit the goal. Capping hides the slow runs on which a linear loss would rest."""
        if self.goal != "mean":
            return Scores(runs)
        return Scores(runs, linear=0 if runs.capped.any() else LINEAR_SHARES[self.is_late], relative=True)

    def new_model(self) -> Model:
        """A model that has learnt nothing."""
        return Model(self.encoding, self.default.position if self.default else None)

    def fit(self, model: Model, scores: Scores, steps: int) -> None:
        """Fit `model`. An instance that comes up more often gets no more say by that."""
        runs = scores.runs
        weights = (self._stakes(scores) / self.shares)[runs.instance]
        weights = (weights / weights.mean()).clip(min=1e-4)
        model.fit(
            self._positions[np.unique(runs.trial)], scores, weights, steps, reweigh=len(self.shares) > 1
        )

    def _fit(self) -> Arrays:
        steps = 2 if len(self.scores.runs) > WINDOW / 2 else 4
        self._model = self.new_model()
        if self._earlier_logs is not None:
            self._model.logs = self._earlier_logs
        self.fit(self._model, self.scores, STEPS_FROM_PRIOR if self._earlier_logs is None else steps)
        self._is_fitted, trials = True, self._model.trials
        risky = self.hazards.risky(self._positions[trials])
        return Standing(trials, *self._model.standing(), risky, self._model.logs)._asdict()

    def _stakes(self, scores: Scores) -> Floats:
        """How much say each instance has."""
        if self.goal != "mean":
            return np.ones(len(self.shares))
        scales = group_means(scores.runs.instance, scores.scale / scores.scale.max())
        return np.pad(scales, (0, len(self.shares) - len(scales)))

    def _share_out(self, runs: Runs) -> None:
        shares, count = np.ones(len(self.shares)), len(self.shares)
        if self.goal == "mean" and len(np.unique(self.scores.runs.instance)) == count:
            stakes = self._stakes(self.scores)
            shares = EVEN_SHARE + (1 - EVEN_SHARE) * stakes / stakes.mean()
        suspect = self.hazards.suspect
        if suspect.any() and not suspect.all():
            wanted = SUSPECT_SHARE / (1 - SUSPECT_SHARE) * shares[~suspect].sum() / shares[suspect].sum()
            shares[suspect] *= np.clip(wanted, 1, 10)
        self.shares = np.where(self.hazards.broken, 0.2, shares)
