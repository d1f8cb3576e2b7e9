"""Turning the tuner's experiments into calls of the runner, and their outcomes back."""

from collections import defaultdict
from collections.abc import Mapping

from solvers.space import Value
from studies.irace.calls import Numbered
from studies.irace.runner import Call
from studies.irace.scenario import Scenario
from tuner import Experiment, Outcome, Tuning


class Racing:
    """Numbers the calls from 1. A deterministic target is called once per configuration and instance."""

    def __init__(self, tuning: Tuning, scenario: Scenario) -> None:
        self._tuning, self._scenario = tuning, scenario
        self._numbers: dict[object, int] = {}
        self._waiting: defaultdict[int, list[Experiment]] = defaultdict(list)
        self._outcomes: dict[int, Outcome] = {}
        self.calls: list[Call] = []

    def ask(self) -> Numbered:
        """The calls that may be made now and were not handed out before."""
        known = len(self.calls)
        while len(self.calls) == known and (experiments := self._tuning.ask()):
            for experiment in experiments:
                number = self._number(experiment)
                if number in self._outcomes:
                    self._tuning.tell(experiment, self._outcomes[number])
                else:
                    self._waiting[number].append(experiment)
        return list(enumerate(self.calls[known:], start=known + 1))

    def tell(self, number: int, outcome: Outcome) -> None:
        """Report how a call went."""
        self._outcomes[number] = outcome
        for experiment in self._waiting.pop(number):
            self._tuning.tell(experiment, outcome)

    def call_of(self, parameters: Mapping[str, Value]) -> Call:
        """A call that was made with these parameters."""
        return next(call for call in self.calls if call.parameters == parameters)

    def _number(self, experiment: Experiment) -> int:
        configuration, instance = experiment.configuration_id, experiment.instance
        key = (configuration, instance) if self._scenario.deterministic else experiment.index
        if key not in self._numbers:
            given = self._scenario.train[instance]
            self.calls.append(
                Call(configuration, experiment.parameters, str(instance + 1), given, experiment.seed)
            )
            self._numbers[key] = len(self.calls)
        return self._numbers[key]
