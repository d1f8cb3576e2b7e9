"""What some runs show. A posterior never changes: more runs give a new one."""

import hashlib
from collections.abc import Callable, MutableMapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tuner.history.runs import Flags, Floats, Integers, Runs, group_means
from tuner.history.scores import Scores
from tuner.params import SEARCH_VERSION
from tuner.surrogates.encoding import Point
from tuner.surrogates.failure_tree import FailureTree
from tuner.surrogates.gaussian_process import GaussianProcess
from tuner.surrogates.notes import Arrays, recall
from tuner.surrogates.setup import Setup
from tuner.surrogates.surrogate import Surrogate


class Standing(NamedTuple):
    """The surrogate's view of the configurations in its window, which are `trials`.

    Attributes:
        mean: Each one's expected loss.
        spread: The standard deviation of its gap to the best one.
        risky: Whether it is expected to fail on some instance.
        logs: The surrogate's hyperparameters.
    """

    trials: Integers
    mean: Floats
    spread: Floats
    risky: Flags
    logs: Floats


class Posterior:
    """The surrogate of the latest `runs`, and the tree of failures. Configurations are places in `points`.

    The fit goes on from the hyperparameters `logs`, in so many `steps`. It is skipped if `notes` have it.

    Attributes:
        rejected: The configurations that must never run again.
        ranking: Those of the window that may still win, best first.
        shares: How often each instance is to come up, relative to the others.
        noise: The standard deviation of one run's loss.
    """

    def __init__(
        self,
        setup: Setup,
        points: Sequence[Point],
        runs: Runs,
        *,
        is_late: bool = False,
        logs: Floats | None = None,
        steps: int | None = None,
        notes: MutableMapping[str, bytes] | None = None,
    ) -> None:
        self.setup, self.points, self.runs, self._is_late = setup, tuple(points), runs, is_late
        self.encoding, self.params = encoding, params = setup.encoding, setup.params
        self._positions, self._logs, self._steps, self._notes = encoding.stack(points), logs, steps, notes
        self.rejected = frozenset(runs.trial[runs.rejected].tolist())
        self.hazards = FailureTree(runs, self._positions, encoding.unordered, setup.instances)
        self.scores = self._score(runs.latest(params.window))
        self.shares = self._share_out()
        self.standing = standing = Standing(**self.recall(f"standing after {len(runs)}", self._stand))
        self.noise = self._unfitted(standing.logs).noise
        order = standing.trials[np.lexsort((standing.mean.round(9), standing.risky))]
        self.ranking = [number for number in order.tolist() if number not in self.rejected]

    @cached_property
    def surrogate(self) -> Surrogate:
        """If the notes had the standing, it is only now fitted."""
        steps = 2 if len(self.scores.runs) > self.params.window / 2 else 4
        steps = self.params.steps_from_prior if self._logs is None else steps
        return self._fitted(self.scores, self._logs, steps if self._steps is None else self._steps)

    def overview(self) -> tuple[Surrogate, Scores]:
        """A surrogate of the whole search, and its scores. The window knows only where the search ended."""
        if len(self.scores.runs) == len(self.runs):
            return self.surrogate, self.scores
        scores = self._score(self.runs.thinned(self.params.window))
        return self._fitted(scores, None, self.params.steps_from_prior), scores

    def recall(self, name: str, work_out: Callable[[], Arrays]) -> Arrays:
        """What `work_out` gives, from the notes if an interrupted tuning has been here before."""
        return work_out() if self._notes is None else recall(self._notes, name, self._evidence, work_out)

    @cached_property
    def _evidence(self) -> bytes:
        runs, version = self.runs, np.array(SEARCH_VERSION)
        positions = self._positions[: runs.trial.max() + 1][-self.params.window :]
        parts = version, positions, runs.trial, runs.case, np.nan_to_num(runs.score), runs.capped
        return hashlib.sha256(b"".join(each.tobytes() for each in parts)).digest()

    def _score(self, runs: Runs) -> Scores:
        """The losses that suit the goal."""
        if self.setup.goal != "mean":
            return Scores(runs, doubt=self.params.scale_doubt)
        return Scores(runs, linear=self.params.linear_shares[self._is_late], relative=True)

    def _unfitted(self, logs: Floats | None) -> Surrogate:
        default = self.setup.default
        surrogate = GaussianProcess(self.encoding, default.position if default else None, self.params)
        if logs is not None:
            surrogate.logs = logs
        return surrogate

    def _fitted(self, scores: Scores, logs: Floats | None, steps: int) -> Surrogate:
        """An instance that comes up more often gets no more say by that."""
        surrogate, runs = self._unfitted(logs), scores.runs
        weights = (self._stakes(scores) / self.shares)[runs.instance]
        weights = (weights / weights.mean()).clip(min=1e-4)
        positions = self._positions[np.unique(runs.trial)]
        surrogate.fit(positions, scores, weights, steps, reweigh=self.setup.instances > 1)
        return surrogate

    def _stand(self) -> Arrays:
        surrogate = self.surrogate
        risky = self.hazards.risky(self._positions[surrogate.trials])
        return Standing(surrogate.trials, *surrogate.standing(), risky, surrogate.logs)._asdict()

    def _stakes(self, scores: Scores) -> Floats:
        """How much say each instance has."""
        if self.setup.goal != "mean":
            return np.ones(self.setup.instances)
        scales = group_means(scores.runs.instance, scores.scale / scores.scale.max())
        return np.pad(scales, (0, self.setup.instances - len(scales)))

    def _share_out(self) -> Floats:
        shares, params = np.ones(self.setup.instances), self.params
        if self.setup.goal == "mean" and len(np.unique(self.scores.runs.instance)) == len(shares):
            stakes = self._stakes(self.scores)
            shares = params.even_share + (1 - params.even_share) * stakes / stakes.mean()
        suspect = self.hazards.suspect
        if suspect.any() and not suspect.all():
            odds = params.suspect_share / (1 - params.suspect_share)
            shares[suspect] *= np.clip(odds * shares[~suspect].sum() / shares[suspect].sum(), 1, 10)
        return np.where(self.hazards.broken, 0.2, shares)
