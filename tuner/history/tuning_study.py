"""How the Optuna study of a tuning holds its runs. The sampler and the pruner know nothing else of it.

A trial's intermediate values are its scores, with the case as the step. Its user attributes say the rest.
"""

import math
from array import array
from collections.abc import Sequence
from typing import Literal, TypedDict

import numpy as np
from optuna import Study, Trial

from tuner.experiments import Configuration
from tuner.history.runs import Runs

CONFIGURATION = "configuration"
"""The id of a trial's configuration, from 1. A configuration may have several trials."""
PARAMETERS = "parameters"
"""What ran, where that differs from the trial's `params`, as after rounding."""
RUNS = "runs"
"""A row for each run: its index, its case, its instance, its state, and its bound if it was capped."""
WAVE = "wave"
"""The `Wave` that a trial was asked for."""

SCORED, FAILED, REJECTED, CAPPED = range(4)

Stage = Literal["opening", "search", "final"]
"""The opening spreads over the space, the search follows the results, and the final picks the winner."""


class Wave(TypedDict):
    """The wave of that `number` has `room` for so many configurations, and those `taken` are in it."""

    number: int
    stage: Stage
    room: int
    taken: list[int]


def report(trial: Trial, earlier: Sequence[tuple], runs: Runs) -> list[tuple]:
    """Add `runs` to a trial that has the `earlier` rows, and return all its rows."""
    states = np.select([runs.rejected, runs.failed, runs.capped], [REJECTED, FAILED, CAPPED], SCORED)
    columns = (runs.index, runs.case, runs.instance, states, runs.score)
    rows = list(earlier)
    for index, case, instance, state, score in zip(*(each.tolist() for each in columns), strict=True):
        if state == SCORED:
            trial.report(score, case)
        rows.append((index, case, instance, state, score if state == CAPPED else None))
    trial.set_user_attr(RUNS, rows)
    return rows


class StudyReader:
    """Reads a growing study, each time only what is new in it. Its length is the number of runs."""

    def __init__(self) -> None:
        self._seen, self._known = 0, set[int]()
        self._rows_read: dict[int, int] = {}
        self._columns, self._scores = array("q"), array("d")

    def __len__(self) -> int:
        return len(self._scores)

    def read(self, study: Study) -> list[tuple[int, Configuration]]:
        """Take in the new runs, and return the new configurations, each with its id less one."""
        trials, new = study.get_trials(deepcopy=False), []
        self._rows_read |= dict.fromkeys(range(self._seen, len(trials)), 0)
        self._seen = len(trials)
        for number, done in list(self._rows_read.items()):
            trial = trials[number]
            attrs = trial.user_attrs
            if (own := attrs.get(CONFIGURATION)) and own not in self._known:
                self._known.add(own)
                new.append((own - 1, attrs.get(PARAMETERS, trial.params)))
            for index, case, instance, state, bound in attrs.get(RUNS, ())[done:]:
                self._columns.extend((index, attrs[CONFIGURATION] - 1, instance, case, state))
                self._scores.append(
                    trial.intermediate_values[case]
                    if state == SCORED
                    else math.nan
                    if bound is None
                    else bound
                )
                self._rows_read[number] += 1
            if trial.state.is_finished():
                del self._rows_read[number]
        return new

    def runs(self) -> Runs:
        """All that have been read, in the order in which they were dealt."""
        columns = np.array(self._columns).reshape(-1, 5)
        order = columns[:, 0].argsort()
        index, trial, instance, case, state = np.ascontiguousarray(columns[order].T)
        score, seconds = np.array(self._scores)[order], np.full(len(order), np.nan)
        return Runs(index, trial, instance, case, score, seconds, state == REJECTED, state == CAPPED)
