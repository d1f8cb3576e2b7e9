"""A tuning's Optuna study: trials are asked of it, report their runs to it, and are told to it."""

from collections.abc import Collection, Mapping, MutableMapping
from dataclasses import dataclass, field

import optuna
from optuna.pruners import BasePruner
from optuna.samplers import BaseSampler, BruteForceSampler, GridSampler
from optuna.trial import FrozenTrial, TrialState

from solvers.space import EmptyRangeError, ParameterError
from tuner.experiments import TuningError
from tuner.history import tuning_study
from tuner.history.runs import Runs, rows_by
from tuner.history.tuning_study import CONFIGURATION, PARAMETERS, WAVE, Stage, Wave
from tuner.racing.other_pruners import InRace
from tuner.racing.race_pruner import RacePruner
from tuner.sampling.race_sampler import NoProposal, RaceSampler
from tuner.storage.database import quietly
from tuner.storage.shown_trials import ShownTrials
from tuner.surrogates.distributions import ask_for, suggest_configuration
from tuner.surrogates.encoding import Point, Points
from tuner.surrogates.of_tuning import IS_LATE, SETUP, view_of
from tuner.surrogates.posterior import Posterior
from tuner.surrogates.setup import Setup

GRID_ATTEMPTS = 1000
"""A sampler that goes through a grid is asked until it stops the study, however much of that is forbidden."""


class _Study(optuna.Study):
    """A sampler that runs out calls `stop`, which Optuna allows only within `optimize`."""

    is_stopped = False

    def stop(self) -> None:
        self.is_stopped = True


@dataclass
class _Running:
    trial: optuna.Trial
    is_awaited: bool = False
    rows: list[tuple] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


class Trials:
    """Keeps one running trial for each configuration in the race.

    A stopped trial is told as COMPLETE, since Optuna's samplers and importances ignore or misrank pruned
    ones. They ignore running ones too. So unless the sampler reads the reports, its proposal is told as soon
    as it has results, and races on as a second trial.

    Attributes:
        reads_reports: Whether the sampler learns from running trials.
        stays_on_grid: Whether no configuration may be drawn in the sampler's place.
        posterior: What the runs reported so far show.
        wave: The configurations chosen so far for the present wave.
        ended: The trials that made runs and have ended, as users are to see them.
    """

    def __init__(
        self,
        setup: Setup,
        points: Points,
        sampler: BaseSampler,
        pruner: BasePruner,
        notes: MutableMapping[str, bytes] | None,
    ) -> None:
        self._setup, self._points = setup, points
        self._shown = ShownTrials(setup.encoding, (start.parameters for start in setup.starts))
        storage = optuna.storages.InMemoryStorage()
        with quietly():
            name = optuna.create_study(storage=storage, sampler=sampler).study_name
        self.study = _Study(
            name, storage, sampler, pruner if isinstance(pruner, RacePruner) else InRace(pruner)
        )
        self.study.set_user_attr(SETUP, setup.to_json())
        view = view_of(self.study)
        assert view is not None
        self._view, view.notes = view, notes
        self.reads_reports = isinstance(sampler, RaceSampler)
        self.stays_on_grid = isinstance(sampler, GridSampler | BruteForceSampler)
        self.posterior: Posterior | None = None
        self.wave: list[int] = []
        self.ended: list[FrozenTrial] = []
        self._request = Wave(number=0, stage="opening", room=0, taken=[])
        self._running: dict[int, _Running] = {}
        self._worst: float | None = None

    @property
    def racing(self) -> Collection[int]:
        """The configurations that have not been stopped."""
        return self._running.keys()

    def begin_wave(self, stage: Stage, room: int) -> None:
        """Start to choose the configurations for the next cases."""
        self._request = Wave(number=self._request["number"] + 1, stage=stage, room=room, taken=[])
        self.wave = []

    def enter(self, point: Point) -> None:
        """Put a given configuration into the present wave, unless it is there already or rejected."""
        if not self._is_rejected(point) and (number := self._points.number(point)) not in self.wave:
            self.wave.append(number)
            if number not in self._running:
                self._enqueue(number)

    def propose(self) -> bool:
        """Have the sampler add a configuration to the present wave. False if it offers none that may run."""
        for attempt in range(GRID_ATTEMPTS if self.stays_on_grid else self._setup.params.attempts):
            if self.study.is_stopped:
                break
            trial = self.study.ask()
            trial.set_user_attr(WAVE, self._request | {"taken": [number + 1 for number in self.wave]})
            try:
                point = self._suggested(trial)
            except NoProposal:
                self._drop(trial)
                break
            if point and self._is_barred(point):
                self._drop(trial, None if attempt else self._worst)  # so that the sampler learns to keep off
            elif point and (number := self._points.number(point)) not in self.wave:
                self.wave.append(number)
                if number in self._running:
                    self._drop(trial)
                else:
                    self._start(trial, number, is_awaited=not self.reads_reports)
                return True
            else:
                self._drop(trial)
        return False

    def report(self, runs: Runs, errors: Mapping[int, str], *, is_late: bool) -> Posterior:
        """Pass on the new ones of all `runs` so far, and return what the study then shows."""
        new = runs[len(self.posterior.runs) if self.posterior else 0 :]
        for rows in sorted(rows_by(new.trial), key=lambda rows: rows[0]) if len(new) else ():
            own = new[rows]
            if (number := int(own.trial[0])) not in self._running:
                self._enqueue(number)
            running = self._running[number]
            running.rows = tuning_study.report(running.trial, running.rows, own)
            running.errors += [errors[index] for index in own.index[own.failed].tolist()]
            self.study.set_user_attr(IS_LATE, is_late)
        self._view.read(self.study)
        self.posterior = self._view.posterior(self.study)
        assert self.posterior is not None
        return self.posterior

    def prune(self, values: Mapping[int, float], busy: Collection[int]) -> None:
        """End the trials that the pruner stops, and all but the best of the rest. `busy` ones still run."""
        assert self.posterior is not None
        spared = []
        for number, running in sorted(self._running.items(), key=lambda item: item[0] not in values):
            if number not in busy and running.trial.should_prune():
                self._end(number, values.get(number))
                continue
            spared += [] if number in busy else [number]
            if running.is_awaited and running.rows:
                self._end(number, values.get(number))
                self._enqueue(number)
        best = [number for number in self.posterior.ranking if number in spared]
        for number in sorted(set(spared) - set(best[: self._setup.params.most_racing])):
            self._end(number, values.get(number))

    def finish(self, values: Mapping[int, float], winner: int) -> None:
        """End all trials. The `winner` gets one even if it was stopped before, and ends last."""
        for number in [number for number in self._running if number != winner]:
            self._end(number, values.get(number))
        if winner not in self._running:
            self._enqueue(winner)
        self._end(winner, values[winner], keep=True)

    def _suggested(self, trial: optuna.Trial) -> Point | None:
        """None if the sampler's choices leave a parameter no value."""
        try:
            return self._setup.encoding.encode(suggest_configuration(trial, self._setup.encoding))
        except EmptyRangeError:
            return None
        except ParameterError:
            raise
        except ValueError as error:
            sampler = type(self.study.sampler).__name__
            raise TuningError(f"The sampler {sampler} does not fit the space: {error}") from error

    def _is_rejected(self, point: Point) -> bool:
        return self.posterior is not None and self._points.find(point) in self.posterior.rejected

    def _is_barred(self, point: Point) -> bool:
        if self._is_rejected(point) or self._setup.encoding.space.is_forbidden(point.parameters):
            return True
        if self.reads_reports or self.posterior is None:
            return False
        return bool(self.posterior.hazards.risky(point.position[None])[0])

    def _enqueue(self, number: int) -> None:
        trial = ask_for(self.study, self._points[number].parameters, self._setup.encoding)
        self._start(trial, number, is_awaited=False)

    def _start(self, trial: optuna.Trial, number: int, *, is_awaited: bool) -> None:
        if trial.params != (parameters := self._points[number].parameters):
            trial.set_user_attr(PARAMETERS, parameters)
        trial.set_user_attr(CONFIGURATION, number + 1)
        self._running[number] = _Running(trial, is_awaited)

    def _drop(self, trial: optuna.Trial, value: float | None = None) -> None:
        """End a trial that made no run."""
        self.study.tell(trial, value, state=TrialState.FAIL if value is None else TrialState.COMPLETE)

    def _end(self, number: int, value: float | None, *, keep: bool = False) -> None:
        """End a trial. One with no `value` left the surrogate's window long ago, and counts as the worst."""
        value = self._worst or 0 if value is None else value
        running, point = self._running.pop(number), self._points[number]
        if not running.rows and not keep:
            self._drop(running.trial)
            return
        self._worst = value if self._worst is None else max(self._worst, value)
        failed = not keep and (len(running.errors) == len(running.rows) or self._is_rejected(point))
        # The sampler is told a failure as a bad value, or it would learn nothing from it.
        told = self.study.tell(running.trial, self._worst if failed else value)
        shown = self._shown.trial(
            number + 1, point.parameters, None if failed else value, told.intermediate_values, running.errors
        )
        shown.datetime_start = told.datetime_start
        self.ended.append(shown)
