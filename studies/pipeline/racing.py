"""The one loop for all that races configurations on training instances: tunings, run-offs, ablations."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from studies.definition.solvers import Solver
from studies.model.fingerprints import variant
from studies.model.protocols import Scoring
from studies.model.runs import TUNE, RunKey, RunRequest, RunResult, Size
from studies.pipeline.evaluating import CaseByCase, EvaluatorScoring
from studies.pipeline.scoring import CostScoring, FrontScoring
from studies.pipeline.session import Session
from tuner import Experiment
from tuner.experiments import Experimenter


class Racing:
    """Turns the experiments of a `race` into requests, and their results into outcomes.

    Resuming has no code of its own: the race asks the same questions again, and the store answers them.
    When the race is over, `then` is called with the number of its runs, and returns the racings that follow.
    A tuning that goes on from earlier runs asks for those first, and `adopted` has their keys.
    """

    def __init__(
        self,
        session: Session,
        race: Experimenter,
        subject: tuple[str, Solver, Size],
        then: Callable[[int], Iterable["Racing"]],
        repeat: int = 1,
        adopted: Sequence[RunKey] = (),
    ) -> None:
        self._session, self._race, self._then, self._repeat = session, race, then, repeat
        self._phase, self._solver, self._size = subject
        self._adopted, self._skipped = adopted, adopted[-1].number - len(adopted) if adopted else 0
        self._scoring: Scoring = CostScoring()
        if session.study.objectives:
            self._scoring = FrontScoring(session.study.maximise)
        elif session.study.evaluator:
            self._race, self._scoring = CaseByCase(race), EvaluatorScoring(session, self._request)
        self._waiting: dict[RunKey, Experiment] = {}
        self._asked = 0

    def ask(self) -> list[tuple[RunRequest, "Racing"]]:
        """The runs that can be made now, each with the racing that waits for it."""
        self._scoring.expect(experiments := self._race.ask())
        requests = [self._request(experiment) for experiment in experiments]
        self._waiting.update(zip((request.key for request in requests), experiments, strict=True))
        self._asked += len(requests)
        if self._race.done:
            return [asked for racing in self._then(self._asked) for asked in racing.ask()]
        return [(request, self) for request in requests]

    def tell(self, key: RunKey, result: RunResult) -> None:
        """Pass on how a run went."""
        for outcome in self._scoring.outcomes(self._waiting.pop(key), result):
            self._race.tell(*outcome)

    def _request(self, experiment: Experiment) -> RunRequest:
        session, parameters, seed = self._session, experiment.parameters, experiment.seed
        member = session.splits[self._size].train[experiment.instance]
        if self._phase == TUNE:
            number = experiment.index + 1 + self._skipped
            identity = [parameters, seed, *([experiment.bound] if experiment.bound else [])]
        else:  # a key that stays the same among other candidates
            number, identity = experiment.case + 1, [parameters, seed, member.instance.digest]
        if experiment.index < len(self._adopted):
            key = self._adopted[experiment.index]
        else:
            label = self._solver.label
            key = RunKey(self._phase, label, self._size, variant(identity), member.name, number, self._repeat)
        request = session.request(key, self._solver, member, parameters, seed)
        return replace(request, configuration_id=experiment.configuration_id, bound=experiment.bound)


def race_all(
    session: Session, title: str, racings: Iterable[Racing], expected: tuple[int, float], done: int = 0
) -> None:
    """Drive all racings at once, so that one fills the pauses of another. See `Runner.serve` for the rest."""
    owners: dict[RunKey, Racing] = {}

    def ask(racing: Racing) -> list[RunRequest]:
        asked = racing.ask()
        owners.update((request.key, owner) for request, owner in asked)
        return [request for request, _ in asked]

    def answer(request: RunRequest, result: RunResult) -> list[RunRequest]:
        racing = owners.pop(request.key)
        racing.tell(request.key, result)
        return ask(racing)

    first = [request for racing in racings for request in ask(racing)]
    session.runner.serve(title, first, answer, expected=expected, done=done)
