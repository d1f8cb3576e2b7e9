"""The trials of a finished tuning, made again from its runs."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from statistics import fmean

from optuna.trial import FrozenTrial

from solvers.space import Space
from tuner.experiments import Configuration, Experiment, Outcome
from tuner.storage.shown_trials import ShownTrials
from tuner.surrogates.encoding import Encoding


def rebuilt_trials(
    space: Space,
    runs: Iterable[tuple[Experiment, Outcome]],
    value_of: Callable[[Configuration], float | None],
    winner: Configuration,
) -> list[FrozenTrial]:
    """One trial for each configuration, and the `winner`'s last.

    If `value_of` does not know the value that a trial had, its mean score stands in. None passes the winner.
    """
    parameters: dict[int, Configuration] = {}
    scores, errors = defaultdict[int, dict[int, float]](dict), defaultdict[int, list[str]](list)
    for experiment, outcome in sorted(runs, key=lambda run: run[0].index):
        parameters[number := experiment.configuration_id] = experiment.parameters
        if outcome.score is None:
            errors[number].append(outcome.error or "The run failed.")
        elif not outcome.capped:
            scores[number][experiment.case] = outcome.score
    values = {number: value_of(each) for number, each in parameters.items()}
    values |= {n: fmean(scores[n].values()) for n, value in values.items() if value is None and scores[n]}
    order = sorted(parameters, key=lambda number: parameters[number] == winner)
    best, encoding = values[order[-1]] or 0, Encoding(space)
    above = best + max(1e-9 * abs(best), 1e-300)
    values = {n: value if value is None else max(value, above) for n, value in values.items()} | {
        order[-1]: best
    }
    shown = ShownTrials(encoding, parameters.values())
    return [shown.trial(n, parameters[n], values[n], scores[n], errors[n]) for n in order]
