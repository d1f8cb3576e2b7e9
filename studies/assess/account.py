"""How the files were read, in the words that the terminal and the report share."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

from studies.analysis.records import FileRecord, RunRecord
from studies.assess.finding import JMETAL_FRONT
from studies.assess.layout import Placed
from studies.assess.records import names_of
from studies.model.grouping import group_by
from studies.report.wording import counted, goals, listed

_MOST_NAMED = 5


def account(
    placed: Sequence[Placed],
    records: Sequence[RunRecord],
    names: Sequence[str],
    senses: Sequence[bool],
    notes: Sequence[str],
) -> Iterator[str]:
    """Sentences on the formats, each assumption, the objectives and the solvers."""
    formats = group_by(placed, _format)
    yield f"Read {listed(f'{counted(len(own), _noun(own))} ({name})' for name, own in formats.items())}."
    yield from notes
    said = ((note, one.file.source) for one in placed for note in one.file.notes)
    for (note, source), *others in group_by(
        said, lambda pair: re.sub(r"(?<= )[\d,]+ |^[\d,]+", "", pair[0])
    ).values():
        if all(other == note for other, _ in others):
            yield f"{source}{f' and {len(others):,} more' if others else ''}: {note}"
        else:
            yield f"{source}: {note} Likewise in {counted(len(others), 'other file')}."
    if any(record.checkpoints for record in records):
        yield "The files record when points were found. A front is the best of what a run had by then."
    yield f"Objectives: {goals(names, senses)}."
    instances = list(dict.fromkeys(record.instance for record in records))
    if len(instances) > 1:
        rest = [f"{len(instances) - _MOST_NAMED:,} more"] * (len(instances) > _MOST_NAMED)
        yield f"Instances: {listed([*instances[:_MOST_NAMED], *rest])}."
    for solver, own in group_by(records, lambda record: record.solver).items():
        count = len({(record.size, record.instance) for record in own})
        yield f"Solver {solver}: {counted(len(own), 'run')} on {counted(count, 'instance')}."


def file_records(placed: Sequence[Placed]) -> list[FileRecord]:
    """What each file gave, for each solver and instance in it."""
    records = []
    for one in placed:
        by_names = group_by(one.file.runs, partial(names_of, one))
        for names, keys in by_names.items():
            rows = sum(len(one.file.runs[key]) for key in keys)
            records.append(
                FileRecord(one.file.source, _format(one), names.solver, names.instance, len(keys), rows)
            )
    return records


def _format(one: Placed) -> str:
    return "jMetal" if JMETAL_FRONT.fullmatch(one.file.place.name) else one.file.format


def _noun(placed: Sequence[Placed]) -> str:
    return "table" if placed[0].file.format in ("xlsx", "numpy") else "file"
