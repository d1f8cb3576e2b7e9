"""The search: waves of configurations on shared cases, up to the choice of the finalists."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from tuner.experiments import TuningError
from tuner.history.run_history import RunHistory
from tuner.history.runs import Runs
from tuner.racing.budget import Budget
from tuner.racing.final_race import best_known
from tuner.racing.plan import Plan, plan_for
from tuner.racing.run_queue import Deal, Heats
from tuner.racing.trial_values import TrialValues
from tuner.racing.trials import Trials
from tuner.surrogates.encoding import MOST_DRAWS, Point
from tuner.surrogates.posterior import Posterior
from tuner.surrogates.setup import Setup


class Search:
    """Decides what runs next. It only reads the `history`.

    Attributes:
        leaders: Who led after so many runs.
        untried: The starts that have not had a place in a wave.
    """

    def __init__(
        self, setup: Setup, trials: Trials, history: RunHistory, budget: Budget, rng: np.random.Generator
    ) -> None:
        self._setup, self._params, self._trials = setup, setup.params, trials
        self._history, self.budget, self._rng = history, budget, rng
        self.values = TrialValues()
        self.leaders: list[tuple[int, int]] = []
        self.untried = deque(setup.starts)
        self._probed: set[int] = set()

    def steps(self) -> Iterator[Deal | Heats | int]:
        """What to deal, and between that how many of the first experiments the next decision rests on."""
        history, budget, trials, idle = self._history, self.budget, self._trials, 0
        ends = [len(history)]
        yield (known := len(history))
        while idle < self._params.idle_waves and not trials.study.is_stopped:
            runs = history.runs(known)
            whole, plan = self.plan(budget.total(runs)), self.plan(budget.trusted(runs))
            plan = replace(plan, search=whole.search, opening=whole.opening)
            heats, depth = plan.wave(len(history))
            safe = budget.safe(runs, [history.case(index)[0] for index in range(known, len(history))])
            if budget.seconds and not 0 < heats * depth * plan.width <= safe:
                if known < len(history):
                    yield (known := len(history))
                    continue
                plan, depth = replace(plan, width=min(plan.width, max(safe, 2))), 1
                heats = min(heats, max(safe, 0) // plan.width)
            if not heats:
                return
            if known and len(history) >= plan.opening:
                self.learn(runs, is_late=len(history) > self._params.late_share * whole.search)
            if probe := self._probe(plan.width, whole.search):
                yield probe
                heats = min(heats, (whole.search - len(history)) // (plan.width * depth))
            # With capping, the first configuration sets the pace in every heat.
            self._choose_wave(heats * plan.width - (heats - 1 if budget.capping else 0))
            yield Heats(
                trials.wave, heats, depth, known, trials.posterior.shares if trials.posterior else None
            )
            idle = 0 if len(history) > ends[-1] else idle + 1
            ends.append(len(history))
            if budget.seconds and not known:
                known = len(history)
            elif budget.seconds or len(history) >= plan.opening:
                known = max([known, *(end for end in ends if end <= len(history) - plan.ahead)])
            yield known

    def plan(self, runs: int) -> Plan:
        """How a budget of so many runs is divided."""
        instances, deterministic = self._setup.instances, self._history.deterministic
        has_failures = self._trials.posterior is not None and bool(self._trials.posterior.runs.failed.any())
        return plan_for(
            runs, instances, deterministic=deterministic, has_failures=has_failures, params=self._params
        )

    def learn(self, runs: Runs, *, is_late: bool) -> Posterior:
        """Report the new ones of all `runs` so far, and end the trials that the pruner stops."""
        history, trials = self._history, self._trials
        if trials.posterior and len(runs) == len(trials.posterior.runs):
            return trials.posterior
        posterior = trials.report(runs, history.errors, is_late=is_late)
        if posterior.ranking:
            self.leaders.append((len(runs), posterior.ranking[0]))
        busy = {history.trial(index) for index in range(len(runs), len(history))}
        trials.prune(self.values.update(posterior), busy)
        return posterior

    def finalists(self, posterior: Posterior, plan: Plan, left: int) -> list[int]:
        """The best that the race's own sampler expects, the leaders, and last the default."""
        trials, default = self._trials, self._setup.default
        trials.begin_wave("final", plan.finalists)
        # After earlier runs, so little may be left that a race among near equals would pick by chance.
        is_short = left < plan.finalists * plan.final_cases / 2
        self._fill([default] if default else [], 1)
        reserved = len(trials.wave)
        for _ in range(plan.finalists // 2 if trials.reads_reports and not is_short else 0):
            trials.propose()
        leaders = best_known(posterior, posterior.runs) if is_short else posterior.ranking
        self._fill((posterior.points[each] for each in leaders), reserved + 1 if is_short else plan.finalists)
        return trials.wave[reserved:] + trials.wave[:reserved]

    def _probe(self, width: int, search: int) -> Deal | None:
        """Try early, and so varied, configurations on an instance where all has failed, to find a cause."""
        if (posterior := self._trials.posterior) is None:
            return None
        unprobed = [instance for instance in posterior.hazards.barren if instance not in self._probed]
        if (
            not unprobed
            or len(self._history) + 2 * width > search
            or len(self._probed) * width > self._params.probe_share * search
        ):
            return None
        self._probed.add(unprobed[0])
        runs = posterior.scores.runs
        barred = set(runs.trial[runs.instance == unprobed[0]].tolist()) | posterior.rejected
        early = (number for number in range(len(posterior.points)) if number not in barred)
        return Deal(list(islice(early, width)), unprobed[:1])

    def _choose_wave(self, room: int) -> None:
        """The survivors, the starts that have not run yet, and the sampler's proposals."""
        trials, params, posterior = self._trials, self._params, self._trials.posterior
        trials.begin_wave("search" if posterior else "opening", room)
        if posterior:
            survivors = (posterior.points[number] for number in posterior.ranking if number in trials.racing)
            self._fill(survivors, min(max(1, round(params.survivor_share * room)), params.most_survivors))
        self._fill((self.untried.popleft() for _ in range(len(self.untried))), room)
        while (size := len(trials.wave)) < room:
            if not (
                trials.propose() or trials.reads_reports or trials.stays_on_grid or trials.study.is_stopped
            ):
                self._fill(self._setup.encoding.uniform(self._rng), size + 1)
            if len(trials.wave) == size:
                break
        if not trials.wave and not len(self._history):
            tried = "the sampler's" if trials.stays_on_grid else f"{MOST_DRAWS} random"
            raise TuningError(
                f"None of {tried} configurations is allowed. "
                "Loosen the forbidden combinations or the bounds, or give a starting configuration."
            )

    def _fill(self, offers: Iterable[Point], width: int) -> None:
        """Make the wave up to `width` from `offers`, of which no more is consumed."""
        remaining = iter(offers)
        while len(self._trials.wave) < width and (point := next(remaining, None)) is not None:
            self._trials.enter(point)
