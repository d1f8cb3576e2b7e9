"""The names and directions of the objectives, which all files must share."""

from collections.abc import Sequence
from dataclasses import replace

from studies.model.errors import InputError
from studies.model.notices import suggest
from studies.storage.front_files.columns import is_column_number
from studies.storage.front_files.runs import FrontFile
from studies.storage.front_files.writers import optuna_trials


def align(files: Sequence[FrontFile], given: Sequence[str]) -> tuple[tuple[str, ...], list[FrontFile]]:
    """The names of the objectives, and the files with their columns in that order."""
    by_number = any(map(is_column_number, given))
    shared = {_folded(file.objectives) for file in files if file.objectives}
    if len(shared | ({_folded(given)} if given and not by_number else set())) > 1:
        files = [replace(file, objectives=None) if file.tentative else file for file in files]
    first = next((file for file in files if file.objectives), files[0])
    if by_number:
        names = first.objectives or tuple(f"column {entry}" for entry in given)
    else:
        names = tuple(given) or first.objectives or tuple(f"objective {n + 1}" for n in range(first.width))
    origin = "--objectives names" if given and not by_number else f"{first.source} has"
    for file in files:
        if file.width != len(names):
            raise InputError(f"{file.source}: has {file.width} objectives, but {origin} {len(names)}")
        if file.objectives and _folded(file.objectives) != _folded(names) and not by_number:
            own = ", ".join(file.objectives)
            raise InputError(f"{file.source}: has the objectives {own}, but {origin} {', '.join(names)}")
    return names, [_ordered(file, names) for file in files]


def directions(
    files: Sequence[FrontFile], names: Sequence[str], given: Sequence[str], raised: Sequence[str]
) -> tuple[list[bool], list[str]]:
    """Which objectives are maximised, as the user says or else as the files declare, and doubts about it."""
    declaring = [file for file in files if file.maximise is not None]
    if raised:
        chosen = {index for entry in raised for index in _meant(entry, names, given)}
        senses = [index in chosen for index in range(len(names))]
        others = [file.source for file in declaring if list(file.maximise or ()) != senses]
        return senses, [f"{source} declares other directions than --maximise gives." for source in others[:1]]
    for file in declaring:
        if file.maximise != declaring[0].maximise:
            raise InputError(
                f"{declaring[0].source} and {file.source} differ in what they maximise. Assess them apart"
            )
    if declaring:
        return list(declaring[0].maximise or ()), []
    doubt = "Optuna's table has no directions, so every objective is minimised. For others, give --maximise."
    return [False] * len(names), [doubt] * any(file.format == optuna_trials.FORMAT for file in files)


def _folded(names: Sequence[str]) -> frozenset[str]:
    return frozenset(map(str.casefold, names))


def _ordered(file: FrontFile, names: Sequence[str]) -> FrontFile:
    own = [name.casefold() for name in file.objectives or ()]
    if own == [name.casefold() for name in names] or set(own) != _folded(names):
        return file
    order = [own.index(name.casefold()) for name in names]
    return replace(file, runs={key: points[:, order] for key, points in file.runs.items()})


def _meant(entry: str, names: Sequence[str], given: Sequence[str]) -> Sequence[int]:
    """The objectives that an entry of --maximise stands for. A number counts objectives, or is a column's."""
    word = entry.casefold()
    if found := [index for index, name in enumerate(names) if name.casefold() == word]:
        return found
    if word == "all":
        return range(len(names))
    counted = [index for index in range(len(names)) if word in (str(index + 1), f"objective {index + 1}")]
    picked = [index for index, column in enumerate(given) if column == word]
    if counted and picked and counted != picked:
        raise InputError(
            f"--maximise {entry} could mean {names[counted[0]]!r} or {names[picked[0]]!r}. Give its name"
        )
    if not counted and not picked:
        raise InputError(f"--maximise: there is no objective {entry!r}.{suggest(entry, names)}")
    return counted or picked
