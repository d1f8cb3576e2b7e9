"""The pruners that a tuning can be given by name. Importing this module loads none of them."""

import warnings
from typing import TYPE_CHECKING

from solvers.space import ParameterError, suggest

if TYPE_CHECKING:
    from optuna.pruners import BasePruner

PRUNER_NAMES = ("race", "wilcoxon", "median", "none")


def make_pruner(choice: "str | BasePruner") -> "BasePruner":
    """The pruner of that name, or else `choice` itself."""
    from optuna import pruners

    from tuner.racing.race_pruner import RacePruner

    if isinstance(choice, pruners.BasePruner):
        return choice
    if choice not in PRUNER_NAMES:
        raise ParameterError(f"unknown pruner {choice!r}.{suggest(str(choice), PRUNER_NAMES)}")
    if choice == "wilcoxon":
        with warnings.catch_warnings(action="ignore"):  # Optuna calls it experimental.
            return pruners.WilcoxonPruner()
    if choice == "median":
        return pruners.MedianPruner(n_startup_trials=1)
    return RacePruner() if choice == "race" else pruners.NopPruner()
