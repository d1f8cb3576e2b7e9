"""Tuning every solver at every size as often as the study asks, and the run-offs between the results."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import tuner
from solvers.space import ParameterError, Value
from studies.definition.solvers import Solver
from studies.model.configs import Config, budget_json, freeze
from studies.model.documents import (
    Beginning,
    RunOffRecord,
    TuningRecord,
    run_off_document,
    tuning_document,
    values_document,
)
from studies.model.fingerprints import variant
from studies.model.notices import notify
from studies.model.runs import RUN_OFF, TUNE, RunKey, Size, effort
from studies.model.versions import software_versions
from studies.pipeline.beginning import begin, earlier_runs, fitted
from studies.pipeline.optuna_copies import OptunaCopies, Subject
from studies.pipeline.racing import Racing, race_all
from studies.pipeline.session import Session
from studies.pipeline.sources import given_source
from studies.pipeline.status import read_steps
from studies.storage.tunings import read_tunings
from tuner.params import SEARCH_VERSION
from tuner.parts import part_name, seeded_copy
from tuner.racing.plan import plan_for

if TYPE_CHECKING:
    from tuner.racing.run_off import RunOff

TIMED_RUN_OFF_CASES = 20


def tune_all(session: Session) -> None:
    """Finish every tuning and run-off for which the store has no result at the study's budget."""
    tunings: dict[tuple[str, Size], _Tunings] = {}
    for solver in (solver for solver in session.study.solvers if solver.is_tuned):
        previous = None
        for size in session.splits:
            previous = tunings[solver.label, size] = _Tunings(session, solver, size, previous)
    unfinished = [one for one in tunings.values() if not one.is_done]
    with ExitStack() as stack:
        copies = OptunaCopies(session, stack)
        copies.restore([subject for one in tunings.values() for subject in one.finished])
        if not unfinished:
            return
        runs = sum(one.runs_left for one in unfinished)
        work = sum(one.runs_left * effort(session.study.budget(one.size), one.size) for one in unfinished)
        total = sum(step.total for step in read_steps(session.store) if step.phase in (TUNE, RUN_OFF))
        racings = [racing for one in unfinished for racing in one.start(copies, stack)]
        copies.is_under_way = True
        race_all(session, "Tuning", racings, (runs, work), done=total - runs if runs else 0)


def run_off_cases(session: Session) -> int:
    """A run-off has as many cases as the final race of a tuning."""
    study = session.study
    return TIMED_RUN_OFF_CASES if study.max_time else plan_for(study.tune.runs).final_cases


def start_run_off(
    session: Session, solver: Solver, candidates: list[dict[str, Any]], size: Size, purpose: str
) -> "RunOff":
    """A race of `candidates` on the training instances, with seeds that no tuning has had."""
    from tuner.racing.run_off import RunOff

    return RunOff(
        candidates,
        cases=run_off_cases(session),
        instances=len(session.splits[size].train),
        seed=session.study.seed_for(purpose, size),
        goal=session.study.tune.goal,
        deterministic=solver.settings.deterministic,
    )


class _Tunings:
    """The tunings of one solver at one size. With `tune.chain`, they wait for the `previous` size's."""

    def __init__(self, session: Session, solver: Solver, size: Size, previous: "_Tunings | None") -> None:
        self._session, self._solver, self.size = session, solver, size
        self._study, self._store = session.study, session.store
        self._repeats, self._budget = self._study.tune.repeats, self._study.tuning_budget
        records = (self._store.get(tuning_document(solver.label, size, r + 1)) for r in range(self._repeats))
        self._missing = [
            r for r, record in enumerate(records, 1) if not record or record.budget < self._budget
        ]
        self.finished = [
            Subject(solver, size, r + 1) for r in range(self._repeats) if r + 1 not in self._missing
        ]
        run_off = self._store.get(run_off_document(solver.label, size, self._repeats))
        self.is_done = not self._missing and (
            self._repeats == 1 or bool(run_off and run_off.budget >= self._budget)
        )
        self.runs_left = len(self._missing) * (0 if self._study.max_time else self._study.tune.runs)
        self.runs_left += self._repeats * run_off_cases(session) if self._repeats > 1 else 0
        self._previous = previous if self._study.tune.chain else None
        self._follower: _Tunings | None = None
        self._given = given_source(self._study, solver, size) if self._missing else []

    def start(self, copies: OptunaCopies, stack: ExitStack) -> list[Racing]:
        """The racings that can begin now. `stack` closes the tunings."""
        self._copies, self._stack = copies, stack
        if self._missing and self._previous and self._previous._missing:
            self._previous._follower = self
            return []
        return self._racings()

    def _racings(self) -> list[Racing]:
        """What is to be done next: the tunings that have no result, or after them the run-off."""
        if self._missing:
            return [self._tuning(repeat) for repeat in self._missing]
        following = self._follower._racings() if self._follower else []
        if self._repeats == 1:
            return following
        records = self._records()
        candidates = [each.config.parameters for each in records]
        race = start_run_off(self._session, self._solver, candidates, self.size, RUN_OFF)
        then = partial(self._finish_run_off, race, records)
        return [Racing(self._session, race, (RUN_OFF, self._solver, self.size), then), *following]

    def _records(self) -> list[TuningRecord]:
        return read_tunings(self._store, self._solver.label, self.size, self._repeats)

    def _tuning(self, repeat: int) -> Racing:
        session, study, solver, size = self._session, self._study, self._solver, self.size
        chained = [self._previous._records()[repeat - 1].config] if self._previous else []
        beginning, keys = begin(session, solver, size, repeat, self._given + chained), list[RunKey]()
        subject, seed = Subject(solver, size, repeat), study.tuning_seed(size, repeat)
        tuning = tuner.Tuning(
            solver.space,
            name=subject.name(study),
            runs=None if study.max_time else study.tune.runs,
            seconds=study.max_time,
            instances=len(session.splits[size].train),
            seed=seed,
            storage=self._copies.of(subject),
            starts=[*solver.starts(), *self._warm_starts(beginning)],
            sampler=seeded_copy(study.tune.sampler, seed),
            pruner=seeded_copy(study.tune.pruner, seed),
            goal=study.tune.goal,
            deterministic=solver.settings.deterministic,
            relative=study.evaluator is not None,
            capping=study.capping,
            earlier=earlier_runs(session, solver, size, repeat, beginning, keys),
            notes=self._store.notes(solver.label, size, repeat),
        )
        self._stack.callback(tuning.close)
        then = partial(self._finish_tuning, tuning, repeat, beginning)
        return Racing(session, tuning, (TUNE, solver, size), then, repeat, keys)

    def _warm_starts(self, beginning: Beginning) -> Iterator[dict[str, Value]]:
        for source in beginning.sources:
            with suppress(ParameterError):
                yield fitted(self._solver.space, source.parameters)

    def _finish_tuning(
        self, tuning: "tuner.Tuning", repeat: int, beginning: Beginning, runs: int
    ) -> list[Racing]:
        label, size, tuned = self._solver.label, self.size, tuning.result()
        record = TuningRecord(tuned, self._freeze(tuned, repeat, beginning.sources), self._budget)
        self._store.notes(label, size, repeat).clear()
        values = {variant(parameters): value for parameters, value in tuning.trial_values()}
        self._store.put(
            {tuning_document(label, size, repeat): record, values_document(label, size, repeat): values}
        )
        if unused := self._store.count(TUNE, label, size, repeat) - runs:
            notify(f"{label}, size {size}: {unused} stored runs went unused, as failed runs were made again.")
        self._missing.remove(repeat)
        return [] if self._missing else self._racings()

    def _finish_run_off(self, race: "RunOff", records: list[TuningRecord], runs: int) -> list[Racing]:
        solver, winner = self._solver, records[race.winner()].config
        provenance = winner.provenance | {"repeat": race.winner() + 1, "repeats": self._repeats}
        config = freeze(solver.label, self.size, winner.parameters, solver.space, **provenance)
        document = run_off_document(solver.label, self.size, self._repeats)
        self._store.put({document: RunOffRecord(config, runs, self._budget)})
        return []

    def _freeze(self, tuned: tuner.Tuned, repeat: int, sources: list[Config]) -> Config:
        """What a warm start was trained on counts too, so that testing on it is flagged."""
        solver, study, train = self._solver, self._study, self._session.splits[self.size].train
        budget, digests = study.budget(self.size), [member.instance.unordered_digest for member in train]
        inherited = (digest for each in sources for digest in each.provenance.get("trained_on_digests", ()))
        provenance = {
            "algorithm": solver.settings.name,
            "code": solver.target.code,
            "trained_on": [member.name for member in train],
            "trained_on_digests": digests + sorted(set(inherited) - set(digests)),
            "started_from": [{"size": each.size, "parameters": each.parameters} for each in sources] or None,
            "budget": budget and budget_json(budget),
            "seed": study.seed,
            "sampler": part_name(study.tune.sampler),
            "pruner": part_name(study.tune.pruner),
            "search": SEARCH_VERSION,
            "goal": study.tune.goal,
            "repeat": repeat if repeat > 1 else None,
            "runs": tuned.runs,
            "score": tuned.score,
            "versions": software_versions(),
        }
        known = {key: value for key, value in provenance.items() if value is not None}
        return freeze(solver.label, self.size, tuned.parameters, solver.space, **known)
