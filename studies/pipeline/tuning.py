"""Driving the tunings of all solvers and sizes at once, so that one fills the pauses of another."""

from contextlib import ExitStack, closing

import numpy as np

from studies.configs import budget_json, fingerprint, freeze
from studies.definition.entrants import Entrant
from studies.front_tuning import FrontTuning
from studies.pipeline.session import Session
from studies.report.data import Size
from studies.running.progress import Progress, notify
from studies.running.requests import RunRequest
from studies.storage.folder import OPTUNA_FILE
from studies.storage.fronts import unpack
from studies.storage.records import TUNE, VARIANT_LENGTH, RunKey, RunResult
from studies.storage.store import document_name
from studies.versions import software_versions
from tuner import Experiment, TuningError


def tune_all(session: Session) -> None:
    """Finish every tuning that the store has no result for."""
    wanted = [
        (entrant, size) for size in session.splits for entrant in session.study.entrants if entrant.is_tuned
    ]
    results = [session.store.get(document_name("tuning", entrant.label, size)) for entrant, size in wanted]
    unfinished = [tuning for tuning, result in zip(wanted, results, strict=True) if result is None]
    if not unfinished:
        return
    with ExitStack() as stack:
        drivers = {
            (entrant.label, size): stack.enter_context(closing(_Driver(session, entrant, size)))
            for entrant, size in unfinished
        }
        for driver in drivers.values():
            driver.advance()
        runs = session.study.settings.tune.runs
        left = {size: 0 for _, size in drivers}
        for (_, size), driver in drivers.items():
            left[size] += runs - driver.told
        work = sum(count * session.cost(size) for size, count in left.items())
        total = sum(result["tuned"]["runs"] if result else runs for result in results)
        with Progress("Tuning", done=total - sum(left.values()), total=total, work=work) as progress:
            while session.dispatcher.busy:
                finished = session.collect()
                for request, result in finished:
                    drivers[request.key.label, request.key.size].tell(request.key, result)
                for key in dict.fromkeys((request.key.label, request.key.size) for request, _ in finished):
                    drivers[key].advance()
                progress.advance(
                    len(finished), sum(session.cost(request.key.size) for request, _ in finished)
                )


class _Driver:
    """One solver at one size. Resuming asks the same questions again, and the store answers them."""

    def __init__(self, session: Session, entrant: Entrant, size: Size) -> None:
        self._session, self._entrant, self._size = session, entrant, size
        self._train = session.splits[size].train
        self._signs = np.where(session.study.maximise, -1, 1)
        self._stored = {run.key: run.result for run in session.store.runs(TUNE, entrant.label, size)}
        self._asked: dict[RunKey, Experiment] = {}
        self.told = 0
        self._tuning = FrontTuning(
            entrant.space,
            name=f"{entrant.label} at size {size}",
            runs=session.study.settings.tune.runs,
            instances=len(self._train),
            seed=session.study.seed(TUNE, size),
            storage=session.folder / OPTUNA_FILE,
            starts=entrant.starts(),
        )

    def advance(self) -> None:
        """Queue every run that can be made now, or store the result if there are no more."""
        try:
            while experiments := self._tuning.ask():
                for experiment in experiments:
                    self._place(experiment)
            if self._tuning.done:
                self._finish()
        except TuningError as error:
            runs = self._session.store.runs(TUNE, self._entrant.label, self._size)
            if len({run.result.error is None for run in runs}) < 2:  # if all failed, they are retried anyway
                raise
            raise TuningError(f"{error}\nTo make the failed runs again, add --retry-failed.") from None

    def tell(self, key: RunKey, result: RunResult) -> None:
        """Pass on how a run went."""
        front = None if result.fronts is None else unpack(result.fronts).points * self._signs
        self._tuning.tell(self._asked.pop(key), front, result.error)
        self.told += 1

    def close(self) -> None:
        """Let go of the Optuna storage."""
        self._tuning.close()

    def _place(self, experiment: Experiment) -> None:
        request = self._request(experiment)
        self._asked[request.key] = experiment
        backlog = self._session.dispatcher.backlog
        if (result := self._stored.pop(request.key, None)) is None:
            backlog.add([request])
        else:
            backlog.tie(request.block, result.processor)
            self.tell(request.key, result)

    def _request(self, experiment: Experiment) -> RunRequest:
        member = self._train[experiment.instance]
        variant = fingerprint([experiment.parameters, experiment.seed])[:VARIANT_LENGTH]
        key = RunKey(TUNE, self._entrant.label, self._size, variant, member.name, experiment.index + 1)
        return self._session.request(key, self._entrant, member, experiment.parameters, experiment.seed)

    def _finish(self) -> None:
        study, entrant, tuned = self._session.study, self._entrant, self._tuning.result()
        config = freeze(
            entrant.label,
            self._size,
            tuned.parameters,
            entrant.space,
            algorithm=entrant.settings.name,
            **({"code": entrant.code} if entrant.code else {}),
            trained_on=[member.name for member in self._train],
            trained_on_digests=[member.instance.unordered_digest for member in self._train],
            budget=budget_json(study.budget(self._size)),
            seed=study.settings.seed,
            runs=tuned.runs,
            score=tuned.score,
            versions=software_versions(),
        )
        self._tuning.close()
        document = {"tuned": tuned.to_json(), "config": config.to_json()}
        self._session.store.put({document_name("tuning", entrant.label, self._size): document})
        if self._stored:
            notify(
                f"{entrant.label}, size {self._size}: {len(self._stored)} stored runs went unused, "
                "because failed runs were made again, or this release tunes differently."
            )
