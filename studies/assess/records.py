"""From files of fronts to the runs of a report."""

import math
from collections.abc import Sequence

from instances.decoding import read_text
from studies.analysis.records import RunRecord
from studies.assess.layout import Placed
from studies.assess.naming import Names
from studies.assess.progress import Logged
from studies.model.errors import InputError
from studies.model.grouping import group_by
from studies.storage.front_files.runs import Key, Log


def names_of(one: Placed, key: Key) -> Names:
    """A file's columns take precedence over its name and folder."""
    return Names(*(own or default for own, default in zip(key[:3], one.names, strict=True)))


def to_records(placed: Sequence[Placed]) -> list[Logged]:
    """Every run with all its rows, and what the file says that it spent."""
    labels = dict.fromkeys(one.run or key.run for one in placed for key in one.file.runs)
    numeric = all(label.isascii() and label.isdigit() and str(int(label[:18])) == label for label in labels)
    numbers = {label: int(label) if numeric else place for place, label in enumerate(labels, 1)}
    sources: dict[Names, Placed] = {}
    records = []
    for one in placed:
        for key, points in one.file.runs.items():
            size, instance, solver = place = names_of(one, key)
            first = sources.setdefault(place, one)
            if first is not one and not (first.whole == one.whole and first.run and one.run):
                raise InputError(
                    f"{first.file.source} and {one.file.source} both hold runs of {solver} on {instance}"
                )
            size_or_group = int(size) if size.isdecimal() else size
            record = RunRecord(size_or_group, instance, solver, numbers[one.run or key.run], points)
            records.append((record, one.file.logs.get(key) or _jmetal_time(one)))
    return records


def _jmetal_time(one: Placed) -> Log | None:
    """jMetalPy writes the seconds of the run in FUN.3.tsv to TIME.3."""
    path = one.file.place.with_name(f"TIME.{one.run}")
    try:
        seconds = float(read_text(path)) if one.file.place.name.startswith("FUN.") else math.nan
    except ValueError:
        return None
    return Log(total_seconds=seconds) if 0 <= seconds < math.inf else None


def check_pairing(placed: Sequence[Placed], records: Sequence[RunRecord]) -> None:
    """Runs with no label pair by position, and one missing run would shift all that follow it."""
    bare = next((one.file for one in placed if not one.file.labelled and not one.run), None)
    if bare is None:
        return
    for (_, instance), own in group_by(records, lambda record: (record.size, record.instance)).items():
        by_solver = group_by(own, lambda record: record.solver)
        counts = {solver: len(runs) for solver, runs in by_solver.items()}
        if len(set(counts.values())) > 1:
            tally = ", ".join(f"{solver} has {count}" for solver, count in counts.items())
            raise InputError(f"--paired needs as many runs of each solver, but on {instance} {tally}")
        if len({frozenset(record.run for record in runs) for runs in by_solver.values()}) > 1:
            raise InputError(
                f"--paired: the runs of {bare.source} count from 1, but other files label theirs "
                "differently. Give all files a column of runs, or none"
            )
