"""What a pilot says of the study that it should grow into, as text."""

from indicators.power import ENOUGH_TUNINGS, POWER
from studies.analysis.power import MOST_BLOCKS, MOST_REPEATS, Extent, Power
from studies.analysis.records import SOLVERS
from studies.analysis.verdicts import Analysis
from studies.model.notices import duration
from studies.report.answer import measure
from studies.report.text import aligned
from studies.report.wording import at_sizes, counted

_NAMES = (
    "Tunings (tune.repeats)",
    "Instances (instances.test)",
    "Runs (compare.runs)",
    "CPU time",
    "Found in",
)


def power_text(power: Power, analysis: Analysis) -> str:
    """A sentence, the pilot beside the design that is needed, and what to know of both."""
    goal = f"a difference of {power.difference:g} in {measure(analysis)} at least {POWER:.0%} of the time"
    needed, is_tuned = power.needed, any(analysis.data.tuned.values())
    if needed is None:
        limits = f"{MOST_REPEATS} tunings and " * (power.pilot.repeats > 1)
        sentence = (
            f"No study of up to {limits}{MOST_BLOCKS:,} runs for each solver and size would find {goal}."
        )
    elif needed == power.pilot:
        sentence = f"The pilot is large enough to find {goal}."
    else:
        tunings = f"{needed.repeats} tunings, " * (needed.repeats > 1)
        sentence = (
            f"It takes {tunings}{counted(needed.instances, 'instance')} and {needed.runs:,} runs on each to "
            f"find {goal}."
        )
    columns = {"Pilot": power.pilot} | ({"Needed": needed} if needed and needed != power.pilot else {})
    rows = [("", *columns), *zip(_NAMES, *map(_cells, columns.values()), strict=True)]
    notes = [
        f"The hardest comparison is {' against '.join(power.solvers)}{at_sizes([power.size], analysis.data)}."
    ]
    if len(columns) > 1:
        notes.append(
            "Raise these settings in the study file and run it into the same folder, to keep its runs."
        )
    if power.covers != SOLVERS:
        notes.append(
            "The pilot has one tuning, which shows nothing of its luck, so this is about these "
            "configurations. To learn how many tunings the solvers need, set repeats = 5 under [tune] and "
            "run the pilot again."
        )
    elif 1 < power.pilot.repeats < ENOUGH_TUNINGS:
        notes.append(
            f"{power.pilot.repeats} tunings show little of their luck, so this errs on the safe side."
        )
    return "\n".join([sentence, "", *aligned(rows if is_tuned else [rows[0], *rows[2:]]), "", *notes])


def _cells(extent: Extent) -> list[str]:
    counts = (f"{count:,}" for count in (extent.repeats, extent.instances, extent.runs))
    return [*counts, duration(extent.cpu_seconds), f"{extent.power:.0%}"]
