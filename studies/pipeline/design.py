"""A warning, before any run is made, of a study that can hardly show anything."""

import math
from collections.abc import Iterator
from itertools import count

from indicators.power import POWER, detectable_luck, fewest_blocks
from studies.definition.study import Study
from studies.model.notices import notify
from studies.pipeline.session import Session

MOST_LUCK = 6
"""A design that needs a difference of more standard deviations of tuning luck than this gets a warning."""


def warn_of_design(session: Session) -> None:
    """Say what to raise. The study goes on, since it may be meant as a pilot."""
    for sentence in design_faults(session.study, [len(split.test) for split in session.splits.values()]):
        notify(f"Warning: {sentence}")


def design_faults(study: Study, instances: list[int]) -> Iterator[str]:
    """What stands in the way of an answer, given the number of test `instances` at each size."""
    if not (pairs := math.comb(len(study.solvers), 2) * len(instances)):
        return
    level, runs = study.compare.significance / pairs, study.compare.runs
    among = f"at the level {study.compare.significance:g}" + f", among {pairs} comparisons" * (pairs > 1)
    if (blocks := runs * min(instances)) < (needed := fewest_blocks(level)):
        yield (
            f"This design can hardly show anything. {among.capitalize()}, even a solver that wins every time "
            f"needs {needed} runs, and there are {blocks} over the test instances. "
            f"Set runs = {-(-needed // min(instances))} or more under [compare]."
        )
    repeats = min(study.tune.repeats, runs)
    is_repeated = repeats > 1 and any(solver.is_frozen for solver in study.solvers)
    if is_repeated and (luck := detectable_luck(repeats, level)) > MOST_LUCK:
        enough = next(n for n in count(repeats) if detectable_luck(n, level) <= MOST_LUCK)
        settings = [f"repeats = {enough} or more under [tune]"] * (study.tune.repeats < enough)
        settings += [f"runs = {enough} or more under [compare]"] * (runs < enough)
        yield (
            f"This design can hardly show anything. With {repeats} tunings {among}, a difference must be "
            f"{luck:,.0f} standard deviations of tuning luck to be found {POWER:.0%} of the time. "
            f"Set {', and '.join(settings)}."
        )
