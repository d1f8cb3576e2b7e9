"""Which instances are for tuning and which for comparing."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from studies.definition.sources import Member, generated
from studies.definition.study import Study
from studies.errors import InputError
from studies.report.data import Size

Roster = Sequence[Mapping[str, str]]
"""The `name`, `source` and `digest` of instances that already have a role."""


class Split(NamedTuple):
    """The instances of one size. No content is in both lists, and no name is used twice."""

    train: list[Member]
    test: list[Member]


def draw_split(
    study: Study, size: Size, pool: Sequence[Member], train: Roster = (), test: Roster = ()
) -> Split:
    """Keep the instances in `train` and `test` where they are, and fill up from the front of `pool`.

    The test list may come out longer than the study asks for, if it once asked for more.
    """
    settings = study.settings.instances
    if settings.generate and len(test) > settings.test:
        pool = generated(study, int(size), settings.train + len(test))
    if len(pool) < settings.train + settings.test and not (train or test):
        raise _too_few(study, size, len(pool))
    unused = {member.instance.digest: member for member in pool}
    split = Split(*([_claim(entry, unused, size, pool) for entry in roster] for roster in (train, test)))
    names = {member.name for member in split.train + split.test}
    spare = iter(unused.values())
    for members, wanted in zip(split, (settings.train, settings.test), strict=True):
        while len(members) < wanted:
            if (member := next(spare, None)) is None:
                raise _too_few(study, size, len(pool))
            members.append(member._replace(name=_free_name(member, names)))
            names.add(members[-1].name)
    return split


def roster(members: Sequence[Member]) -> Roster:
    """What to remember of `members`."""
    return [{"name": one.name, "source": one.source, "digest": one.instance.digest} for one in members]


def _claim(entry: Mapping[str, str], unused: dict[str, Member], size: Size, pool: Sequence[Member]) -> Member:
    """The instance with this content, under its old name even if its file has moved."""
    if entry["digest"] in unused:
        return unused.pop(entry["digest"])._replace(name=entry["name"])
    still_there = any(member.source == entry["source"] for member in pool)
    fate = (
        "has changed" if still_there else f"has changed, or is no longer among the instances of size {size},"
    )
    raise InputError(
        f"instance {entry['name']} ({entry['source']}) {fate} since its runs were made. "
        "Restore it, or use another folder."
    )


def _free_name(member: Member, taken: set[str]) -> str:
    names = (member.name, member.source, f"{member.name}-{member.instance.digest[:12]}")
    return next(name for name in names if name not in taken)


def _too_few(study: Study, size: Size, found: int) -> InputError:
    settings = study.settings.instances
    way_out = ", or choose among the sizes with instances.sizes" if settings.files else ""
    return InputError(
        f"{study.source}: too few instances of size {size} to split: train = {settings.train} and "
        f"test = {settings.test} need {settings.train + settings.test} distinct ones, and there are {found}. "
        f"Lower them{way_out}."
    )
