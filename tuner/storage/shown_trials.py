"""Ended trials as users are to see them: with the parameters that ran, and none of the race's attributes."""

from collections.abc import Iterable, Sequence

from optuna.distributions import BaseDistribution
from optuna.trial import FrozenTrial, TrialState, create_trial

from tuner.experiments import Configuration
from tuner.history.tuning_study import CONFIGURATION
from tuner.surrogates.distributions import distribution
from tuner.surrogates.encoding import Encoding


class ShownTrials:
    """Makes the trials of one tuning. A scale is linear if one of the `starts` has no logarithm."""

    def __init__(self, encoding: Encoding, starts: Iterable[Configuration]) -> None:
        self._encoding = encoding
        self._logs = {parameter.name for parameter in encoding.space.parameters if parameter.log}
        for start in starts:
            self._logs -= {
                name for name, value in start.items() if isinstance(value, int | float) and value <= 0
            }
        self._domains: dict[tuple, BaseDistribution] = {}

    def trial(
        self,
        configuration_id: int,
        parameters: Configuration,
        value: float | None,
        scores: dict[int, float],
        errors: Sequence[str],
    ) -> FrozenTrial:
        """A trial with a score for each case. Without a `value`, it has failed."""
        return create_trial(
            state=TrialState.FAIL if value is None else TrialState.COMPLETE,
            value=value,
            params=parameters,
            distributions={name: self._distribution(name, parameters) for name in parameters},
            intermediate_values=scores,
            user_attrs={CONFIGURATION: configuration_id} | ({"error": errors[0]} if errors else {}),
        )

    def _distribution(self, name: str, parameters: Configuration) -> BaseDistribution:
        """One object for all trials where that is possible, which saves most of their memory."""
        parameter, value = self._encoding.parameters[name], parameters[name]
        low, high = self._encoding.bounds(parameter, parameters)
        is_outside = parameter.is_numeric and isinstance(value, int | float) and not low <= value <= high
        key = name, low, high, value if is_outside else None
        if key not in self._domains:
            self._domains[key] = distribution(self._encoding, name, parameters, log=name in self._logs)
        return self._domains[key]
