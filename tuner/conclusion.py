"""From the end of a tuning to its result."""

from collections.abc import Iterator, Sequence

import numpy as np

from tuner import findings
from tuner.ending import Ending
from tuner.ledger import Ledger
from tuner.plan import WINDOW
from tuner.race import STEPS_FROM_PRIOR, Race
from tuner.result import Difference, Tuned

MOST_ELITES = 20


def conclude(
    race: Race, ledger: Ledger, ending: Ending, leaders: Sequence[tuple[int, int]], rng: np.random.Generator
) -> Tuned:
    """The result, given the `leaders` after so many runs each. `race` has learnt from all runs."""
    winner, runs = ending.winner, ledger.runs(len(ledger))
    assert winner is not None
    model, scores = race.model, race.scores
    if len(scores.runs) < len(runs):  # The window knows only where the search ended.
        model, scores = race.new_model(), race.score(runs.thinned(WINDOW))
        race.fit(model, scores, STEPS_FROM_PRIOR)
    spent, trials = zip(*leaders, (len(runs), winner), strict=True)
    observed = dict(zip(model.trials.tolist(), model.standing()[0].tolist(), strict=True))
    losses = model.mean(race.encoding.stack(race.points[trial] for trial in trials))
    losses = np.array([observed.get(trial, loss) for trial, loss in zip(trials, losses, strict=True)])
    fitted = np.array([observed[trial] for trial in scores.runs.trial.tolist()])
    estimates = scores.in_score_units(losses, fitted, np.full(len(fitted), True))
    score = ending.score(winner)
    order = [winner, *(ending.final.order if ending.final else ()), *race.ranking[:MOST_ELITES]]
    elites = [
        t for t in dict.fromkeys(order) if t == winner or not (t in race.rejected or ending.hazards.faults(t))
    ]
    return Tuned(
        parameters=dict(race.points[winner].parameters),
        score=score,
        runs=len(runs),
        configurations=len(np.unique(runs.trial)),
        default=race.default.parameters if race.default else None,
        history=tuple(dict(zip(spent, (estimates - estimates[-1] + score).tolist(), strict=True)).items()),
        importance=findings.importance(race.encoding, model, rng),
        versus_default=None if ledger.deterministic else _versus_default(race, ending),
        warnings=tuple(_warnings(race, ending, winner)),
        failures=findings.failures(race, ledger, runs),
        failed_runs=int(runs.failed.sum()),
        elites=tuple(dict(race.points[trial].parameters) for trial in elites[:MOST_ELITES]),
        capped_runs=int(runs.capped.sum()),
    )


def _versus_default(race: Race, ending: Ending) -> Difference | None:
    (*challengers, last), final, winner = ending.finalists, ending.final, ending.winner
    if final is None or winner not in final.values or race.default is None:
        return None
    if race.points[last].key != race.default.key:
        return None
    failed = sum(final.failures(each)[0] for each in {winner, last})
    return findings.difference(final.raw_scores(winner), final.raw_scores(last), len(challengers), failed)


def _warnings(race: Race, ending: Ending, winner: int) -> Iterator[str]:
    final, instances = ending.final, len(race.shares)
    for number in ending.finalists if final else ():
        failed, made = final.failures(number) if final else (0, 0)
        if failed and number == winner:
            yield f"The winner failed in {failed} of its {made} final runs. Its score leaves those out."
        elif failed and race.default and race.points[number].key == race.default.key:
            yield (
                f"The configuration to beat failed in {failed} of its {made} runs in the final race, "
                "so no difference from it is given."
            )
    if faults := ending.hazards.faults(winner):
        yield (
            f"The winner fails on {len(faults)} of the {instances} training instances, "
            "and no finalist did better."
        )
    if (timeouts := ending.timeouts(winner))[0]:
        yield (
            f"The winner reached the time limit in {timeouts[0]} of its {timeouts[1]} final runs. "
            "Its score counts the penalty for those, so it is not a measured time."
        )
    if broken := int(ending.hazards.broken.sum()):
        yield f"No configuration worked on {broken} of the {instances} training instances."
    if final is None:
        yield "The budget left no room for a final race, so the result has not been confirmed on fresh seeds."
    elif winner not in ending.finalists and not ending.is_exact:
        yield (
            "All finalists were rejected or failed. The result is the best configuration that never was, "
            "but it has not been confirmed in the final race."
        )
    yield from findings.edge_warnings(race.encoding, race.points[winner])
    if unmet := len(ending.unmet(winner)):
        yield (
            f"The winner has run on {instances - unmet} of the {instances} training instances. "
            f"The budget was too small to check it on the other {unmet}."
        )
