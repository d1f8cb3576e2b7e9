"""The tuning of one solver, as a state machine that asks for runs and is told their outcomes."""

from collections.abc import Iterable, Iterator, Mapping, MutableMapping, Sequence
from itertools import takewhile
from os import PathLike
from typing import NoReturn

import numpy as np
from optuna.pruners import BasePruner
from optuna.samplers import BaseSampler
from optuna.storages import BaseStorage

from solvers.space import Space, Value, suggest
from tuner.experiments import (
    GOALS,
    MINIMUM_RUNS,
    Capping,
    Configuration,
    Experiment,
    Goal,
    Outcome,
    TuningError,
)
from tuner.findings.summary import summarise
from tuner.findings.warnings import failures
from tuner.history.run_history import RunHistory
from tuner.history.runs import Runs
from tuner.params import DEFAULT_PARAMS, SearchParams
from tuner.racing.budget import Budget
from tuner.racing.by_name import make_pruner
from tuner.racing.final_race import FinalRace
from tuner.racing.run_queue import Deal, Heats, RunQueue
from tuner.racing.search import Search
from tuner.racing.trials import Trials
from tuner.result import Tuned
from tuner.sampling.by_name import make_sampler
from tuner.storage.database import Database
from tuner.storage.stored_study import StoredStudy
from tuner.surrogates.encoding import Encoding, Points
from tuner.surrogates.gaussian_process import one_thread
from tuner.surrogates.posterior import Posterior
from tuner.surrogates.setup import Setup

FIRST_RUNS, FIRST_INSTANCES = 12, 3
"""If this many runs on this many instances fail before any works, the solver is taken to be broken."""


class Tuning:
    """Searches `space` for the configuration with the least score, within a budget of runs or of time.

    The tuning is an Optuna study, whose sampler proposes the configurations and whose pruner stops them. They
    run in waves, on shared cases. A wave is planned from all waves but the latest, so there is always work to
    hand out while results come in, and yet no decision depends on their order or timing. To resume, build the
    same tuning again and tell it the stored outcomes as it asks for them.

    Args:
        space: The parameters.
        name: The name of the Optuna study, and of the tuning in messages.
        runs: The budget, final race included.
        seconds: Instead of `runs`, a budget for the sum of the outcomes' `seconds`.
        instances: How many training instances there are.
        seed: Decides every random choice, except those of Optuna's samplers when you give one as an object.
        storage: An SQLite file, a database's URL or any Optuna storage, to which each trial is copied as it
            ends. Several tunings may share it. It is refused if its study of this name has trials that no
            tuning made. If it fails later on, the tuning warns and goes on.
        starts: Configurations to try first. If the space has no defaults, the first stands in for them.
        sampler: "race", "tpe", "cmaes", "gp" or "random", or any Optuna sampler. For a tuning that can be
            repeated or resumed, give a sampler that is new and seeded. One that runs out ends the search.
        pruner: "race", "wilcoxon", "median" or "none", or any Optuna pruner. A trial that it stops does not
            run in the next wave.
        goal: "balanced" gives every instance the same say. "mean" seeks the least mean score.
        deterministic: Whether the seed makes no difference. An instance then has one seed.
        relative: Whether a score depends on the other runs of its case. The winner's score then leaves out
            the runs that it made alone.
        capping: Gives each experiment a `bound` on its time. Scores must be times.
        earlier: The parameters, instance and seed of the runs of an earlier tuning, to go on from. They are
            asked for first, in this order, and count against the budget.
        notes: Where to keep what the model worked out. Given the same notes, resuming skips those fits.
        params: The constants of the search, for experiments with it. Their names may change in any release.
    """

    def __init__(
        self,
        space: Space,
        *,
        name: str,
        runs: int | None = None,
        instances: int,
        seed: int,
        storage: str | PathLike[str] | BaseStorage | list[StoredStudy] | None = None,
        starts: Sequence[Mapping[str, Value]] = (),
        sampler: str | BaseSampler = "race",
        pruner: str | BasePruner = "race",
        seconds: float | None = None,
        goal: Goal = "balanced",
        deterministic: bool = False,
        relative: bool = False,
        capping: Capping | None = None,
        earlier: Iterable[tuple[Mapping[str, Value], int, int]] = (),
        notes: MutableMapping[str, bytes] | None = None,
        params: SearchParams = DEFAULT_PARAMS,
    ) -> None:
        if (runs is not None and runs < MINIMUM_RUNS) or instances < 1:
            raise ValueError(
                f"A tuning needs at least {MINIMUM_RUNS} runs and 1 instance, not {runs} and {instances}."
            )
        if goal not in GOALS:
            raise ValueError(f"Unknown goal {goal!r}.{suggest(goal, GOALS)}")
        self._name, self._relative = name, relative
        self._budget, encoding = Budget(runs, seconds, capping, instances, params), Encoding(space)
        given = [start for start in (space.defaults(), *map(space.complete, starts)) if start is not None]
        case_rng, search_rng, self._rng, sampler_rng = np.random.default_rng(seed).spawn(4)
        sampler_seed = int(sampler_rng.integers(2**31))
        setup = Setup(encoding, instances, tuple(map(encoding.encode, given)), goal, sampler_seed, params)
        self._points = Points()
        self._trials = Trials(
            setup, self._points, make_sampler(sampler, sampler_seed), make_pruner(pruner), notes
        )
        self._history = RunHistory(instances, case_rng, deterministic=deterministic)
        self._queue = RunQueue(setup, self._points, self._history, capping)
        self._queue.adopt(earlier)
        self._search = Search(setup, self._trials, self._history, self._budget, search_rng)
        self._race: FinalRace | None = None
        self._steps = self._run()
        self._needed: int | None = 0
        self._result: Tuned | None = None
        self._database = Database(storage) if storage and not isinstance(storage, list) else None
        self._copies = storage if isinstance(storage, list) else []
        if self._database:
            self._copies = [StoredStudy(self._database, name)]

    @property
    def spent(self) -> int:
        """How many outcomes have been told."""
        return self._history.told

    @property
    def done(self) -> bool:
        """Whether the winner has been found."""
        if 0 < self._history.told == len(self._history):
            self._advance()
        return self._needed is None

    def ask(self) -> list[Experiment]:
        """All experiments that may run now and were not handed out before. Only capping splits a case.

        Raises:
            TuningError: The first runs all failed, or no configuration is left.
        """
        self._check_first_runs()
        self._advance()
        return self._queue.take()

    def tell(self, experiment: Experiment, outcome: Outcome) -> None:
        """Report the `outcome` of an `experiment`, in any order."""
        self._queue.enter(experiment.index, outcome)

    def result(self) -> Tuned:
        """The winner and the evidence for it, once `done`.

        Raises:
            TuningError: No finalist worked.
        """
        if not self.done:
            raise TuningError(f"The tuning of {self._name} has not finished.")
        if self._result is None:
            with one_thread():
                self._result = self._conclude()
        return self._result

    def trial_values(self) -> list[tuple[Configuration, float]]:
        """The parameters and the value of each trial that has ended and did not fail, as Optuna has them."""
        return [(trial.params, trial.value) for trial in self._trials.ended if trial.value is not None]

    def close(self) -> None:
        """Let go of the storage."""
        for copy in self._copies:
            copy.flush()
        if self._database:
            self._database.close()

    def _advance(self) -> None:
        while self._needed is not None and self._history.settled >= self._needed:
            with one_thread():
                while isinstance(step := next(self._steps, None), Deal | Heats):
                    self._queue.deal(step)
            self._needed = step
            for copy in self._copies:
                copy.update(self._trials.ended)

    def _run(self) -> Iterator[Deal | Heats | int]:
        """What to deal, and between that how many of the first experiments the next decision rests on."""
        history, search = self._history, self._search
        yield from search.steps()
        yield len(history)
        posterior = search.learn(runs := history.runs(len(history)), is_late=True)
        plan = search.plan(total := self._budget.total(runs))
        if not (finalists := search.finalists(posterior, plan, total - len(runs))):
            self._fail("every configuration was rejected", runs)
        history.forget_capped()
        self._race = FinalRace(
            posterior, self._points, history, self._budget, finalists, plan, relative=self._relative
        )
        for deal in self._race.steps(self._report):
            yield deal
            yield len(history)

    def _report(self) -> Posterior:
        return self._trials.report(self._history.runs(len(self._history)), self._history.errors, is_late=True)

    def _conclude(self) -> Tuned:
        history, race, values = self._history, self._race, self._search.values
        assert race is not None
        runs = history.runs(len(history))
        if race.winner is None:
            self._fail("no finalist worked", race.final.runs if race.final else runs)
        posterior = self._report()
        searched = values.update(posterior)
        finalists = values.of_finalists(race.final.values if race.final else {}, race.winner)
        self._trials.finish(searched | finalists, race.winner)
        for copy in self._copies:
            copy.update(self._trials.ended, last=True)
        return summarise(posterior, history, self._search, race, self._trials.ended, self._rng)

    def _check_first_runs(self) -> None:
        history, instances = self._history, set[int]()
        for index in takewhile(history.errors.__contains__, range(history.settled)):
            instances.add(history.case(index)[0])
            if index + 1 >= FIRST_RUNS and len(instances) >= min(FIRST_INSTANCES, len(history.order)):
                if not (first := history.runs(index + 1)).rejected.any():
                    self._fail(f"its first {len(first)} runs all failed", first)
                return

    def _fail(self, reason: str, runs: Runs) -> NoReturn:
        errors = "".join(
            f"\n{failure.count} of them, first with {failure.parameters}: {failure.error}"
            for failure in failures(self._points, self._history, runs)[:3]
        )
        raise TuningError(f"The tuning of {self._name} stopped: {reason}.{errors}")
