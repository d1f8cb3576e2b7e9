"""The tuning of one solver, as a state machine that asks for runs and is told their outcomes."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NoReturn

import numpy as np
from threadpoolctl import ThreadpoolController

from solvers.space import Space, Value
from tuner import findings
from tuner.encoding import Encoding, Floats
from tuner.experiments import MINIMUM_RUNS, Experiment, Outcome, TuningError
from tuner.final import FinalRace, safest
from tuner.ledger import Ledger
from tuner.plan import plan_for
from tuner.record import Record
from tuner.result import Difference, Tuned
from tuner.scores import Run, Scores
from tuner.search import Search
from tuner.storage import StoredStudy

FIRST_RUNS = 12
"""If this many runs fail before any works, the solver is taken to be broken."""


class Tuning:
    """Searches `space` for the configuration with the least score, in at most `runs` runs.

    A wave is planned from all waves but the latest, so there is always work to hand out while results
    come in, and yet no decision depends on their order or timing. To resume, build the same tuning
    again and tell it the stored outcomes as it asks for them.

    Args:
        space: The parameters.
        name: The name of the Optuna study, and of the tuning in messages.
        runs: The budget, final race included.
        instances: How many training instances there are.
        seed: Decides every random choice.
        storage: An SQLite file for the Optuna study, which several tunings may share.
        starts: Configurations to try first. If the space has no defaults, the first stands in for them.
    """

    def __init__(
        self,
        space: Space,
        *,
        name: str,
        runs: int,
        instances: int,
        seed: int,
        storage: Path | None = None,
        starts: Sequence[Mapping[str, Value]] = (),
    ) -> None:
        if runs < MINIMUM_RUNS or instances < 1:
            raise ValueError(
                f"A tuning needs at least {MINIMUM_RUNS} runs and 1 instance, not {runs} and {instances}."
            )
        given = [start for start in (space.defaults(), *map(space.complete, starts)) if start is not None]
        case_rng, search_rng, self._rng = np.random.default_rng(seed).spawn(3)
        self._name = name
        self._default = given[0] if given else None
        self._plan = plan_for(runs)
        self._encoding = Encoding(space)
        self._search = Search(self._encoding, given, search_rng)
        self._ledger = Ledger(instances, case_rng)
        self._waves: list[range] = []
        self._finalists: list[int] = []
        self._leaders: list[tuple[int, int]] = []
        self._result: Tuned | None = None
        self._record = Record(self._encoding)
        self._study = StoredStudy(Path(storage), name) if storage else None

    @property
    def spent(self) -> int:
        """How many outcomes have been told."""
        return len(self._ledger.outcomes)

    @property
    def done(self) -> bool:
        """Whether the final race is over."""
        return bool(self._finalists) and self.spent == len(self._ledger.experiments)

    def ask(self) -> list[Experiment]:
        """All experiments that may run now and were not handed out before; a case is never split.

        Raises:
            TuningError: The first runs all failed, or no configuration is left.
        """
        self._check_first_runs()
        handed_out = len(self._ledger.experiments)
        while not self._finalists and self._ledger.settled >= self._needed():
            with _thread_pools().limit(limits=1, user_api="blas"):
                self._advance()
        return self._ledger.experiments[handed_out:]

    def tell(self, experiment: Experiment, outcome: Outcome) -> None:
        """Report how an experiment went, in any order."""
        self._ledger.enter(experiment, outcome)

    def result(self) -> Tuned:
        """The winner and the evidence for it, once `done`.

        Raises:
            TuningError: No finalist worked.
        """
        if not self.done:
            raise TuningError(f"The tuning of {self._name} has not finished.")
        if self._result is None:
            with _thread_pools().limit(limits=1, user_api="blas"):
                self._result = self._conclude()
        return self._result

    def close(self) -> None:
        """Let go of the storage."""
        if self._study:
            self._study.close()

    def _needed(self) -> int:
        """How many of the first experiments the next decision rests on."""
        if len(self._waves) == self._plan.waves:
            return self._waves[-1].stop
        return self._waves[-1].start if self._waves else 0

    def _advance(self) -> None:
        plan, search, ledger = self._plan, self._search, self._ledger
        if not self._waves:
            groups = search.opening(min(plan.opening, plan.waves), plan.width)
            self._waves = [ledger.deal(group, search.points, plan.depth) for group in groups]
            return
        self._learn(ledger.runs(self._needed()))
        if len(self._waves) < plan.waves:
            self._waves.append(ledger.deal(search.wave(plan.width), search.points, plan.depth))
            return
        self._finalists = search.finalists(plan.finalists, self._default)
        if not self._finalists:
            self._fail("every configuration was rejected", ledger.runs(ledger.settled))
        ledger.deal(self._finalists, search.points, plan.final_runs // len(self._finalists))

    def _learn(self, runs: list[Run]) -> None:
        search = self._search
        busy = [experiment.configuration_id - 1 for experiment in self._ledger.experiments[len(runs) :]]
        scores = search.learn(runs, busy)
        if search.ranking:
            self._leaders.append((len(runs), search.ranking[0]))
        if self._study:
            values = self._estimates(scores, np.full(len(runs), True))
            self._study.append(self._record.ended(runs, values, racing=search.racing))

    def _estimates(self, scores: Scores, rows: np.ndarray) -> dict[int, float]:
        """Each observed trial's expected score on the cases of `rows`, by the model."""
        model = self._search.model
        losses: Floats = model.standing()[0]
        fitted = losses[np.searchsorted(model.trials, scores.trial[rows])]
        return dict(
            zip(model.trials.tolist(), scores.in_score_units(losses, fitted, rows).tolist(), strict=True)
        )

    def _conclude(self) -> Tuned:
        search, runs = self._search, self._ledger.runs(self.spent)
        scores = search.learn(runs, busy=())
        race = FinalRace(self._finalists, scores, self._waves[-1].stop, search.rejected)
        estimates = self._estimates(scores, race.rows)
        if self._study:
            ended = self._record.ended(runs, estimates | race.values, finalists=self._finalists)
            self._study.append(ended, last=True)
        winner = self._substitute(runs) if race.winner is None else race.winner
        its_runs = race.raw_scores(winner) if race.winner is not None else scores.raw[scores.trial == winner]
        return Tuned(
            parameters=dict(search.points[winner].parameters),
            score=float(its_runs.mean()),
            runs=len(runs),
            configurations=len(search.points),
            default=self._default,
            history=tuple(
                (spent, estimates[trial]) for spent, trial in [*self._leaders, (len(runs), winner)]
            ),
            importance=findings.importance(self._encoding, search.model, self._rng),
            versus_default=self._versus_default(race),
            warnings=tuple(self._warnings(winner, raced=race.winner is not None)),
            failures=findings.failures(runs),
            failed_runs=int(scores.failed.sum()),
        )

    def _substitute(self, runs: list[Run]) -> int:
        """A winner for a final race that rejections emptied. Crashes alone mean a broken solver."""
        trial = safest(self._search.ranking, runs)
        if trial is None or self._search.rejected.isdisjoint(self._finalists):
            self._fail("no finalist worked", runs[self._waves[-1].stop :])
        return trial

    def _versus_default(self, race: FinalRace) -> Difference | None:
        *challengers, last = self._finalists
        if race.winner is None or self._search.points[last].parameters != self._default:
            return None
        return findings.difference(race.raw_scores(race.winner), race.raw_scores(last), len(challengers))

    def _warnings(self, winner: int, *, raced: bool) -> Iterator[str]:
        if not raced:
            yield (
                "All finalists were rejected or failed. The result is the best configuration that never was, "
                "but it has not been confirmed on fresh seeds."
            )
        yield from findings.edge_warnings(self._encoding, self._search.points[winner])
        if waiting := len(self._search.waiting):
            yield f"The budget was too small to try the last {waiting} starting configurations."

    def _check_first_runs(self) -> None:
        if self._ledger.settled >= FIRST_RUNS:
            first = self._ledger.runs(FIRST_RUNS)
            if all(outcome.score is None and not outcome.rejected for _, outcome in first):
                self._fail(f"its first {FIRST_RUNS} runs all failed", first)

    def _fail(self, reason: str, runs: list[Run]) -> NoReturn:
        errors = "".join(
            f"\n{failure.count} of them, first with {failure.parameters}: {failure.error}"
            for failure in findings.failures(runs)[:3]
        )
        raise TuningError(f"The tuning of {self._name} stopped: {reason}.{errors}")


@cache
def _thread_pools() -> ThreadpoolController:
    """The model keeps to one thread: more would take CPU from the solvers and change the round-off."""
    return ThreadpoolController()
