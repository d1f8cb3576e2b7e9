"""A scenario's target evaluator, which gives the costs once all runs of a case are made."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from studies.model.protocols import Evaluator
from studies.model.runs import RunKey, RunRequest, RunResult
from studies.pipeline.scoring import CostScoring
from studies.pipeline.session import Session
from tuner import Experiment, Outcome
from tuner.experiments import Experimenter


def evaluated(session: Session, requests: Sequence[RunRequest]) -> list[RunResult]:
    """The results of the stored runs of one case, each with its cost, which is stored as it comes."""
    runs = [(request, session.store.result(request.key) or RunResult()) for request in requests]
    return list(with_costs(session.study.evaluator, runs, session.store.amend))


def with_costs(
    evaluator: Evaluator | None,
    runs: Sequence[tuple[RunRequest, RunResult]],
    keep: Callable[[RunKey, RunResult], None] = lambda _key, _result: None,
) -> Iterator[RunResult]:
    """The results of one case. Those that lack a cost get it from the `evaluator`, and go to `keep`."""
    ids = [request.configuration_id for request, result in runs if not result.error]
    for request, result in runs:
        if evaluator and result.cost is None and result.error is None:
            result = evaluator.evaluate(request, result, ids)
            keep(request.key, result)
        yield result


class CaseByCase:
    """Hands out a race's cases one after another, as irace does.

    Real evaluators delete the files of every configuration that is not in the case at hand.
    """

    def __init__(self, race: Experimenter) -> None:
        self._race, self._out = race, 0
        self._cases: deque[list[Experiment]] = deque()

    @property
    def done(self) -> bool:
        """Whether the race is."""
        return self._race.done

    def ask(self) -> list[Experiment]:
        """The next case, once the one before has been told."""
        self._cases.extend(list(case) for _, case in groupby(self._race.ask(), key=lambda each: each.case))
        if self._out or not self._cases:
            return []
        self._out = len(self._cases[0])
        return self._cases.popleft()

    def tell(self, experiment: Experiment, outcome: Outcome) -> None:
        """Pass an outcome on."""
        self._out -= 1
        self._race.tell(experiment, outcome)


class EvaluatorScoring(CostScoring):
    """Holds the results of the one case that is out, until it is whole."""

    def __init__(self, session: Session, request_of: Callable[[Experiment], RunRequest]) -> None:
        self._session, self._request_of = session, request_of
        self._case: list[Experiment] = []
        self._ended = 0

    def expect(self, experiments: Sequence[Experiment]) -> None:
        """Note the case."""
        self._case += experiments

    def outcomes(self, experiment: Experiment, result: RunResult) -> Iterator[tuple[Experiment, Outcome]]:
        """Nothing, or after the case's last run all its outcomes."""
        self._ended += 1
        if self._ended == len(self._case):
            case, self._case, self._ended = self._case, [], 0
            for run in zip(case, evaluated(self._session, list(map(self._request_of, case))), strict=True):
                yield from super().outcomes(*run)
