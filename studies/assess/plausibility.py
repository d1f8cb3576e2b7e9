"""Whether the runs make sense as they were read. A sign of a misreading gives a doubt or an error."""

import shlex
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import combinations

import numpy as np

from indicators import nondominated
from studies.analysis.records import RunRecord
from studies.assess.layout import INSTANCE_FOLDERS, SOLVER_FOLDERS, Layout, Placed
from studies.assess.naming import ONLY_INSTANCE, look_crossed
from studies.assess.progress import Logged
from studies.model.errors import InputError
from studies.model.grouping import group_by
from studies.storage.front_files.runs import WHOLE_FILE

_FEWEST_POINTS = 5
_UNRELATED = 10
_UNRELATED_VALUES = 1000  # Good solvers of one objective often differ by orders of magnitude.
_UNEQUAL = 1.2

Ranges = dict[tuple[Hashable, Hashable], np.ndarray]
"""The least and the greatest value of each objective, by instance and solver."""


def check_reading(
    layout: Layout,
    runs: Sequence[Logged],
    records: Sequence[RunRecord],
    maximise: Sequence[bool],
    *,
    runs_given: bool,
    scale_known: bool,
) -> Iterator[str]:
    """The doubts about `runs` as they were read, and about the `records` that were made of them."""
    if not runs_given:
        _check_single_points(layout.placed, maximise)
        yield from _single_point_doubts(runs, len(maximise))
    yield from _scale_doubts(records, layout, is_known=scale_known)
    yield from _name_doubts(records)
    yield from _budget_doubts(runs)
    yield from _history_doubts(runs, records)


def _check_single_points(placed: Sequence[Placed], maximise: Sequence[bool]) -> None:
    """Runs of one point each that together form a front are more likely one run that was split."""
    signs = np.where(maximise, -1, 1)
    for file in (one.file for one in placed if one.file.runs_by and len(signs) > 1):
        for keys in group_by(file.runs, lambda key: key[:3]).values():
            points = np.vstack([file.runs[key] for key in keys])
            if _FEWEST_POINTS <= len(keys) == len(points) == len(nondominated(points * signs)):
                raise InputError(
                    f"{file.source}: its {len(keys)} runs have one point each, and together form a front. If "
                    f"they are one run, give --runs {WHOLE_FILE}. Otherwise give --runs "
                    f"{shlex.quote(str(file.runs_by))}"
                )


def _single_point_doubts(runs: Sequence[Logged], objectives: int) -> Iterator[str]:
    for solver, own in group_by((record for record, _ in runs), lambda record: record.solver).items():
        if objectives > 1 and len(own) > 1 and all(len(np.asarray(run.points)) == 1 for run in own):
            yield (
                f"Every run of {solver} is a single point. If the points belong to one front, the verdicts "
                "are void: say what tells the runs apart with --runs."
            )


def _name_doubts(records: Sequence[RunRecord]) -> Iterator[str]:
    solvers = list({record.solver for record in records})
    if all(record.instance == ONLY_INSTANCE for record in records) and look_crossed(solvers, "_"):
        yield (
            "Every file is taken for a solver on one and the same instance. If the names also say the "
            "instance, the verdicts are void: lay the files out as INSTANCE/SOLVER.txt."
        )
    if look_crossed(solvers, "/"):
        yield (
            f"Two levels of folders name each solver, as in {min(solvers)}. If one names the instance, "
            "the verdicts are void: lay the files out as SOLVER/INSTANCE/run1.txt."
        )


def _scale_doubts(records: Sequence[RunRecord], layout: Layout, *, is_known: bool) -> Iterator[str]:
    """Solvers of one instance find values of one scale. If only the other layout gives that, it stops.

    Where the scale `is_known` from a reference, the report itself tells of runs that do not fit it.
    """
    if all(one.file.experiment for one in layout.placed):
        return  # The files themselves declare their instances.
    done = [record for record in records if record.points is not None]
    ranges = _ranges(done, lambda record: ((record.size, record.instance), record.solver))
    turned = _ranges(done, lambda record: ((record.size, record.solver), record.instance))
    far, instances = _pairs(ranges, _are_unrelated), len({instance for instance, _ in ranges})
    other = INSTANCE_FOLDERS if layout.option == SOLVER_FOLDERS else SOLVER_FOLDERS
    can_turn = layout.option and instances > 1
    if can_turn and len(far) == instances and not _pairs(turned, _are_unrelated):
        first, second = next(iter(far.values()))
        raise InputError(
            f"on every instance, the values of solvers such as {first} and {second} lie on unrelated scales, "
            f"so they may be the instances. If so, give {other}. Otherwise give {layout.option}"
        )
    if far and not is_known:
        first, second = next(iter(far.values()))
        yield (
            f"The values of {first} and {second} lie on unrelated scales. Check that they are solvers of the "
            "same problem, with the same objectives in the same units. If not, the verdicts are void."
        )
    elif can_turn and len(_pairs(ranges, _are_apart)) == instances and not _pairs(turned, _are_apart):
        yield (
            "The solvers' values never overlap, while those of the instances do. If the folders are the "
            f"other way round, the verdicts are void: give {other}. If not, {layout.option} confirms them."
        )


def _budget_doubts(runs: Sequence[Logged]) -> Iterator[str]:
    """Only a stated total counts. The last row of a log may lie long before the run's end."""
    stated = [(record, total) for record, log in runs if log and (total := log.stated_evaluations)]
    for (_, instance), own in group_by(stated, lambda run: (run[0].size, run[0].instance)).items():
        by_solver = group_by(own, lambda run: run[0].solver)
        spent = {solver: float(np.median([total for _, total in some])) for solver, some in by_solver.items()}
        least, most = min(spent, key=spent.__getitem__), max(spent, key=spent.__getitem__)
        if spent[most] > _UNEQUAL * spent[least]:
            yield (
                f"The budgets differ: on {instance}, a typical run of {most} made {spent[most]:,.0f} "
                f"evaluations, and one of {least} {spent[least]:,.0f}."
            )
            return


def _history_doubts(runs: Sequence[Logged], records: Sequence[RunRecord]) -> Iterator[str]:
    """`records` are the `runs` with their dominated points gone. A true history has many of those."""
    timed = [(run, record) for (run, _), record in zip(runs, records, strict=True) if record.checkpoints]
    for solver, own in group_by(timed, lambda pair: pair[0].solver).items():
        rows, kept = (sum(len(np.asarray(pair[side].points)) for pair in own) for side in (0, 1))
        if rows == kept >= _FEWEST_POINTS * len(own):
            yield (
                f"No point of {solver} was ever beaten within its run. If its files hold only the final "
                "fronts, the verdicts at smaller budgets are void."
            )


def _ranges(records: Sequence[RunRecord], key: Callable[[RunRecord], tuple[Hashable, Hashable]]) -> Ranges:
    stacks = {
        place: np.vstack([np.asarray(run.points) for run in own])
        for place, own in group_by(records, key).items()
    }
    return {place: np.array([points.min(axis=0), points.max(axis=0)]) for place, points in stacks.items()}


def _pairs(
    ranges: Ranges, test: Callable[[np.ndarray, np.ndarray], bool]
) -> dict[Hashable, tuple[Hashable, Hashable]]:
    """For each instance that has one, a pair of solvers whose ranges pass the test."""
    found = {}
    for instance, places in group_by(ranges, lambda place: place[0]).items():
        pairs = combinations(places[:: 1 + len(places) // 50], 2)
        if pair := next(((a[1], b[1]) for a, b in pairs if test(ranges[a], ranges[b])), None):
            found[instance] = pair
    return found


def _gaps(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.maximum(first[0] / 2 - second[1] / 2, second[0] / 2 - first[1] / 2)


def _are_apart(first: np.ndarray, second: np.ndarray) -> bool:
    return bool((_gaps(first, second) > 0).all())


def _are_unrelated(first: np.ndarray, second: np.ndarray) -> bool:
    """In some objective the ranges do not meet, and one reaches many times as far from 0."""
    small, large = np.sort([np.abs(first).max(axis=0), np.abs(second).max(axis=0)], axis=0)
    factor = _UNRELATED if first.shape[1] > 1 else _UNRELATED_VALUES
    return bool(((_gaps(first, second) > 0) & (large / factor >= small) & (small > 0)).any())
