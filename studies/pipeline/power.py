"""`power` as a function."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

from studies.analysis.power import Power, plan_power
from studies.analysis.records import ReportData
from studies.analysis.verdicts import analyse
from studies.model.errors import InputError
from studies.model.runs import TUNE, Size, stage_of
from studies.pipeline.reporting import load_report_data
from studies.report.power import power_text
from studies.storage.folder import read_folder
from studies.storage.store import RunStore


def study_power(folder: str | Path, difference: float) -> Power:
    """How many tunings, instances and runs would find a difference 80% of the time. It makes no run.

    The result has the `pilot`'s design and the one that is `needed`, which is None if none would do. Each has
    `repeats`, `instances`, `runs`, `cpu_seconds` and `power`. Its `description` is what the command prints.

    Args:
        folder: A study that has been compared, to serve as the pilot.
        difference: In the units of the deciding indicator, as the gaps of answer.csv are.
    """
    if not 0 < difference < math.inf:
        raise InputError(f"--difference must be a number above 0, not {difference}")
    with read_folder(Path(folder)) as store:
        data = load_report_data(store, Path(folder))
        tuning_seconds = _tuning_seconds(store, data)
    if not data.runs:
        raise InputError(
            f"{folder} cannot serve as a pilot: it has no comparison runs. Use paretune run first."
        )
    analysis = analyse(replace(data, runs=[replace(run, checkpoints=()) for run in data.runs]))
    try:
        power = plan_power(analysis, difference, tuning_seconds)
    except InputError as error:
        raise InputError(f"{folder} cannot serve as a pilot: {error}.") from None
    return replace(power, description=power_text(power, analysis))


def _tuning_seconds(store: RunStore, data: ReportData) -> float:
    """The CPU time of one tuning of every solver at every size, with its share of the run-off."""
    seconds, repeats = defaultdict[tuple[str, Size], float](float), Counter[tuple[str, Size]]()
    for _, key, result in store.index():
        if stage_of(key.phase) == TUNE and data.tuned.get(place := (key.label, key.size)):
            seconds[place] += result.cpu_seconds or 0
            repeats[place] = max(repeats[place], key.repeat if key.phase == TUNE else 1)
    return sum(seconds[place] / repeats[place] for place in seconds)
