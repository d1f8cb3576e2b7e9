"""The configurations of every size, as a contest of their own on the test instances of one."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from indicators import Pair
from studies.analysis.contests import Contest
from studies.analysis.records import ReportData
from studies.analysis.scores import primary_of, score_instance
from studies.model.grouping import group_by
from studies.model.runs import Size


class Transfer(NamedTuple):
    """The `mean` of one size's configurations on another, and how they did against that one's own."""

    tested_on: Size
    tuned_on: Size
    mean: float | None
    pair: Pair | None


def transfers(data: ReportData, solver: str) -> Iterator[Transfer]:
    """For each size that has all its runs, first its own configurations and then those of the others."""
    indicator = primary_of(data)
    for size in dict.fromkeys(tested for label, _, tested in data.transfers if label == solver):
        runs = {size: [run for run in data.runs if (run.solver, run.size) == (solver, size)]}
        runs |= {
            key[1]: list(own) for key, own in data.transfers.items() if (key[0], key[2]) == (solver, size)
        }
        if not all(runs.values()):
            continue
        records = [replace(run, solver=repr(origin)) for origin, own in runs.items() for run in own]
        tuned = {(repr(origin), size): data.tuned.get((solver, origin), 1) for origin in runs}
        own = replace(data, solvers=list(map(repr, runs)), tuned=tuned, configs=())
        instances = group_by(records, lambda record: record.instance).values()
        contest = Contest([run for records in instances for run in score_instance(records, own)], own)
        comparison = contest.compare(indicator)
        for origin in runs:
            pair = comparison.pairs.get((repr(origin), repr(size))) if comparison else None
            yield Transfer(size, origin, contest.mean(repr(origin), indicator), pair)
