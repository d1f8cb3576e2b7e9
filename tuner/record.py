"""Runs turned into Optuna trials."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import cast

import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.trial import FrozenTrial, TrialState

from solvers.space import Parameter
from tuner.encoding import Encoding
from tuner.experiments import Configuration
from tuner.scores import Run


class Record:
    """Makes a trial of a configuration's runs when it leaves the race.

    Only finalists are COMPLETE, so no lucky partial mean can be the study's best trial.
    """

    def __init__(self, encoding: Encoding) -> None:
        self._encoding = encoding
        self._open: dict[int, list[Run]] = defaultdict(list)
        self._seen = 0

    def ended(
        self,
        runs: Sequence[Run],
        values: Mapping[int, float],
        racing: Collection[int] = (),
        finalists: Collection[int] = (),
    ) -> list[FrozenTrial]:
        """The trials that have ended since the last call, given all `runs` so far."""
        for run in runs[self._seen :]:
            self._open[run[0].configuration_id - 1].append(run)
        self._seen = len(runs)
        ended = [trial for trial in self._open if trial not in racing]
        return [self._trial(self._open.pop(trial), values[trial], trial in finalists) for trial in ended]

    def _trial(self, runs: Sequence[Run], value: float, finalist: bool) -> FrozenTrial:
        first = runs[0][0]
        scores = {experiment.case: outcome.score for experiment, outcome in runs if outcome.score is not None}
        errors = [outcome.error for _, outcome in runs if outcome.score is None]
        failed = not scores or any(outcome.rejected for _, outcome in runs)
        return optuna.trial.create_trial(
            state=TrialState.FAIL if failed else TrialState.COMPLETE if finalist else TrialState.PRUNED,
            value=None if failed else value,
            params=first.parameters,
            distributions={
                name: distribution(self._encoding, self._encoding.space[name], first.parameters)
                for name in first.parameters
            },
            intermediate_values=scores,
            user_attrs={"configuration": first.configuration_id} | ({"error": errors[0]} if errors else {}),
        )


def distribution(encoding: Encoding, parameter: Parameter, values: Configuration) -> BaseDistribution:
    """Optuna's description of a parameter's range, widened for a starting value that lies outside it."""
    if parameter.values:
        return CategoricalDistribution(parameter.values)
    low, high = encoding.bounds(parameter, values)
    value = cast(float, values.get(parameter.name, low))
    low, high = min(low, value), max(high, value)
    if parameter.kind == "integer":
        return IntDistribution(int(low), int(high), log=parameter.log and low > 0)
    return FloatDistribution(low, high, log=parameter.log and low > 0)
