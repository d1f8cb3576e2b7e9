"""The instances that a study may draw on, by size."""

import glob
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from instances import Instance, generate_bky, read_instances
from studies.definition.study import Study
from studies.errors import InputError
from studies.external import OpaqueInstance
from studies.report.data import Size
from studies.running.progress import notify
from studies.storage.folder import is_output

MAX_OPAQUE_BYTES = 2**28


class Member(NamedTuple):
    """An instance, the name it has in the study, and the file it came from, relative to the study file."""

    name: str
    source: str
    instance: Instance | OpaqueInstance


Pools = dict[Size, list[Member]]


def load_pools(study: Study) -> Pools:
    """For each size, the distinct instances in the order in which they are drawn.

    Generated ones keep their order. Files are shuffled by their content and the study's seed, so neither
    their names nor their places matter.
    """
    settings = study.settings.instances
    if settings.generate:
        return {
            size: generated(study, size, settings.train + settings.test)
            for size in sorted(settings.sizes or ())
        }
    pools = _read_groups(study) if settings.groups else _read_jobs(study)
    for size, members in pools.items():
        pools[size] = sorted(_distinct(members), key=lambda one: study.seed("split", one.instance.digest))
        if copies := len(members) - len(pools[size]):
            notify(f"Size {size}: left out {copies} of {len(members)} instances as copies of others.")
    return pools


def generated(study: Study, size: int, count: int) -> list[Member]:
    """The first `count` instances that `paretune generate` writes for the study's seed, less any copies."""
    instances = generate_bky(size, count, study.settings.seed)
    return _distinct(Member(instance.name, "generated", instance) for instance in instances)


def _distinct(members: Iterable[Member]) -> list[Member]:
    firsts: dict[str, Member] = {}
    for member in members:
        firsts.setdefault(member.instance.unordered_digest, member)
    return list(firsts.values())


def _read_jobs(study: Study) -> Pools:
    settings = study.settings.instances
    options = settings.read_options
    notices: defaultdict[str, list[str]] = defaultdict(list)
    found: defaultdict[int, list[Member]] = defaultdict(list)
    for source in _sources(study, settings.files or (), "instances.files"):
        said: list[str] = []
        for instance in read_instances(study.folder / source, options, notify=said.append):
            found[instance.size].append(Member(instance.name, source, instance))
        for notice in dict.fromkeys(said):
            notices[notice].append(source)
    for notice, sources in notices.items():
        others = f" and {len(sources) - 1} more" if len(sources) > 1 else ""
        notify(f"{sources[0]}{others}: {notice}")
    for size in settings.sizes or ():
        if size not in found:
            raise InputError(
                f"{study.source}: instances.sizes: no file has {size} jobs. They have {sorted(found)}"
            )
    return {size: found[size] for size in sorted(settings.sizes or found)}


def _read_groups(study: Study) -> Pools:
    return {
        group: [_read_opaque(study, file) for file in _sources(study, patterns, f"instances.groups.{group}")]
        for group, patterns in (study.settings.instances.groups or {}).items()
    }


def _read_opaque(study: Study, source: str) -> Member:
    path = (study.folder / source).absolute()
    try:
        if path.stat().st_size > MAX_OPAQUE_BYTES:
            raise InputError(f"{path}: larger than the limit of {MAX_OPAQUE_BYTES // 2**20} MB")
        return Member(path.stem, source, OpaqueInstance(path.stem, path, path.read_bytes()))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def _sources(study: Study, patterns: Sequence[str], key: str) -> list[str]:
    sources: dict[str, None] = {}
    for pattern in patterns:
        matches = sorted(_matches(study, os.path.expanduser(pattern)))
        if not matches:
            raise InputError(
                f"{study.source}: {key}: no file matches {pattern!r} in {study.folder.absolute()}"
            )
        sources |= dict.fromkeys(matches)
    return list(sources)


def _matches(study: Study, pattern: str) -> Iterator[str]:
    """The files that a name, a folder or a pattern stands for. Each keeps the pattern's `#3`, if any.

    The study file is no instance, and neither are results, which would otherwise appear on resuming.
    """
    folder = study.folder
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
        if path.is_file() and not path.samefile(study.source) and not is_output(path):
            yield match + pattern[len(files) :]
