"""How much each parameter matters: by the surrogate, and by Optuna's measure."""

import warnings
from collections.abc import Container, Sequence

import numpy as np
import optuna
from optuna.trial import FrozenTrial, TrialState

from tuner.storage.database import quietly
from tuner.surrogates.encoding import Encoding
from tuner.surrogates.surrogate import Surrogate

ORIGINS = 24
DRAWS = 6


class _Lent(optuna.storages.InMemoryStorage):
    """A storage that shares the trials' parameters. Copies would add half to a large tuning's memory."""

    def __init__(self, trials: Sequence[FrozenTrial]) -> None:
        super().__init__()
        self._lent = [
            FrozenTrial(
                number=number,
                trial_id=number,
                state=each.state,
                value=each.value,
                datetime_start=each.datetime_start,
                datetime_complete=each.datetime_complete,
                params=each.params,
                distributions=each.distributions,
                user_attrs={},
                system_attrs={},
                intermediate_values={},
            )
            for number, each in enumerate(trials)
        ]

    def get_all_trials(
        self, study_id: int, deepcopy: bool = True, states: Container[TrialState] | None = None
    ) -> list[FrozenTrial]:
        return [trial for trial in self._lent if states is None or trial.state in states]


def importance(encoding: Encoding, model: Surrogate, rng: np.random.Generator) -> dict[str, float]:
    """Each parameter's total effect, as a share of all: how far the model moves when it alone is redrawn."""
    count = len(encoding.axes)
    rows = rng.random((20 * ORIGINS, count))
    squares, draws = np.zeros((2, count))
    for origin in rows[encoding.snap(rows)[1]][: ORIGINS if count else 0]:
        axes = np.arange(count).repeat(DRAWS)
        redrawn = np.tile(origin, (len(axes), 1))
        redrawn[np.arange(len(axes)), axes] = rng.random(len(axes))
        positions, allowed = encoding.snap(redrawn)
        change = model.gaps(positions, encoding.snap(origin[None])[0][0], spread=False)[0]
        squares += np.bincount(axes, allowed * change**2)
        draws += np.bincount(axes, allowed)
    effects = {axis.name: float(squares[at] / max(draws[at], 1)) for at, axis in enumerate(encoding.axes)}
    total = sum(effects.values())
    shares = {name: round(effect / total, 4) if total > 1e-12 else 0.0 for name, effect in effects.items()}
    return dict(sorted(shares.items(), key=lambda share: -share[1]))


def optuna_importance(encoding: Encoding, trials: Sequence[FrozenTrial]) -> dict[str, float]:
    """What Optuna's importances and its dashboard make of the ended `trials`."""
    with quietly(), warnings.catch_warnings(action="ignore"):
        shares = optuna.importance.get_param_importances(optuna.create_study(storage=_Lent(trials)))
    return {axis.name: round(float(shares.get(axis.name, 0)), 4) for axis in encoding.axes}
