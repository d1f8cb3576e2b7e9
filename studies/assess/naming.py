"""Which solver, instance and run a file stands for, going by its name and its folders."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from studies.assess.finding import JMETAL_FRONT
from studies.model.grouping import group_by
from studies.report.wording import ALL_INSTANCES

ONLY_INSTANCE = "instance"
# jMetal calls its fronts FUN0, FUN1 and so on.
_RUN_FILE = re.compile(
    r"(?:(.*?)[-_. ])?(?:run|seed|rep|trial|fun|(?<=_)(?-i:S))[-_. =]?([0-9]{1,18})(?:\.[a-z]+)?",
    re.IGNORECASE,
)
_JMETAL_LABEL = re.compile(r"FUN\.([^.\d][^.]*)\.([^.]*[A-Z\d][^.]*)(\.[a-z]+)?")
_FEWEST_NUMBERED = 3


class Names(NamedTuple):
    size: str
    instance: str
    solver: str


def split_runs(files: Sequence[Path]) -> list[tuple[Path, str | None]]:
    """For files of one run each: the file that would hold all runs, and the run's label in the path.

    a/b_run3.txt, a/b/run3.txt, a/run3/b.txt and one of a/b/1.txt to a/b/9.txt are all runs of a/b.txt.
    """
    files = [Path(os.path.abspath(file)) for file in files]
    counted = {
        folder
        for folder, own in group_by(files, lambda file: file.parent).items()
        if len(own) >= _FEWEST_NUMBERED
        and any({file.stem for file in own} == {*map(str, range(at, at + len(own)))} for at in (0, 1))
    }
    splits = [_split_run(file, file.parent in counted) for file in files]
    if len(set(splits)) < len(files):
        return [(file, None) for file in files]
    sizes = {whole: len(own) for whole, own in group_by(splits, lambda split: split[0]).items()}
    are_all = all(run for _, run in splits)
    return [
        (whole, run) if are_all or sizes[whole] > 1 or JMETAL_FRONT.fullmatch(file.name) else (file, None)
        for file, (whole, run) in zip(files, splits, strict=True)
    ]


def _split_run(file: Path, is_counted: bool) -> tuple[Path, str | None]:
    folder = file.parent
    if is_counted:
        return folder.parent / f"{folder.name}.txt", file.stem
    if match := _RUN_FILE.fullmatch(file.name):
        whole = folder / f"{match[1]}.txt" if match[1] else folder.parent / f"{folder.name}.txt"
        return whole, str(int(match[2]))
    if match := _JMETAL_LABEL.fullmatch(file.name):
        file = folder / match[1] / f"{match[2]}.txt"
    if match := _RUN_FILE.fullmatch(folder.name):
        return folder.parent / (match[1] or "") / file.relative_to(folder), str(int(match[2]))
    return file, None


def look_crossed(solvers: Sequence[str], separator: str) -> bool:
    """Whether names pair each of some first parts with each of some last parts, as SOLVER_INSTANCE does."""
    for cut in (str.partition, str.rpartition):
        firsts, lasts = ({cut(name, separator)[side] for name in solvers} for side in (0, 2))
        if min(len(firsts), len(lasts)) > 1 and len(firsts) * len(lasts) == len(solvers):
            return True
    return False


def is_grid(files: Sequence[Path]) -> bool:
    """Whether all files have one name, and their folders' names recur under several parents."""
    folders = {file.parent.name for file in files}
    return len({file.name for file in files}) == 1 and 1 < len(folders) < len(files)


def name_files(files: Sequence[Path], *, solver_folders: bool, instance_folders: bool = False) -> list[Names]:
    """A file names its solver. Folders name instances, and sizes above them, once a file name recurs.

    With `solver_folders`, or when all files have the same name, it is the other way round. If that one name
    lies two folders deep, the inner folder takes its part.
    """
    files = [Path(os.path.abspath(path)) for path in files]
    if is_grid(files):
        files = [path.parents[1] / f"{path.parent.name}.txt" for path in files]
    names = [path.name for path in files]
    stems = [path.stem for path in files]
    labels = stems if len(set(stems)) == len(set(names)) else names
    root = Path(os.path.commonpath([path.parent for path in files]))
    folders = [path.parent.relative_to(root).parts or (path.parent.name,) for path in files]
    if solver_folders or (len(set(names)) == 1 < len(files) and not instance_folders):
        return _by_solver(labels, folders)
    if len(set(names)) == len(files) and not instance_folders:
        return [Names(ALL_INSTANCES, ONLY_INSTANCE, label) for label in labels]
    return [
        Names("/".join(folder[:-1]) or ALL_INSTANCES, folder[-1], label)
        for label, folder in zip(labels, folders, strict=True)
    ]


def _by_solver(labels: Sequence[str], folders: Sequence[tuple[str, ...]]) -> list[Names]:
    """A level of folders in which each instance lies under one name only is a group, as in SOLVER/SIZE/."""
    pairs = list(zip(labels, folders, strict=True))
    if {len(folder) for folder in folders} == {2}:
        for level in (1, 0):
            groups = {(label, folder[level]) for label, folder in pairs}
            if len(groups) == len(set(labels)) < len(labels) and len({group for _, group in groups}) > 1:
                return [Names(folder[level], label, folder[1 - level]) for label, folder in pairs]
    return [Names(ALL_INSTANCES, label, "/".join(folder)) for label, folder in pairs]
