"""When a trial stops: once the model is fairly sure that it trails the leader."""

from optuna import Study
from optuna.pruners import BasePruner
from optuna.trial import FrozenTrial

from tuner.race import Race, Standing

CONFIGURATION = "configuration"
"""The user attribute that holds the id of a trial's configuration."""
STOP_MARGIN = 1.3
"""A trial is stopped when it trails the leader by this many standard deviations."""
MOST_RACING = 12


class RacePruner(BasePruner):
    """Judges a trial by the race's model, which pairs runs by case and is blind to an instance's scale."""

    def __init__(self, race: Race) -> None:
        self._race = race
        self._standing: Standing | None = None
        self._hopeful: list[int] = []

    def prune(self, study: Study, trial: FrozenTrial) -> bool:
        """Whether the trial is rejected, clearly behind, or not among the best few of the rest."""
        if self._standing is not self._race.standing:
            self._standing = trials, mean, spread, *_ = self._race.standing
            rows = trials.searchsorted(self._race.ranking)
            hopeful = rows[mean[rows] - mean[rows[:1]] <= STOP_MARGIN * spread[rows]]
            self._hopeful = trials[hopeful[:MOST_RACING]].tolist()
        return trial.user_attrs[CONFIGURATION] - 1 not in self._hopeful
