"""Settle what each file stands for, by what it declares, the tool that wrote it, and its path."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from studies.assess.finding import JMETAL_FRONT
from studies.assess.naming import ONLY_INSTANCE, Names, is_grid, name_files, split_runs
from studies.model.errors import InputError
from studies.model.grouping import group_by
from studies.report.wording import ALL_INSTANCES
from studies.storage.front_files.runs import FrontFile

SOLVER_FOLDERS, INSTANCE_FOLDERS = "--solver-folders", "--instance-folders"
_PROBLEM = re.compile(
    r"(zdt|dtlz|wfg|uf|maf|lsmop|lz09[-_]?f?|prob(lem)?|inst(ance)?)[-_ ]?\d[\d_.d]*"
    r"|kursawe|fonseca|schaffer|srinivas|viennet\d?|osyczka2?|golinski",
    re.IGNORECASE,
)
_SOLVER = re.compile(
    r"(nsga|spea|moea[-_]?d|smpso|ibea|gde3|sms[-_]?emoa|mocell|omopso|rvea)[-_ ]?(\d|i*)"
    r"|(alg(o|orithm)?|solver)[-_ ]?(\d+|[a-z])",
    re.IGNORECASE,
)


class Placed(NamedTuple):
    """A file, the names for what it does not name itself, and the run that its path labels.

    Files with the same `whole` hold runs of the same solver.
    """

    file: FrontFile
    names: Names
    whole: Path
    run: str | None = None


class Layout(NamedTuple):
    """`option` would read the folders as they were read. It is None if they cannot be read another way."""

    placed: list[Placed]
    option: str | None
    notes: list[str]


def lay_out(files: Sequence[FrontFile], option: str | None) -> Layout:
    """Place every file. `option` is the user's word on the folders."""
    plain = [file for file in files if file.experiment is None]
    layout = _by_paths(plain, option) if plain else Layout([], None, [])
    placed = {id(one.file): one for one in (*layout.placed, *_by_experiment(files))}
    return layout._replace(placed=[placed[id(file)] for file in files])


def _by_experiment(files: Sequence[FrontFile]) -> list[Placed]:
    """The solver is as declared, unless two folders declare the same one on the same instance."""
    folders = {id(file): file.experiment for file in files if file.experiment}
    files = [file for file in files if file.experiment]
    names = {id(file): file.solver or folders[id(file)].name for file in files}
    claims = {(names[id(file)], key[:2], file.experiment) for file in files for key in file.runs}
    shared = {name for (name, _), count in Counter(claim[:2] for claim in claims).items() if count > 1}
    root = os.path.commonpath(list(folders.values())) if shared else ""
    placed = []
    for file in files:
        name = names[id(file)]
        name = folders[id(file)].relative_to(root).as_posix() if name in shared else name
        placed.append(Placed(file, Names(ALL_INSTANCES, ONLY_INSTANCE, name), file.place))
    return placed


def _by_paths(files: Sequence[FrontFile], option: str | None) -> Layout:
    single = [file for file in files if len({key[:3] for key in file.runs}) == len(file.runs)]
    joined = dict(zip(map(id, single), split_runs([file.place for file in single]), strict=True))
    splits = [joined.get(id(file), (Path(os.path.abspath(file.place)), None)) for file in files]
    wholes = list(dict.fromkeys(whole for whole, _ in splits))
    names, used, notes = _name(wholes, files, option)
    name_of = dict(zip(wholes, names, strict=True))
    placed = [
        Placed(file, name_of[whole], whole, run) for file, (whole, run) in zip(files, splits, strict=True)
    ]
    if any(run for _, run in splits):
        notes.append("Files or folders whose names number a run are joined as the runs of one solver.")
    if all(name.instance == ONLY_INSTANCE for name in names):
        placed = _with_instances(placed)
    return Layout(placed, used, notes)


def _name(
    wholes: Sequence[Path], files: Sequence[FrontFile], option: str | None
) -> tuple[list[Names], str | None, list[str]]:
    readings = {
        SOLVER_FOLDERS: name_files(wholes, solver_folders=True),
        INSTANCE_FOLDERS: name_files(wholes, solver_folders=False, instance_folders=True),
    }
    if option:
        return readings[option], None, [_described(option, f"as {option} says")]
    usual = name_files(wholes, solver_folders=False)
    if all(key.solver for file in files for key in file.runs):
        return usual, None, []
    used = next((each for each, names in readings.items() if names == usual and len(wholes) > 1), None)
    is_jmetal = all(JMETAL_FRONT.fullmatch(file.place.name) for file in files)
    is_tree = len({whole.parent for whole in wholes}) > 1 or wholes[0].parent.parent.name == "data"
    reason = ""
    if is_jmetal and is_tree and (len({whole.name for whole in wholes}) > 1 or is_grid(wholes)):
        used, reason = SOLVER_FOLDERS, "as jMetal lays them out"
    other = INSTANCE_FOLDERS if used == SOLVER_FOLDERS else SOLVER_FOLDERS
    problems = {file.problem for file in files}
    is_wrong, is_other_wrong = (
        _look_swapped(names, problems) for names in (readings[used] if used else usual, readings[other])
    )
    if is_wrong and not is_other_wrong:
        used, reason = other, "going by their names"
    elif is_grid(wholes) and not reason and is_wrong == is_other_wrong:
        raise InputError(
            f"{files[0].source}: its two folders could be SOLVER/INSTANCE or INSTANCE/SOLVER. Say what the "
            f"outer one names, with {SOLVER_FOLDERS} or {INSTANCE_FOLDERS}"
        )
    return (readings[used], used, [_described(used, reason)]) if used else (usual, None, [])


def _described(option: str, reason: str) -> str:
    outer, inner = ("solvers", "instances") if option == SOLVER_FOLDERS else ("instances", "solvers")
    return f"Folders name the {outer}, and what is in them the {inner}{reason and ', '}{reason}."


def _look_swapped(names: Sequence[Names], problems: set[str | None]) -> bool:
    """Whether several solvers have the names of problems, or several instances those of solvers."""
    solvers, instances = {name.solver for name in names}, {name.instance for name in names}
    as_problems = sum(bool(solver in problems or _PROBLEM.fullmatch(solver)) for solver in solvers)
    as_solvers = sum(bool(_SOLVER.fullmatch(instance)) for instance in instances)
    return any(
        len(own) > 1 and 2 * count >= len(own)
        for own, count in ((solvers, as_problems), (instances, as_solvers))
    )


def _with_instances(placed: list[Placed]) -> list[Placed]:
    """Tables that each hold the same runs of solvers are instances. So are declared problems."""
    keys = [(*key[:3], one.run or key.run) for one in placed for key in one.file.runs]
    if len(set(keys)) < len(keys) and all(solver and not instance for _, instance, solver, _ in keys):
        return [one._replace(names=one.names._replace(instance=one.names.solver)) for one in placed]
    if not all(one.file.problem for one in placed):
        return placed
    has_several = len(group_by(placed, lambda one: one.file.problem)) > 1
    renamed = []
    for one in placed:
        problem, solver = str(one.file.problem), one.names.solver
        if has_several:
            pattern = rf"(^|[-_. ]){re.escape(problem)}(?=$|[-_. ])"
            solver = re.sub(pattern, "", solver, flags=re.IGNORECASE).strip("-_. ") or solver
        renamed.append(one._replace(names=one.names._replace(instance=problem, solver=solver)))
    return renamed
