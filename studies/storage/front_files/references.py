"""Matching known reference fronts, bounds and reference points with the instances that they are for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from studies.model.errors import InputError
from studies.model.grouping import group_by
from studies.model.notices import notify, suggest
from studies.model.runs import Size
from studies.model.scales import KnownScale
from studies.storage.front_files.reading import read_fronts
from studies.storage.front_files.runs import WHOLE_FILE, FrontOptions

T = TypeVar("T")
Fronts = dict[tuple[str | None, str | None], np.ndarray]

_LEAST_SPAN = 1e-100


class OptionNames(NamedTuple):
    """What the user calls each option, for messages."""

    fronts: str
    bounds: str
    point: str


@dataclass(frozen=True)
class References:
    """What the user gave. `bounds` and `point` are by the instance's name, or under None for any other."""

    fronts: Path | None
    bounds: Mapping[str | None, list[list[float]]]
    point: Mapping[str | None, list[float]]
    unscaled: bool
    names: OptionNames
    encoding: str | None = None

    def scales(
        self, instances: Sequence[tuple[Size, str]], objectives: Sequence[str], maximise: Sequence[bool]
    ) -> dict[tuple[Size, str], KnownScale]:
        """The checked scale of each of `instances`; none at all if nothing was given."""
        if not (self.fronts or self.bounds or self.point or self.unscaled):
            return {}
        read = cache(lambda path: _read(path, objectives, self.encoding))
        files = _files(self.fronts, self.names.fronts) if self.fronts else []
        scales, sizes = {}, {str(size) for size, _ in instances}
        for given, option in ((self.bounds, self.names.bounds), (self.point, self.names.point)):
            names = [name for _, name in instances]
            for name in given.keys() - {None, *names} if None in given else ():
                raise InputError(f"{option}: there is no instance {name!r}.{suggest(str(name), names)}")
        for size, name in instances:
            front = None
            if self.fronts:
                own = [
                    path
                    for path in files
                    if path == self.fronts or path.parent.name not in sizes - {str(size)}
                ]
                path = self._file_for(own, size, name, len(objectives), alone=len(instances) == 1)
                front = _front_of(read(path), size, name, path)
            bounds, point = (
                _value_for(name, given, option, len(objectives))
                for given, option in ((self.bounds, self.names.bounds), (self.point, self.names.point))
            )
            scales[size, name] = KnownScale(front, bounds, point, self.unscaled)
            self._check(scales[size, name], name, objectives, maximise)
        return scales

    def _file_for(self, files: Sequence[Path], size: Size, name: str, width: int, *, alone: bool) -> Path:
        """A file is named after its instance. Its folder may name the size, and `.3D.` the objectives."""
        if files == [self.fronts] or (alone and len(files) == 1):
            return files[0]
        spellings = {Path(name).name.casefold()}
        found = [path for path in files if spellings & {path.name.casefold(), path.stem.casefold()}]
        found = found or [path for path in files if Path(path.stem).stem.casefold() in spellings]
        for fits in (lambda path: path.parent.name == str(size), lambda path: f".{width}D." in path.name):
            found = [path for path in found if fits(path)] or found
        if not found:
            hint = suggest(name, [path.stem for path in files[:20]])
            raise InputError(f"{self.fronts} has no reference front for the instance {name!r}.{hint}")
        if len(found) > 1:
            raise InputError(f"{found[0]} and {found[1]} could each be the reference front of {name!r}")
        return found[0]

    def _check(
        self, scale: KnownScale, name: str, objectives: Sequence[str], maximise: Sequence[bool]
    ) -> None:
        for objective, ends in zip(objectives, scale.bounds or (), strict=False):
            if len(ends) != 2 or ends[0] >= ends[1]:
                raise InputError(
                    f"{self.names.bounds}: {objective} needs a low and a higher bound, not {ends}"
                )
        if any(high - low < _LEAST_SPAN for low, high in scale.bounds or ()):
            raise InputError(f"{self.names.bounds}: {scale.bounds} are too close together to scale by")
        if any(abs(value) > 1 / _LEAST_SPAN for value in scale.point or ()):
            raise InputError(f"{self.names.point}: {scale.point} is too far out to measure a volume by")
        known = scale.front or (scale.bounds and np.transpose(scale.bounds))
        if scale.point is not None and known is not None:
            signs = np.where(maximise, -1, 1)
            if not (signs * (np.array(scale.point) - known) > 0).all(axis=1).any():
                raise InputError(
                    f"{self.names.point}: no front of {name!r} can have a hypervolume up to {scale.point}. "
                    "Give a point that is worse than the front in every objective, in your own units"
                )


def _value_for(name: str, given: Mapping[str | None, list[T]], option: str, width: int) -> list[T] | None:
    value = given.get(name, given.get(None))
    if value is None and given:
        raise InputError(f"{option} has nothing for the instance {name!r}.{suggest(name, map(str, given))}")
    if value is not None and len(value) != width:
        raise InputError(f"{option} needs {width} entries, one for each objective, not {len(value)}")
    return value


def _files(place: Path, option: str) -> list[Path]:
    if not place.exists():
        raise InputError(f"{option}: {place} does not exist")
    if not place.is_dir():
        return [place]
    return [path for path in sorted(place.rglob("*")) if path.is_file() and not path.name.startswith(".")]


def _read(path: Path, objectives: Sequence[str], encoding: str | None) -> Fronts:
    """The file's points by size and instance. A header that has the objectives' names decides their order."""
    file = read_fronts(path, options=FrontOptions(runs=WHOLE_FILE, encoding=encoding, expected=objectives))
    for note in file.notes:
        notify(f"{path}: {note}")
    if file.width != len(objectives):
        raise InputError(f"{path}: has {file.width} objectives, but the runs have {len(objectives)}")
    header, wanted = ([name.casefold() for name in names] for names in (file.objectives or (), objectives))
    order = [header.index(name) for name in wanted] if set(header) == set(wanted) else slice(None)
    places = group_by(file.runs, lambda key: (key.size, key.instance))
    return {place: np.vstack([file.runs[key] for key in keys])[:, order] for place, keys in places.items()}


def _front_of(fronts: Fronts, size: Size, name: str, path: Path) -> list[list[float]]:
    for place in product((str(size), None), (name, None)):
        if place in fronts:
            return fronts[place].tolist()
    hint = suggest(name, [instance for _, instance in fronts if instance and instance != name])
    raise InputError(f"{path} has no rows of the instance {name!r} at size {size}.{hint}")
