"""The end of a tuning: the final race, and then the check of its winner on all other instances."""

from collections.abc import Callable, Generator, Iterator, Sequence

import numpy as np
from scipy.spatial.distance import cdist

from tuner.history.run_history import RunHistory
from tuner.history.runs import Runs
from tuner.racing.allowance import Allowance
from tuner.racing.budget import Budget
from tuner.racing.finalists import Finalists
from tuner.racing.plan import Plan
from tuner.racing.ranking import Ranking, mean_score
from tuner.racing.run_queue import Deal
from tuner.surrogates.encoding import Point
from tuner.surrogates.failure_tree import FailureTree
from tuner.surrogates.posterior import Posterior

NEAREST_FAILURES = 50
PRICED_LEADERS = 20


def best_known(posterior: Posterior, runs: Runs) -> list[int]:
    """The ranking, with those first that are near the leader, in the order of how many instances they met."""
    ranking, (trials, mean, *_) = posterior.ranking, posterior.standing
    losses = mean[trials.searchsorted(ranking)]
    few = max(posterior.params.near_equals, int((losses <= losses[:1] + posterior.noise).sum()))
    met = {trial: len(np.unique(runs.instance[runs.trial == trial])) for trial in ranking[:few]}
    return [*sorted(met, key=met.__getitem__, reverse=True), *ranking[few:]]


class FinalRace:
    """Decides the last runs in `steps`, each from the outcomes of all before it.

    The default is the last of `finalists`, if it is among them.

    Attributes:
        final: How the finalists rank, once their race is over.
        winner: None if nothing worked.
    """

    def __init__(
        self,
        posterior: Posterior,
        points: Sequence[Point],
        history: RunHistory,
        budget: Budget,
        finalists: Sequence[int],
        plan: Plan,
        *,
        relative: bool,
    ) -> None:
        self._posterior, self._params = posterior, posterior.params
        self._history, self._budget = history, budget
        self.points, self._plan, setup = points, plan, posterior.setup
        default = finalists[-1] if setup.default and points[finalists[-1]].key == setup.default.key else None
        self.finalists = Finalists(finalists, default, plan.final_cases, setup.goal, setup.params)
        self._positions = posterior.encoding.stack(points)
        self._start = 0 if history.deterministic else len(history)
        self._searched, self._relative = len(history), relative
        self.is_exact = history.deterministic
        self.final: Ranking | None = None
        self.winner: int | None = None
        self._update()

    def steps(self, learn: Callable[[], Posterior]) -> Iterator[Deal]:
        """What to run next. It is resumed once all of that has been told. `learn` fits all runs so far."""
        instances = self._instances()
        race = self._fill_gaps(instances) if self._history.deterministic else self._race(instances)
        runs = self._final_runs((yield from race))
        crashes_alone = runs.failed.all() and not runs.rejected.any()
        if len(runs) and not (crashes_alone and np.isin(runs.instance, self.hazards.barren).all()):
            self.final = self.finalists.judge(runs, self.rejected)
            if crashes_alone:
                return  # The solver has stopped working.
            self.finalists.break_tie(learn().ranking)
        checked = []
        for candidate in self._candidates():
            checked.append(candidate)
            if (yield from self._check(candidate)):  # An instance that failed the others may prove broken.
                self.winner = next(filter(self._is_sound, checked))
                faults = set(self.hazards.faults(checked[0]))
                is_untested = faults <= set(self.hazards.barren) & set(self.unmet(self.winner))
                if faults and is_untested and self.final and checked[0] in self.final.order[:1]:
                    self.winner = checked[0] if checked[0] not in self.rejected else self.winner
                break
        else:
            order = self.final.order if self.final else ()
            for trial in sorted(order, key=lambda trial: len(self.hazards.faults(trial))):
                yield from self._check(trial, despite_faults=True)
                if trial not in self.rejected:
                    self.winner = trial
                    break
        if self._history.deterministic:
            self.winner = min(self._fully_run(), key=self.score, default=self.winner)

    def score(self, trial: int) -> float:
        """A configuration's mean over the instances, in its runs since the search if it has any.

        Earlier runs fill the gaps if that gives it all instances.
        """
        own = self._runs[(self._runs.trial == trial) & ~self._runs.failed]
        own = own if own.capped.all() else own[~own.capped]
        if self._relative and (shared := np.bincount(self._runs.case)[own.case] > 1).any():
            own = own[shared]
        if (fresh := own.index >= self._start).any():
            is_whole = len(np.unique(own.instance)) >= (~self.hazards.broken).sum()
            own = own[fresh | (is_whole & ~np.isin(own.instance, own.instance[fresh]))]
        return mean_score(own.instance, own.score)

    def timeouts(self, trial: int) -> tuple[int, int]:
        """How many of a configuration's final runs reached capping's limit, and how many it had."""
        own = self._runs[self._start :]
        seconds, capping = own.seconds[(own.trial == trial) & ~own.capped], self._budget.capping
        return int((seconds >= capping.limit).sum()) if capping else 0, len(seconds)

    def unmet(self, trial: int) -> list[int]:
        """The instances on which a configuration has not run to its end."""
        met = set(self._runs.instance[(self._runs.trial == trial) & ~self._runs.capped].tolist())
        return [instance for instance in self._history.order if instance not in met]

    def _update(self) -> None:
        setup = self._posterior.setup
        self._runs: Runs = self._history.runs(len(self._history))
        self.rejected = set(self._runs.trial[self._runs.rejected].tolist())
        self.hazards = FailureTree(self._runs, self._positions, setup.encoding.unordered, setup.instances)

    def _instances(self) -> list[int]:
        """All instances: first those with failures or a large stake, then those that the search met least."""
        order, shares = np.array(self._history.order), self._posterior.shares
        visits = np.bincount(self._runs.instance, minlength=len(order))
        stake = np.where(shares > self._params.dominant * shares.mean(), shares, 0)
        rates = self.hazards.rates.copy()
        rates[self.hazards.barren] *= 1e-9  # An instance on which something works tells more.
        rates[np.argsort(-rates, kind="stable")[self._params.first_hazards :]] = 0
        keys = (visits > 0, -stake, -rates, self.hazards.broken)
        return order[np.lexsort([key[order] for key in keys])].tolist()

    @property
    def _allowance(self) -> Allowance:
        leaders = [*self.finalists.entered, *self._posterior.ranking[:PRICED_LEADERS]]
        return Allowance(self._budget, self._runs, leaders)

    def _final_runs(self, instances: Sequence[int]) -> Runs:
        runs = self._runs[self._start :]
        return runs[
            np.isin(runs.trial, self.finalists.entered) & np.isin(runs.instance, instances) & ~runs.capped
        ]

    def _stage(self, done: list[int], instances: Sequence[int]) -> Iterator[Deal]:
        """Run the finalists on `instances`, but no further than the next look. `done` gets those run."""
        finalists = self.finalists
        instances = instances[: finalists.looks[0] - len(done)] if finalists.looks else instances
        yield Deal(finalists.staying, instances)
        done += instances
        self._update()
        if finalists.looks[:1] == [len(done)]:
            finalists.look(self._final_runs(done), self.rejected)

    def _race(self, instances: list[int]) -> Generator[Deal, None, list[int]]:
        """Race on fresh cases. What a finalist that leaves would have spent goes to the others."""
        done: list[int] = []
        while not self.finalists.is_decided and (cases := self._next_cases(len(done), len(instances))) > 0:
            wanted = [instances[case % len(instances)] for case in range(len(done), len(done) + cases)]
            if not (wanted := self._allowance.in_time(self.finalists.staying, wanted)):
                break
            yield from self._stage(done, wanted)
        return done

    def _next_cases(self, dealt: int, instances: int) -> int:
        """Runs are spent at once. Time is spent in steps, since its price is only an estimate."""
        plan, staying = self._plan, self.finalists.staying
        affordable = self._allowance.affordable(staying)
        if plan.check:
            spare = plan.check - (instances - plan.final_cases)
            for cases in range(min(affordable, instances), 0, -1):
                check = max(instances - dealt - cases, 0) + spare
                if cases + check / len(staying) <= affordable:
                    affordable = cases if dealt + cases < instances else affordable
                    break
            else:
                affordable = 0 if dealt else min(affordable, 1)
        if self._budget.seconds is None:
            return affordable
        return min(affordable // 2, max(instances - dealt, dealt))

    def _fill_gaps(self, instances: list[int]) -> Generator[Deal, None, list[int]]:
        """Race a deterministic solver on the same instances, with more leaders if the budget lasts."""
        entered, plan, has_met = self.finalists.entered, self._plan, self._history.has_met
        left = self._allowance.affordable(entered[:1])

        def gaps(trials: Sequence[int], cases: Sequence[int]) -> int:
            return sum(not has_met(trial, instance) for trial in trials for instance in cases)

        cases, done = instances, list[int]()
        if gaps(entered, cases) > left:
            cases = instances[: max(min(plan.final_cases, (left - plan.check) // len(entered)), 0)]
        else:
            left -= gaps(entered, cases)
            for trial in self._posterior.ranking:
                if trial not in entered and (needed := gaps([trial], cases)) <= left:
                    entered.insert(0, trial)
                    left -= needed
        while len(done) < len(cases) and not self.finalists.is_decided:
            yield from self._stage(done, cases[len(done) :])
        return done

    def _candidates(self) -> Iterator[int]:
        """The finalists in order, and then others that never failed, ever further from those that did."""
        yield from self.final.order if self.final else best_known(self._posterior, self._runs)[:1]
        failed = set(self._runs.trial[self._runs.failed].tolist())
        others = [
            trial
            for trial in self._posterior.ranking
            if trial not in failed and trial not in self.finalists.entered
        ]
        positions = np.nan_to_num(self._positions, nan=-1)
        while others:
            others.sort(key=lambda trial: len(self._unchecked_hazards(trial)))
            if self._unchecked_hazards(others[0]):
                unsound = positions[self._runs.trial[self._runs.failed][-NEAREST_FAILURES:]]
                distances = cdist(positions[others], unsound, "cityblock").min(axis=1).round(9)
                others = np.array(others)[distances >= distances.max() / 2].tolist()
            yield others.pop(0)

    def _unchecked_hazards(self, trial: int) -> list[int]:
        return [instance for instance in self.unmet(trial) if self.hazards.rates[instance] > 0]

    def _check(self, trial: int, *, despite_faults: bool = False) -> Generator[Deal, None, bool]:
        """Whether `trial` is sound, once it has met the instances with failures and then all others."""
        for only_hazards in (True, False):
            while trial not in self.rejected and (despite_faults or self._is_sound(trial)):
                since = self._runs[self._start :]
                since = since[(since.trial == trial) & (~since.capped | (since.index >= self._searched))]
                met = set(since.instance.tolist())
                wanted = self._unchecked_hazards(trial) if only_hazards else self._instances()
                wanted = [instance for instance in wanted if instance not in met]
                wanted.sort(key=set(self.unmet(trial)).__contains__, reverse=True)
                affordable = self._allowance.affordable([trial])
                wanted = wanted[: affordable if self._budget.seconds is None else affordable // 2]
                if not (wanted := self._allowance.in_time([trial], wanted)):
                    break
                yield Deal([trial], wanted)
                self._update()
        return self._is_sound(trial)

    def _is_sound(self, trial: int) -> bool:
        has_worked = bool((~self._runs.failed[self._runs.trial == trial]).any())
        return has_worked and trial not in self.rejected and not self.hazards.faults(trial)

    def _fully_run(self) -> list[int]:
        """The configurations with a score on every instance that gives any. The default comes first."""
        runs = self._runs[~self._runs.failed & ~self._runs.capped]
        counts = np.bincount(np.unique([runs.trial, runs.instance], axis=1)[0], minlength=len(self.points))
        full = np.flatnonzero(counts >= (~self.hazards.broken).sum()).tolist()
        return [trial for trial in full if counts[trial] and trial not in self.rejected]
