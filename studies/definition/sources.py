"""The instances that a study may draw on, by size."""

import glob
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from instances import generate_bky, read_instances
from studies.definition.settings import InstanceSettings
from studies.model.errors import InputError
from studies.model.fingerprints import derived_seed
from studies.model.notices import notify
from studies.model.out import is_output
from studies.model.protocols import Member
from studies.model.runs import Size
from studies.targets.instance_files import OpaqueInstance

MAX_OPAQUE_BYTES = 2**28

Pools = dict[Size, list[Member]]


@dataclass(frozen=True)
class Origin:
    """The `[instances]` of the study file `source`, and the study's seed."""

    source: str
    settings: InstanceSettings
    seed: int

    @property
    def folder(self) -> Path:
        """Where relative paths start."""
        return Path(self.source).parent


def load_pools(origin: Origin) -> Pools:
    """For each size, the distinct instances in the order in which they are drawn.

    Generated ones keep their order. Files are shuffled by their content and the study's seed, so neither
    their names nor their places matter.
    """
    settings = origin.settings
    if settings.generate:
        return {size: generated(origin, size, settings.needed) for size in sorted(settings.sizes or ())}
    pools = _read_groups(origin) if settings.groups else _read_jobs(origin)
    for size, members in pools.items():
        pools[size] = sorted(
            _distinct(members), key=lambda one: derived_seed(origin.seed, "split", one.instance.digest)
        )
        if copies := len(members) - len(pools[size]):
            notify(f"Size {size}: left out {copies} of {len(members)} instances as copies of others.")
    return pools


def generated(origin: Origin, size: int, count: int) -> list[Member]:
    """The first `count` instances that `paretune generate` writes for the study's seed, less any copies."""
    instances = generate_bky(size, count, origin.seed)
    return _distinct(Member(instance.name, "generated", instance) for instance in instances)


def _distinct(members: Iterable[Member]) -> list[Member]:
    firsts: dict[str, Member] = {}
    for member in members:
        firsts.setdefault(member.instance.unordered_digest, member)
    return list(firsts.values())


def _read_jobs(origin: Origin) -> Pools:
    settings = origin.settings
    options = settings.read_options
    notices: defaultdict[str, list[str]] = defaultdict(list)
    found: defaultdict[int, list[Member]] = defaultdict(list)
    for source in _sources(origin, settings.files or (), "instances.files"):
        said: list[str] = []
        for instance in read_instances(origin.folder / source, options, notify=said.append):
            found[instance.size].append(Member(instance.name, source, instance))
        for notice in dict.fromkeys(said):
            notices[notice].append(source)
    for notice, sources in notices.items():
        others = f" and {len(sources) - 1} more" if len(sources) > 1 else ""
        notify(f"{sources[0]}{others}: {notice}")
    for size in settings.sizes or ():
        if size not in found:
            raise InputError(
                f"{origin.source}: instances.sizes: no file has {size} jobs. They have {sorted(found)}"
            )
    return {size: found[size] for size in sorted(settings.sizes or found)}


def _read_groups(origin: Origin) -> Pools:
    return {
        group: [read_opaque(origin, file) for file in _sources(origin, patterns, f"instances.groups.{group}")]
        for group, patterns in (origin.settings.groups or {}).items()
    }


def read_opaque(origin: Origin, source: str) -> Member:
    """An instance of another problem, from the file `source`."""
    path = (origin.folder / source).absolute()
    try:
        if path.stat().st_size > MAX_OPAQUE_BYTES:
            raise InputError(f"{path}: larger than the limit of {MAX_OPAQUE_BYTES // 2**20} MB")
        return Member(path.stem, source, OpaqueInstance(path.stem, path, path.read_bytes()))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def _sources(origin: Origin, patterns: Sequence[str], key: str) -> list[str]:
    sources: dict[str, None] = {}
    for pattern in patterns:
        matches = sorted(_matches(origin, os.path.expanduser(pattern)))
        if not matches:
            raise InputError(
                f"{origin.source}: {key}: no file matches {pattern!r} in {origin.folder.absolute()}"
            )
        sources |= dict.fromkeys(matches)
    return list(sources)


def _matches(origin: Origin, pattern: str) -> Iterator[str]:
    """The files that a name, a folder or a pattern stands for. Each keeps the pattern's `#3`, if any.

    The study file is no instance, and neither are results, which would otherwise appear on resuming.
    """
    folder = origin.folder
    if os.path.isfile(folder / pattern):
        yield pattern
        return
    if os.path.isdir(folder / pattern):
        pattern = os.path.join(glob.escape(pattern), "*")
    files = re.sub(r"#\d+$", "", pattern)
    matches = glob.glob(files, root_dir=folder, recursive=True)
    if all((folder / match).is_dir() for match in matches):
        matches = glob.glob(os.path.join(files, "*"), root_dir=folder, recursive=True)
    for match in matches:
        path = folder / match
        if path.is_file() and path.resolve() != Path(origin.source).resolve() and not is_output(path):
            yield match + pattern[len(files) :]
