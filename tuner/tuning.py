"""The tuning of one solver, as a state machine that asks for runs and is told their outcomes."""

from collections.abc import Iterable, Iterator, Mapping, MutableMapping, Sequence
from dataclasses import replace
from itertools import islice, takewhile
from os import PathLike
from typing import NoReturn

import numpy as np
from optuna.samplers import BaseSampler
from optuna.storages import BaseStorage

from solvers.space import Space, Value, suggest
from tuner import findings
from tuner.budget import Budget
from tuner.conclusion import conclude
from tuner.encoding import MOST_DRAWS, Encoding, Point
from tuner.ending import Ending, best_known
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
from tuner.handout import Handout
from tuner.ledger import Ledger
from tuner.model import one_thread
from tuner.plan import Plan, plan_for
from tuner.race import Race, Stage
from tuner.result import Tuned
from tuner.runs import Runs
from tuner.sampler import RaceSampler
from tuner.samplers import make_sampler
from tuner.storage import SqliteFile, StoredStudy
from tuner.trials import Trials
from tuner.values import TrialValues

FIRST_RUNS, FIRST_INSTANCES = 12, 3
"""If this many runs on this many instances fail before any works, the solver is taken to be broken."""
SURVIVOR_SHARE = 0.25
MOST_SURVIVORS = 4
LATE_SHARE = 0.6
PROBE_SHARE = 0.05
OVERRUN = 1.05
IDLE_WAVES = 5
"""The search ends after this many waves in a row with nothing new to run, as in a small space."""


class Tuning:
    """Searches `space` for the configuration with the least score, within a budget of runs or of time.

    The tuning is an Optuna study, whose sampler proposes the configurations. They run in waves, on shared
    cases. A wave is planned from all waves but the latest, so there is always work to hand out while
    results come in, and yet no decision depends on their order or timing. To resume, build the same tuning
    again and tell it the stored outcomes as it asks for them.

    Args:
        space: The parameters.
        name: The name of the Optuna study, and of the tuning in messages.
        runs: The budget, final race included.
        seconds: Instead of `runs`, a budget for the sum of the outcomes' `seconds`.
        instances: How many training instances there are.
        seed: Decides every random choice, except those of a sampler that has a seed of its own.
        storage: An SQLite file, or any Optuna storage, to which each trial is copied as it ends. Several
            tunings may share it.
        starts: Configurations to try first. If the space has no defaults, the first stands in for them.
        sampler: "race", "tpe", "cmaes", "gp" or "random", or any Optuna sampler. For a tuning that can be
            repeated or resumed, give a sampler that is new and seeded.
        goal: "balanced" gives every instance the same say. "mean" seeks the least mean score.
        deterministic: Whether the seed makes no difference. An instance then has one seed.
        relative: Whether a score depends on the other runs of its case. The winner's score then leaves out
            the runs that it made alone.
        capping: Gives each experiment a `bound` on its time. Scores must be times.
        earlier: The parameters, instance and seed of the runs of an earlier tuning, to go on from. They are
            asked for first, in this order, and count against the budget.
        notes: Where to keep what the model worked out. Given the same notes, resuming skips those fits.
    """

    def __init__(
        self,
        space: Space,
        *,
        name: str,
        runs: int | None = None,
        instances: int,
        seed: int,
        storage: str | PathLike[str] | SqliteFile | BaseStorage | None = None,
        starts: Sequence[Mapping[str, Value]] = (),
        sampler: str | BaseSampler = "race",
        seconds: float | None = None,
        goal: Goal = "balanced",
        deterministic: bool = False,
        relative: bool = False,
        capping: Capping | None = None,
        earlier: Iterable[tuple[Mapping[str, Value], int, int]] = (),
        notes: MutableMapping[str, bytes] | None = None,
    ) -> None:
        if (runs is not None and runs < MINIMUM_RUNS) or instances < 1:
            raise ValueError(
                f"A tuning needs at least {MINIMUM_RUNS} runs and 1 instance, not {runs} and {instances}."
            )
        if goal not in GOALS:
            raise ValueError(f"Unknown goal {goal!r}.{suggest(goal, GOALS)}")
        self._name, self._budget, self._encoding = (
            name,
            Budget(runs, seconds, capping, instances),
            Encoding(space),
        )
        given = [start for start in (space.defaults(), *map(space.complete, starts)) if start is not None]
        self._starts = [self._encoding.encode(start) for start in given]
        case_rng, self._search_rng, self._rng, sampler_rng = np.random.default_rng(seed).spawn(4)
        self._race = Race(self._encoding, instances, self._starts[0] if given else None, goal, notes)
        sampler = make_sampler(sampler, sampler_seed := int(sampler_rng.integers(2**31)))
        if isinstance(sampler, RaceSampler):
            sampler = sampler.for_race(self._race, list(self._starts), sampler_seed)
        self._follows_race = isinstance(sampler, RaceSampler)
        self._trials = Trials(self._race, sampler, given)
        self._values = TrialValues(self._race)
        self._ledger = Ledger(instances, case_rng, deterministic=deterministic)
        self._handout = Handout(self._race, self._ledger, capping)
        self._handout.adopt(earlier)
        self._leaders: list[tuple[int, int]] = []
        self._probed: set[int] = set()
        self._relative = relative
        self._ending: Ending | None = None
        self._steps = self._run()
        self._needed: int | None = 0
        self._result: Tuned | None = None
        self._stored = StoredStudy(storage, name) if storage else None

    @property
    def spent(self) -> int:
        """How many outcomes have been told."""
        return self._ledger.told

    @property
    def done(self) -> bool:
        """Whether the winner has been found."""
        if 0 < self._ledger.told == len(self._ledger):
            self._advance()
        return self._needed is None

    def ask(self) -> list[Experiment]:
        """All experiments that may run now and were not handed out before. Only capping splits a case.

        Raises:
            TuningError: The first runs all failed, or no configuration is left.
        """
        self._check_first_runs()
        self._advance()
        return self._handout.take()

    def tell(self, experiment: Experiment, outcome: Outcome) -> None:
        """Report the `outcome` of an `experiment`, in any order."""
        self._handout.enter(experiment.index, outcome)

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
        if self._stored:
            self._stored.close()

    def _advance(self) -> None:
        while self._needed is not None and self._ledger.settled >= self._needed:
            with one_thread():
                self._needed = next(self._steps, None)

    def _run(self) -> Iterator[int]:
        """The whole tuning. Each number is how many of the first experiments the next decision rests on."""
        ledger = self._ledger
        yield from self._search()
        yield len(ledger)
        self._race.is_late = True
        self._learn(runs := ledger.runs(len(ledger)))
        plan = self._plan(total := self._budget.total(runs))
        finalists = self._choose_finalists(plan, total - len(runs))
        self._ending = Ending(self._race, ledger, self._budget, finalists, relative=self._relative)
        for trials, instances in self._ending.steps(plan):
            self._handout.deal(trials, instances)
            yield len(ledger)

    def _search(self) -> Iterator[int]:
        ledger, race, idle = self._ledger, self._race, 0
        ends = [len(ledger)]
        yield (known := len(ledger))
        while idle < IDLE_WAVES:
            runs = ledger.runs(known)
            whole, plan = self._plan(self._budget.total(runs)), self._plan(self._budget.trusted(runs))
            plan = replace(plan, search=whole.search, opening=whole.opening)
            heats, depth = plan.wave(len(ledger))
            safe = self._budget.safe(runs, [ledger.case(index)[0] for index in range(known, len(ledger))])
            if self._budget.seconds and not 0 < heats * depth * plan.width <= safe:
                if known < len(ledger):
                    yield (known := len(ledger))
                    continue
                plan, depth = replace(plan, width=min(plan.width, max(safe, 2))), 1
                heats = min(heats, max(safe, 0) // plan.width)
            if not heats:
                return
            race.is_late = len(ledger) > LATE_SHARE * whole.search
            if known and len(ledger) >= plan.opening:
                self._learn(runs)
            if race.has_learnt and self._probe(plan.width, whole.search):
                heats = min(heats, (whole.search - len(ledger)) // (plan.width * depth))
            room = self._handout.room(heats, plan.width)
            race.begin_wave(Stage.SEARCH if race.has_learnt else Stage.OPENING, room)
            self._choose_wave()
            self._handout.deal_wave(heats, depth, known)
            idle = 0 if len(ledger) > ends[-1] else idle + 1
            ends.append(len(ledger))
            if self._budget.seconds and not known:
                known = len(ledger)
            elif self._budget.seconds or len(ledger) >= plan.opening:
                known = max([known, *(end for end in ends if end <= len(ledger) - plan.ahead)])
            yield known

    def _probe(self, width: int, search: int) -> bool:
        """Try early, and so varied, configurations on an instance where all has failed, to find a cause."""
        race, ledger = self._race, self._ledger
        unprobed = [instance for instance in race.hazards.barren if instance not in self._probed]
        if (
            not unprobed
            or len(ledger) + 2 * width > search
            or len(self._probed) * width > PROBE_SHARE * search
        ):
            return False
        self._probed.add(unprobed[0])
        tried = set(race.scores.runs.trial[race.scores.runs.instance == unprobed[0]].tolist())
        early = (number for number in range(len(race.points)) if number not in tried | race.rejected)
        self._handout.deal(list(islice(early, width)), unprobed[:1])
        return True

    def _plan(self, runs: int) -> Plan:
        return plan_for(runs, len(self._race.shares), deterministic=self._ledger.deterministic)

    def _choose_wave(self) -> None:
        """The survivors, the starts that have not run yet, and the sampler's proposals."""
        race, room = self._race, self._race.room
        survivors = (race.points[number] for number in race.ranking if number in self._trials.racing)
        self._fill(survivors, min(max(1, round(SURVIVOR_SHARE * room)), MOST_SURVIVORS))
        self._fill((self._starts.pop(0) for _ in range(len(self._starts))), room)
        while len(race.wave) < room:
            size = len(race.wave)
            if not self._trials.propose() and not self._follows_race:
                self._fill(self._encoding.uniform(self._search_rng), size + 1)
            if len(race.wave) == size:
                break
        if not race.points:
            raise TuningError(
                f"None of {MOST_DRAWS} random configurations is allowed. "
                "Loosen the forbidden combinations or the bounds, or give a starting configuration."
            )

    def _choose_finalists(self, plan: Plan, left: int) -> list[int]:
        """The best that the race's own sampler expects, the leaders, and last the default."""
        race = self._race
        race.begin_wave(Stage.FINAL, plan.finalists)
        # After earlier runs, so little may be left that a race among near equals would pick by chance.
        is_short = left < plan.finalists * plan.final_cases / 2
        self._fill([race.default] if race.default else [], 1)
        reserved = len(race.wave)
        for _ in range(plan.finalists // 2 if self._follows_race and not is_short else 0):
            self._trials.propose()
        leaders = best_known(race, self._ledger.runs(len(self._ledger))) if is_short else race.ranking
        self._fill((race.points[number] for number in leaders), reserved + 1 if is_short else plan.finalists)
        if not race.wave:
            self._fail("every configuration was rejected", self._ledger.runs(len(self._ledger)))
        return race.wave[reserved:] + race.wave[:reserved]

    def _fill(self, offers: Iterable[Point], width: int) -> None:
        """Make the wave up to `width` from `offers`, of which no more is consumed."""
        remaining = iter(offers)
        while len(self._race.wave) < width and (point := next(remaining, None)) is not None:
            self._trials.enter(point)

    def _learn(self, runs: Runs) -> None:
        ledger, race = self._ledger, self._race
        if race.has_learnt and len(runs) == race.scores.runs.index[-1] + 1:
            return
        race.learn(runs)
        if race.ranking:
            self._leaders.append((len(runs), race.ranking[0]))
        busy = {ledger.trial(index) for index in range(len(runs), len(ledger))}
        self._trials.update(runs, ledger.errors, self._values.update(), busy)
        if self._stored:
            self._stored.update(self._trials.ended)

    def _conclude(self) -> Tuned:
        ledger, ending = self._ledger, self._ending
        assert ending is not None
        runs = ledger.runs(len(ledger))
        if ending.winner is None:
            self._fail("no finalist worked", ending.final.runs if ending.final else runs)
        self._race.learn(runs)
        values = self._values.update()
        values |= self._values.of_finalists(ending.final.values if ending.final else {}, ending.winner)
        self._trials.finish(runs, ledger.errors, values, ending.winner)
        if self._stored:
            self._stored.update(self._trials.ended, last=True)
        tuned = conclude(self._race, ledger, ending, self._leaders, self._rng)
        untried = [start for start in self._starts if self._race.number(start) not in runs.trial]
        warnings, allowed = list(tuned.warnings), self._budget.seconds
        if untried:
            warnings.append(
                f"The budget was too small to try the last {len(untried)} starting configurations."
            )
        seconds = float(self._budget.times(runs).sum())
        if allowed and seconds > OVERRUN * allowed:
            warnings.append(
                f"The runs took {seconds:.4g} s of a budget of {allowed:.4g} s, "
                "since some took much longer than those before them."
            )
        return replace(
            tuned,
            warnings=tuple(warnings),
            optuna_importance=self._trials.importance(),
            seconds=seconds if allowed else None,
        )

    def _check_first_runs(self) -> None:
        ledger, instances = self._ledger, set[int]()
        for index in takewhile(ledger.errors.__contains__, range(ledger.settled)):
            instances.add(ledger.case(index)[0])
            if index + 1 >= FIRST_RUNS and len(instances) >= min(FIRST_INSTANCES, len(ledger.order)):
                if not (first := ledger.runs(index + 1)).rejected.any():
                    self._fail(f"its first {len(first)} runs all failed", first)
                return

    def _fail(self, reason: str, runs: Runs) -> NoReturn:
        errors = "".join(
            f"\n{failure.count} of them, first with {failure.parameters}: {failure.error}"
            for failure in findings.failures(self._race, self._ledger, runs)[:3]
        )
        raise TuningError(f"The tuning of {self._name} stopped: {reason}.{errors}")
