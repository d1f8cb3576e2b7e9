"""From the end of a tuning to its result."""

from collections.abc import Iterator, Sequence

import numpy as np
from optuna.trial import FrozenTrial

from tuner.findings.importance import importance, optuna_importance
from tuner.findings.warnings import failures, race_warnings
from tuner.history.run_history import RunHistory
from tuner.history.scores import Scores
from tuner.racing.budget import Budget
from tuner.racing.final_race import FinalRace
from tuner.racing.search import Search
from tuner.result import Tuned
from tuner.surrogates.posterior import Posterior
from tuner.surrogates.surrogate import Surrogate

MOST_ELITES = 20
OVERRUN = 1.05


def summarise(
    posterior: Posterior,
    history: RunHistory,
    search: Search,
    race: FinalRace,
    trials: Sequence[FrozenTrial],
    rng: np.random.Generator,
) -> Tuned:
    """The result. The `posterior` is that of all runs, and all `trials` have ended."""
    winner, runs, setup = race.winner, history.runs(len(history)), posterior.setup
    assert winner is not None
    (surrogate, scores), score = posterior.overview(), race.score(winner)
    spent, leaders = zip(*search.leaders, (len(runs), winner), strict=True)
    estimates = _estimates(posterior, surrogate, scores, leaders)
    order = [winner, *(race.final.order if race.final else ()), *posterior.ranking[:MOST_ELITES]]
    elites = [
        t for t in dict.fromkeys(order) if t == winner or not (t in race.rejected or race.hazards.faults(t))
    ]
    ran = {race.points[number].key for number in np.unique(runs.trial).tolist()} if search.untried else set()
    untried = sum(start.key not in ran for start in search.untried)
    seconds = float(search.budget.times(runs).sum())
    return Tuned(
        parameters=dict(race.points[winner].parameters),
        score=score,
        runs=len(runs),
        configurations=len(np.unique(runs.trial)),
        default=setup.default.parameters if setup.default else None,
        history=tuple(dict(zip(spent, (estimates - estimates[-1] + score).tolist(), strict=True)).items()),
        importance=importance(setup.encoding, surrogate, rng),
        versus_default=None if history.deterministic else race.finalists.versus_default(winner),
        warnings=(*race_warnings(setup, race, winner), *_budget_warnings(search.budget, untried, seconds)),
        failures=failures(race.points, history, runs),
        failed_runs=int(runs.failed.sum()),
        optuna_importance=optuna_importance(setup.encoding, trials),
        elites=tuple(dict(race.points[trial].parameters) for trial in elites[:MOST_ELITES]),
        capped_runs=int(runs.capped.sum()),
        seconds=seconds if search.budget.seconds else None,
    )


def _estimates(
    posterior: Posterior, surrogate: Surrogate, scores: Scores, trials: Sequence[int]
) -> np.ndarray:
    """The mean score to expect from each of `trials`."""
    observed = dict(zip(surrogate.trials.tolist(), surrogate.standing()[0].tolist(), strict=True))
    losses = surrogate.mean(posterior.encoding.stack(posterior.points[trial] for trial in trials))
    losses = np.array([observed.get(trial, loss) for trial, loss in zip(trials, losses, strict=True)])
    fitted = np.array([observed[trial] for trial in scores.runs.trial.tolist()])
    return scores.in_score_units(losses, fitted, np.full(len(fitted), True))


def _budget_warnings(budget: Budget, untried: int, seconds: float) -> Iterator[str]:
    if untried:
        yield f"The budget was too small to try the last {untried} starting configurations."
    if budget.seconds and seconds > OVERRUN * budget.seconds:
        yield (
            f"The runs took {seconds:.4g} s of a budget of {budget.seconds:.4g} s, "
            "since some took much longer than those before them."
        )
