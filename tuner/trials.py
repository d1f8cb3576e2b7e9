"""A tuning's Optuna study: trials are asked of it, report their runs to it, and are told to it."""

import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import optuna
from optuna.distributions import BaseDistribution
from optuna.importance import get_param_importances
from optuna.samplers import BaseSampler
from optuna.trial import FrozenTrial, TrialState

from solvers.space import EmptyRangeError
from tuner.distributions import ask_for, distribution, suggest_configuration
from tuner.encoding import Point
from tuner.experiments import Configuration
from tuner.pruner import CONFIGURATION, RacePruner
from tuner.race import Race
from tuner.runs import Runs
from tuner.sampler import NoProposal, RaceSampler
from tuner.storage import quietly

ATTEMPTS = 8
"""How often a sampler is asked for one place in a wave, before a random configuration takes it."""


@dataclass
class _Running:
    trial: optuna.Trial
    is_awaited: bool = False
    runs: int = 0
    errors: list[str] = field(default_factory=list)


class Trials:
    """Keeps one running trial for each configuration in the race.

    A stopped trial is told as COMPLETE, since Optuna's samplers and importances ignore or misrank pruned
    ones. They ignore running ones too. So unless the sampler reads the race itself, its proposal is told as
    soon as it has results, and races on as a second trial.

    Attributes:
        ended: The trials that made runs and have ended, as users are to see them.
    """

    def __init__(self, race: Race, sampler: BaseSampler, starts: Sequence[Configuration]) -> None:
        self._race, self._encoding = race, race.encoding
        with quietly():
            self._study = optuna.create_study(sampler=sampler, pruner=RacePruner(race), direction="minimize")
        self._running: dict[int, _Running] = {}
        self._reported = 0
        self._is_foreign = not isinstance(sampler, RaceSampler)
        self._worst: float | None = None
        self._logs = {
            p.name
            for p in race.encoding.space.parameters
            if p.log and all(float(start.get(p.name, 1)) > 0 for start in starts)
        }
        self._domains: dict[tuple, BaseDistribution] = {}
        self.ended: list[FrozenTrial] = []

    @property
    def racing(self) -> Collection[int]:
        """The configurations that have not been stopped."""
        return self._running.keys()

    def enter(self, point: Point) -> None:
        """Put a given configuration into the present wave, unless it is there already or rejected."""
        if self._race.admits(point):
            number = self._race.number(point)
            self._race.wave.append(number)
            if number not in self._running:
                self._enqueue(number)

    def propose(self) -> bool:
        """Have the sampler add a configuration to the present wave. False if it offers none that may run."""
        for attempt in range(ATTEMPTS):
            trial = self._study.ask()
            try:
                point = self._encoding.encode(suggest_configuration(trial, self._encoding))
            except (NoProposal, EmptyRangeError) as error:
                self._drop(trial)
                if isinstance(error, NoProposal):
                    return False
                continue
            if self._is_barred(point):
                self._drop(trial, None if attempt else self._worst)  # so that the sampler learns to keep off
            elif self._race.admits(point):
                self._accept(trial, self._race.number(point))
                return True
            else:
                self._drop(trial)
        return False

    def update(
        self, runs: Runs, errors: Mapping[int, str], values: Mapping[int, float], busy: Collection[int]
    ) -> None:
        """Report `runs`, and end the trials that the pruner stops. `busy` ones still have runs under way."""
        self._report(runs, errors)
        for number, running in sorted(self._running.items(), key=lambda item: item[0] not in values):
            if number not in busy and running.trial.should_prune():
                self._end(number, values.get(number))
            elif running.is_awaited and running.runs:
                self._end(number, values.get(number))
                self._enqueue(number)

    def finish(self, runs: Runs, errors: Mapping[int, str], values: Mapping[int, float], winner: int) -> None:
        """End all trials. The `winner` gets one even if it was stopped before, and ends last."""
        self._report(runs, errors)
        for number in [number for number in self._running if number != winner]:
            self._end(number, values.get(number))
        if winner not in self._running:
            self._enqueue(winner)
        self._end(winner, values[winner], keep=True)

    def importance(self) -> dict[str, float]:
        """What Optuna's importances and its dashboard make of the ended trials."""
        with quietly(), warnings.catch_warnings(action="ignore"):
            study = optuna.create_study()
            study.add_trials(self.ended)
            shares = get_param_importances(study)
        return {axis.name: round(float(shares.get(axis.name, 0)), 4) for axis in self._encoding.axes}

    def _is_barred(self, point: Point) -> bool:
        race = self._race
        if race.is_rejected(point) or self._encoding.space.is_forbidden(point.parameters):
            return True
        return self._is_foreign and race.has_learnt and bool(race.hazards.risky(point.position[None])[0])

    def _report(self, runs: Runs, errors: Mapping[int, str]) -> None:
        """Pass on the new ones of all `runs` so far. A run's step is its case."""
        new = runs[self._reported :]
        columns = (column.tolist() for column in (new.index, new.trial, new.case, new.score, new.capped))
        for index, number, case, score, is_capped in zip(*columns, strict=True):
            if number not in self._running:
                self._enqueue(number)
            running = self._running[number]
            running.runs += 1
            if index in errors:
                running.errors.append(errors[index])
            elif not is_capped:
                running.trial.report(score, case)
        self._reported = len(runs)

    def _accept(self, trial: optuna.Trial, number: int) -> None:
        self._race.wave.append(number)
        if number in self._running:
            self._drop(trial)
        else:
            self._start(trial, number, is_awaited=self._is_foreign)

    def _enqueue(self, number: int) -> None:
        trial = ask_for(self._study, self._race.points[number].parameters, self._encoding)
        self._start(trial, number, is_awaited=False)

    def _start(self, trial: optuna.Trial, number: int, *, is_awaited: bool) -> None:
        trial.set_user_attr(CONFIGURATION, number + 1)
        self._running[number] = _Running(trial, is_awaited)

    def _drop(self, trial: optuna.Trial, value: float | None = None) -> None:
        """End a trial that made no run."""
        self._study.tell(trial, value, state=TrialState.FAIL if value is None else TrialState.COMPLETE)

    def _end(self, number: int, value: float | None, *, keep: bool = False) -> None:
        """End a trial. One with no `value` left the model's window long ago, and counts as the worst."""
        value = self._worst or 0 if value is None else value
        running = self._running.pop(number)
        if not running.runs and not keep:
            self._drop(running.trial)
            return
        self._worst = value if self._worst is None else max(self._worst, value)
        errors = running.errors
        failed = not keep and (len(errors) == running.runs or number in self._race.rejected)
        # The sampler is told a failure as a bad value, or it would learn nothing from it.
        told = self._study.tell(running.trial, self._worst if failed else value)
        parameters = self._race.points[number].parameters
        trial = optuna.trial.create_trial(
            state=TrialState.FAIL if failed else TrialState.COMPLETE,
            value=None if failed else value,
            params=parameters,
            distributions={name: self._distribution(name, parameters) for name in parameters},
            intermediate_values=told.intermediate_values,
            user_attrs=told.user_attrs | ({"error": errors[0]} if errors else {}),
        )
        trial.datetime_start = told.datetime_start
        self.ended.append(trial)

    def _distribution(self, name: str, parameters: Configuration) -> BaseDistribution:
        """One object for all trials where that is possible, which saves most of their memory."""
        parameter, value = self._encoding.parameters[name], parameters[name]
        low, high = self._encoding.bounds(parameter, parameters)
        key = name, low, high, None if parameter.values or low <= float(value) <= high else value
        if key not in self._domains:
            self._domains[key] = distribution(self._encoding, name, parameters, log=name in self._logs)
        return self._domains[key]
