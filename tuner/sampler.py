"""paretune's own Optuna sampler."""

import math
import zlib
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
from optuna import Study
from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from solvers.space import Space
from tuner import proposals
from tuner.distributions import as_parameter, from_optuna, to_optuna
from tuner.encoding import Encoding, Point
from tuner.model import one_thread
from tuner.notes import Arrays
from tuner.race import Race, Stage
from tuner.runs import Floats, Runs

STARTUP_TRIALS = 10
MOST_MODELLED = 200
ENDED = (TrialState.COMPLETE, TrialState.PRUNED, TrialState.FAIL)


class NoProposal(Exception):
    """The sampler has no other configuration for this wave."""


class RaceSampler(BaseSampler):
    """Proposes trials by Thompson sampling from a Gaussian process, mostly near the best ones so far.

    In a `Tuning`, the process is fitted to the differences within shared cases, and the sampler knows the
    space's conditions and forbidden rules. In a plain study with one objective, it is fitted to the trials'
    values: the first 10 trials are random, a pruned or failed trial counts as the worst, and beyond 200
    trials the best and the latest 100 are used. There a proposal depends only on the seed, the trial's
    number and the finished trials, so a stored study resumes exactly.

    Args:
        seed: Decides every random choice. Without it, a `Tuning` lends its own, and a plain study draws one.
        spread: Whether parameters that seem not to matter keep being varied over their whole range.

    Example:
        >>> import optuna
        >>> study = optuna.create_study(sampler=RaceSampler(seed=1))
        >>> study.optimize(lambda trial: (trial.suggest_float("x", -5, 5) - 2) ** 2, n_trials=30)
        >>> round(study.best_params["x"])
        2
    """

    def __init__(self, seed: int | None = None, *, spread: bool = True) -> None:
        self._seed, self._spread = seed, spread
        self._entropy = np.random.SeedSequence(seed).entropy
        self._race: Race | None = None
        self._starts: Sequence[Point] = ()
        self._centre: Floats | None = None
        self._proposal: tuple[int, Point] | None = None
        self._wave = 0

    def for_race(self, race: Race, starts: Sequence[Point], seed: int) -> "RaceSampler":
        """A sampler like this one, which reads its evidence from a tuning's `race`."""
        sampler = RaceSampler(seed if self._seed is None else self._seed, spread=self._spread)
        sampler._race, sampler._starts = race, starts
        return sampler

    def infer_relative_search_space(self, study: Study, trial: FrozenTrial) -> dict[str, BaseDistribution]:
        """In a plain study, every parameter that a completed trial had, with its latest distribution."""
        if len(study.directions) > 1:
            raise ValueError("RaceSampler takes a study with one objective.")
        completed = [] if self._race else study.get_trials(deepcopy=False, states=[TrialState.COMPLETE])
        if len(completed) < STARTUP_TRIALS:
            return {}
        domains = {name: domain for each in completed for name, domain in each.distributions.items()}
        return {name: domains[name] for name in sorted(domains) if not domains[name].single()}

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        """In a plain study, a value for each parameter of `search_space`."""
        if not search_space:
            return {}
        with one_thread():
            race = _race_of(study, search_space)
            rows = proposals.promising(race, 1, self._generator(trial.number), spread=self._spread)
            values = next(race.encoding.decode(rows)).parameters
        return {name: to_optuna(values[name], domain) for name, domain in search_space.items()}

    def sample_independent(
        self, study: Study, trial: FrozenTrial, param_name: str, param_distribution: BaseDistribution
    ) -> Any:
        """In a tuning, that parameter of the trial's proposal. In a plain study, a random value."""
        if self._race is not None:
            if self._proposal is None or self._proposal[0] != trial.number:
                self._proposal = trial.number, self._propose(self._race)
            return self._proposal[1].parameters[param_name]
        rng = self._generator(trial.number, zlib.crc32(param_name.encode(errors="replace")))
        point = next(Encoding(Space((as_parameter(param_name, param_distribution),))).uniform(rng))
        return to_optuna(point.parameters[param_name], param_distribution)

    def _generator(self, *key: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self._entropy, spawn_key=key))

    def _propose(self, race: Race) -> Point:
        if self._wave != race.waves:
            self._wave, self._offers = race.waves, self._offers_for(race)
        for point in self._offers:
            if race.admits(point):
                return point
        raise NoProposal

    def _offers_for(self, race: Race) -> Iterator[Point]:
        """Each wave has its own random numbers, so it makes no difference which ones the notes answered."""
        rng, encoding = self._generator(race.waves), race.encoding
        anywhere = encoding.uniform(self._generator(race.waves, 1))
        if race.stage is Stage.OPENING or not encoding.axes:
            return chain(encoding.decode(proposals.opening(race, self._starts, race.room, rng)), anywhere)

        def work_out() -> Arrays:
            if race.stage is Stage.FINAL:
                return {"rows": proposals.finalists(race, self._centre, rng)}
            return {"rows": proposals.wave(race, self._centre, rng, spread=self._spread)}

        rows = race.recall("proposals", work_out)["rows"]
        self._centre = rows[0]
        return chain(encoding.decode(rows), () if race.stage is Stage.FINAL else anywhere)


def _race_of(study: Study, domains: dict[str, BaseDistribution]) -> Race:
    """A plain study as a race in which every trial ran once, on one and the same case."""
    race = Race(Encoding(Space(tuple(as_parameter(name, domain) for name, domain in domains.items()))))
    trials, values = zip(*_modelled(study), strict=True)
    numbers = [race.number(race.encoding.encode(from_optuna(trial.params, domains))) for trial in trials]
    zeros, never = np.zeros(len(trials), dtype=np.int64), np.zeros(len(trials), dtype=bool)
    scores = np.array(values)
    race.learn(
        Runs(np.arange(len(trials)), np.array(numbers), zeros, zeros, scores, 0 * scores, never, never)
    )
    return race


def _modelled(study: Study) -> Sequence[tuple[FrozenTrial, float]]:
    """The trials to learn from, each with a finite value to minimise."""
    sign = -1 if study.direction == StudyDirection.MAXIMIZE else 1
    trials = study.get_trials(deepcopy=False, states=ENDED)
    values = np.array([sign * t.values[0] if t.state == TrialState.COMPLETE else math.inf for t in trials])
    finite = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    values = values.clip(finite.min(), finite.max())
    earlier = max(len(trials) - MOST_MODELLED // 2, 0)
    best = sorted(values[:earlier].argsort(kind="stable")[: MOST_MODELLED // 2])
    return [(trials[row], float(values[row])) for row in (*best, *range(earlier, len(trials)))]
