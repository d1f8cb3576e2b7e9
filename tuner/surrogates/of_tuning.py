"""The posterior of a tuning's Optuna study. The sampler and the pruner share one fit through this cache."""

from collections.abc import MutableMapping
from weakref import WeakKeyDictionary

import numpy as np
from optuna import Study

from tuner.history.runs import Floats
from tuner.history.tuning_study import StudyReader
from tuner.surrogates.encoding import Point
from tuner.surrogates.posterior import Posterior
from tuner.surrogates.setup import Setup

SETUP = "tuning"
"""The study's user attribute that holds its `Setup`."""
IS_LATE = "is late"
"""The one that says whether most of the search is over."""


class Carried:
    """An array that each step of a search hands on to the next. It is kept in the study, under `name`."""

    def __init__(self, name: str) -> None:
        self._name = name

    def before(self, study: Study, step: int) -> Floats | None:
        """What was handed on to that step."""
        last, before, after = study.user_attrs.get(self._name, (None, None, None))
        found = before if step == last else after
        return None if found is None else np.array(found)

    def hand_on(self, study: Study, step: int, before: Floats | None, after: Floats) -> None:
        """Keep what that step was given, so that it can be repeated, and what it came to."""
        study.set_user_attr(self._name, (step, None if before is None else before.tolist(), after.tolist()))


HYPERPARAMETERS = Carried("hyperparameters")


class TuningView:
    """What has been read of a tuning's study, and worked out from it.

    Attributes:
        notes: Where fits are kept for a later process.
    """

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.notes: MutableMapping[str, bytes] | None = None
        self._reader = StudyReader()
        self._points: dict[int, Point] = {}
        self._numbers: dict[tuple, int] = {}
        self._posterior: Posterior | None = None

    def read(self, study: Study) -> None:
        """Take in what is new in the study."""
        for number, parameters in self._reader.read(study):
            point = self._points[number] = self.setup.encoding.encode(parameters)
            self._numbers[point.key] = number

    def number(self, point: Point) -> int | None:
        """The place of `point` among the configurations, if it has had a trial."""
        return self._numbers.get(point.key)

    def posterior(self, study: Study) -> Posterior | None:
        """What the runs that have been read show, if there are any."""
        count = len(self._reader)
        if count and (self._posterior is None or len(self._posterior.runs) != count):
            logs, is_late = HYPERPARAMETERS.before(study, count), study.user_attrs[IS_LATE]
            points = [self._points[number] for number in range(len(self._points))]
            self._posterior = Posterior(
                self.setup, points, self._reader.runs(), is_late=is_late, logs=logs, notes=self.notes
            )
            HYPERPARAMETERS.hand_on(study, count, logs, self._posterior.standing.logs)
        return self._posterior


_views: WeakKeyDictionary[Study, TuningView | None] = WeakKeyDictionary()


def view_of(study: Study) -> TuningView | None:
    """The study as it is now, or None if it is not that of a tuning."""
    if study not in _views:
        setup = study.user_attrs.get(SETUP)
        is_ours = isinstance(setup, dict) and setup.keys() >= {"space", "params", "starts"}
        _views[study] = TuningView(Setup.from_json(study.user_attrs[SETUP])) if is_ours else None
    if view := _views[study]:
        view.read(study)
    return view
