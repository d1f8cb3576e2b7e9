"""Who runs next: a race whose newcomers are drawn from a model of all results so far."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice

import numpy as np

from tuner.encoding import Encoding, Floats, Point
from tuner.experiments import Configuration, TuningError
from tuner.model import Model
from tuner.scores import Run, Scores

CANDIDATES = 160
RANDOM_SHARE = 0.15
PARENTS = 8
SURVIVOR_SHARE = 0.25
BOLDNESS = 1.0
STOP_MARGIN = 1.3
"""A trial is stopped when it trails the leader by this many standard deviations."""
MOST_RACING = 12
MOST_DRAWS = 20_000


class Search:
    """Chooses the configurations of each wave. A trial is a configuration's index in `points`.

    Attributes:
        points: Every configuration chosen so far.
        racing: The trials that have not been stopped.
        rejected: The trials that must never run again.
        ranking: The observed trials that may still win, best first.
        waiting: The starting configurations that have not run yet.
    """

    def __init__(self, encoding: Encoding, starts: Sequence[Configuration], rng: np.random.Generator) -> None:
        self.points: list[Point] = []
        self.racing: set[int] = set()
        self.rejected: set[int] = set()
        self.ranking: list[int] = []
        self.waiting = [encoding.encode(start) for start in starts]
        self.model = Model(encoding)
        self._encoding = encoding
        self._rng = rng
        self._trial_of: dict[tuple, int] = {}

    def opening(self, waves: int, width: int) -> list[list[int]]:
        """The first waves: the starting configurations, then a Latin hypercube sample."""
        count = waves * width
        strata = self._rng.random((count, len(self._encoding.axes))).argsort(axis=0)
        sample = self._encoding.decode((strata + self._rng.random(strata.shape)) / count)
        return [self._fill([], chain(self._starts(), sample, self._random()), width) for _ in range(waves)]

    def learn(self, runs: Sequence[Run], busy: Iterable[int]) -> Scores:
        """Refit the model to `runs` and stop the poor trials, except the `busy` ones."""
        scores = Scores(runs)
        self.rejected = {experiment.configuration_id - 1 for experiment, outcome in runs if outcome.rejected}
        self.model.fit(self._encoding.stack(self.points), scores)
        mean, spread = self.model.standing()
        order = [
            row for row in mean.round(9).argsort(kind="stable") if self.model.trials[row] not in self.rejected
        ]
        self.ranking = self.model.trials[order].tolist()
        hopeful = [row for row in order if mean[row] - mean[order[0]] <= STOP_MARGIN * spread[row]]
        self.racing &= {*self.model.trials[hopeful[:MOST_RACING]].tolist(), *busy}
        return scores

    def wave(self, width: int) -> list[int]:
        """The best trials still racing, and newcomers by Thompson sampling."""
        survivors = [trial for trial in self.ranking if trial in self.racing]
        survivors = survivors[: max(1, round(SURVIVOR_SHARE * width))]
        return self._fill(survivors, chain(self._starts(), self._promising(width), self._random()), width)

    def finalists(self, count: int, default: Configuration | None) -> list[int]:
        """The configuration that the model expects to be best, the leading trials, and the default."""
        reserved = [] if default is None else self._fill([], [self._encoding.encode(default)], 1)
        leaders = [self.points[trial] for trial in self.ranking]
        chosen = self._fill(reserved, chain(self._optimum(leaders[:PARENTS]), leaders), count)
        return chosen[len(reserved) :] + reserved

    def _fill(self, chosen: list[int], offers: Iterable[Point], width: int) -> list[int]:
        """`chosen`, made up to `width` distinct trials from `offers`, of which no more is consumed."""
        chosen, remaining = list(chosen), iter(offers)
        while len(chosen) < width and (point := next(remaining, None)) is not None:
            trial = self._trial_of.setdefault(point.key, len(self.points))
            if trial == len(self.points):
                self.points.append(point)
            if trial not in chosen and trial not in self.rejected:
                chosen.append(trial)
        self.racing.update(chosen)
        return chosen

    def _starts(self) -> Iterable[Point]:
        while self.waiting:
            yield self.waiting.pop(0)

    def _random(self) -> Iterable[Point]:
        """Uniform draws, which go on for longer when most are forbidden."""
        batches = (self._uniform(CANDIDATES) for _ in range(MOST_DRAWS // CANDIDATES))
        yield from islice(chain.from_iterable(map(self._encoding.decode, batches)), CANDIDATES)
        if not self.points:
            raise TuningError(
                f"None of {MOST_DRAWS} random configurations is allowed. "
                "Loosen the forbidden combinations or the bounds, or give a starting configuration."
            )

    def _promising(self, count: int) -> Iterable[Point]:
        parents = [self.points[trial] for trial in self.ranking[:PARENTS]]
        far = round(RANDOM_SHARE * CANDIDATES)
        candidates = self._allowed(np.vstack([self._near(parents, CANDIDATES - far), self._uniform(far)]))
        if not candidates:
            return
        draws = self.model.draws(self._encoding.stack(candidates), 2 * count, self._rng, BOLDNESS)
        for draw in draws[: len(candidates)]:
            best = draw.argmin()
            draws[:, best] = np.inf
            yield candidates[best]

    def _optimum(self, best: list[Point]) -> list[Point]:
        """Climb the model's mean from the `best` points."""
        for _ in range(4 if best else 0):
            pool = best + self._allowed(self._near(best, CANDIDATES))
            order = self.model.mean(self._encoding.stack(pool)).round(9).argsort(kind="stable")
            best = [pool[row] for row in order[:3]]
        return best[:1]

    def _allowed(self, rows: Floats) -> list[Point]:
        distinct = {point.key: point for point in self._encoding.decode(rows)}
        return [point for key, point in distinct.items() if self._trial_of.get(key) not in self.rejected]

    def _uniform(self, count: int) -> Floats:
        return self._rng.random((count, len(self._encoding.axes)))

    def _near(self, parents: Sequence[Point], count: int) -> Floats:
        """Positions that differ from a parent's on a few axes, by steps of mixed lengths."""
        anywhere = self._uniform(count)
        if not parents or not anywhere.size:
            return anywhere
        rng = self._rng
        rows = self._encoding.stack(parents)[rng.integers(len(parents), size=count)]
        lots = np.where(np.isnan(rows), 1, rng.random(rows.shape))
        moves = (lots < rng.uniform(0.1, 0.6, (count, 1))) | (lots == lots.min(axis=1, keepdims=True))
        stepped = (rows + rng.choice([0.07, 0.15, 0.3], (count, 1)) * rng.standard_normal(rows.shape)).clip(
            0, 1
        )
        jumps = self._encoding.unordered | (rng.random(rows.shape) < 0.1)
        return np.where(np.isnan(rows) | (moves & jumps), anywhere, np.where(moves, stepped, rows))
