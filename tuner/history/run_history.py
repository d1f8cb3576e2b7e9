"""The experiments dealt so far, and their outcomes."""

import math
from array import array
from collections.abc import Iterable, Sequence

import numpy as np

from tuner.experiments import Configuration, Experiment, Outcome
from tuner.history.runs import Floats, Runs

WAITING, TOLD, REJECTED, CAPPED = range(4)


class RunHistory:
    """Deals cases, going through the instances in shuffled rounds with a new seed every time.

    For a `deterministic` solver an instance has one case, which no configuration meets twice.

    Attributes:
        order: The instances, shuffled.
        settled: How many experiments from the start have an outcome, with no gap.
        told: How many have an outcome.
        errors: Those of the failed runs, by index.
    """

    def __init__(self, instances: int, rng: np.random.Generator, *, deterministic: bool = False) -> None:
        self.order: list[int] = rng.permutation(instances).tolist()
        self.deterministic = deterministic
        self.settled = self.told = 0
        self.errors: dict[int, str] = {}
        self._rng = rng
        self._credit = np.zeros(instances)
        self._cases: list[tuple[int, int]] = []
        self._case_of: dict[object, int] = {}
        self._seeds: set[int] = set()
        self._met: set[tuple[int, int]] = set()
        self._trial, self._case, self._state = array("q"), array("q"), array("b")
        self._score, self._seconds = array("d"), array("d")

    def __len__(self) -> int:
        return len(self._trial)

    def next_instances(self, count: int, shares: Floats | None = None) -> list[int]:
        """The instances whose turn it is. With `shares`, each comes up as often as its share says."""
        step = np.ones(len(self.order)) if shares is None else shares[self.order]
        chosen = []
        for _ in range(count):
            self._credit += step / step.sum()
            place = int(self._credit.round(9).argmax())
            self._credit[place] -= 1
            chosen.append(self.order[place])
        return chosen

    def deal(self, trials: Sequence[int], instances: Iterable[int]) -> range:
        """Put all `trials` on one new case of each of `instances`. Returns the indices of the experiments."""
        start = len(self)
        for instance in instances:
            case = self._case_of.get(instance) if self.deterministic else None
            case = self._open_case(instance, self._fresh_seed()) if case is None else case
            for trial in trials:
                if not self.has_met(trial, instance):
                    self._add(trial, case)
        return range(start, len(self))

    def adopt(self, trial: int, instance: int, seed: int) -> None:
        """Enter an experiment that an earlier tuning dealt."""
        case = self._case_of.get(instance if self.deterministic else (instance, seed))
        if case is None:
            case = self._open_case(instance, seed)
            self._credit += 1 / len(self.order)
            self._credit[self.order.index(instance)] -= 1
            self._credit.clip(-1, 1, out=self._credit)
        self._add(trial, case)

    def has_met(self, trial: int, instance: int) -> bool:
        """Whether another run of a deterministic solver would only repeat one."""
        return (trial, instance) in self._met

    def forget_capped(self) -> None:
        """Let a deterministic solver make again what it has only made with a cap."""
        whole = self.runs(self.settled)
        whole = whole[~whole.capped]
        self._met &= set(zip(whole.trial.tolist(), whole.instance.tolist(), strict=True))

    def trial(self, index: int) -> int:
        """The configuration of an experiment."""
        return self._trial[index]

    def case(self, index: int) -> tuple[int, int]:
        """The instance and seed of an experiment."""
        return self._cases[self._case[index]]

    def experiment(self, index: int, parameters: Configuration, bound: float | None = None) -> Experiment:
        """An experiment as it is handed out."""
        instance, seed = self.case(index)
        return Experiment(
            index, self._trial[index] + 1, dict(parameters), instance, self._case[index], seed, bound
        )

    def enter(self, index: int, outcome: Outcome) -> None:
        """Keep an outcome. A score that is no finite number counts as a failure."""
        if not 0 <= index < len(self) or self._state[index] != WAITING:
            raise ValueError(f"Experiment {index} was not asked for, or its outcome was told before.")
        self._state[index] = REJECTED if outcome.rejected else TOLD
        if outcome.rejected:
            self.errors[index] = outcome.error or "The configuration was rejected."
        elif outcome.score is None or not math.isfinite(outcome.score):
            self.errors[index] = outcome.error or f"The run's score was {outcome.score}."
        else:
            self._score[index], self._state[index] = outcome.score, CAPPED if outcome.capped else TOLD
        self._seconds[index] = math.nan if outcome.seconds is None else outcome.seconds
        self.told += 1
        while self.settled < len(self) and self._state[self.settled] != WAITING:
            self.settled += 1

    def runs(self, stop: int) -> Runs:
        """The first `stop` experiments, which must be settled, with their outcomes."""
        trial, case, state, score, seconds = (
            np.array(column[:stop])
            for column in (self._trial, self._case, self._state, self._score, self._seconds)
        )
        instance = np.array([instance for instance, _ in self._cases], dtype=np.int64)[case]
        return Runs(
            np.arange(stop), trial, instance, case, score, seconds, state == REJECTED, state == CAPPED
        )

    def _add(self, trial: int, case: int) -> None:
        if self.deterministic:
            self._met.add((trial, self._cases[case][0]))
        self._trial.append(trial)
        self._case.append(case)
        self._state.append(WAITING)
        self._score.append(math.nan)
        self._seconds.append(math.nan)

    def _open_case(self, instance: int, seed: int) -> int:
        self._case_of[instance if self.deterministic else (instance, seed)] = len(self._cases)
        self._cases.append((instance, seed))
        self._seeds.add(seed)
        return len(self._cases) - 1

    def _fresh_seed(self) -> int:
        while (seed := int(self._rng.integers(1, 2**31))) in self._seeds:
            pass
        return seed
