"""Which instances are for tuning and which for comparing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count

from studies.definition.sources import Origin, Pools, generated, load_pools
from studies.model.documents import Listed, Rosters
from studies.model.errors import InputError
from studies.model.protocols import Member, Split
from studies.model.runs import Size


@dataclass(frozen=True)
class ListedInstances:
    """A problem whose training and test instances are given outright, as a scenario's are."""

    splits: dict[Size, Split]

    def split(self, earlier: Mapping[Size, Rosters]) -> dict[Size, Split]:
        """The instances as they are listed. A training instance keeps the name that its runs have."""
        splits = {}
        for size, split in self.splits.items():
            kept, train, names = earlier.get(size, Rosters()).tune, [], set[str]()
            for place, member in enumerate(split.train):
                is_kept = place < len(kept) and kept[place].digest == member.instance.digest
                train.append(member._replace(name=kept[place].name if is_kept else _free_name(member, names)))
                names.add(train[-1].name)
            splits[size] = split._replace(train=train)
        return splits


class DrawnInstances:
    """A problem whose instances are drawn for a role. No content gets both, and no name is used twice."""

    def __init__(self, origin: Origin) -> None:
        self._origin = origin

    @cached_property
    def pools(self) -> Pools:
        """All that there is to draw on."""
        return load_pools(self._origin)

    def split(self, earlier: Mapping[Size, Rosters]) -> dict[Size, Split]:
        """For each size, what to tune and to test on. Instances with a role in `earlier` keep it."""
        pools = self.pools.items()
        return {size: _draw(self._origin, size, pool, earlier.get(size, Rosters())) for size, pool in pools}


def _draw(origin: Origin, size: Size, pool: Sequence[Member], earlier: Rosters) -> Split:
    """Keep the `earlier` instances where they are, and fill up from the front of `pool`."""
    settings, (train_count, test_count) = origin.settings, origin.settings.counts
    if settings.generate and len(earlier.compare) > test_count:
        pool = generated(origin, int(size), train_count + len(earlier.compare))
    unused = {member.instance.digest: member for member in pool}
    train = [_claim(entry, unused, size, pool) for entry in earlier.tune]
    if settings.test_on_train and not earlier.tune:  # The comparison came first, and had the first of them.
        train = [_claim(entry, unused, size, pool) for entry in earlier.compare]
    test = [] if settings.test_on_train else [_claim(entry, unused, size, pool) for entry in earlier.compare]
    names = {member.name for member in train + test}
    spare = iter(unused.values())
    for members, wanted in ((train, train_count), (test, settings.needed - train_count)):
        while len(members) < wanted:
            if (member := next(spare, None)) is None:
                raise _too_few(origin, size, len(pool))
            members.append(member._replace(name=_free_name(member, names)))
            names.add(members[-1].name)
    test = train if settings.test_on_train else test
    return Split(train, test[:test_count], test[test_count:])


def _claim(entry: Listed, unused: dict[str, Member], size: Size, pool: Sequence[Member]) -> Member:
    """The instance with this content, under its old name even if its file has moved."""
    if entry.digest in unused:
        return unused.pop(entry.digest)._replace(name=entry.name)
    still_there = any(member.source == entry.source for member in pool)
    fate = (
        "has changed" if still_there else f"has changed, or is no longer among the instances of size {size},"
    )
    raise InputError(
        f"instance {entry.name} ({entry.source}) {fate} since its runs were made. "
        "Restore it, or use another folder."
    )


def _free_name(member: Member, taken: set[str]) -> str:
    names = (member.name, member.source, f"{member.name}-{member.instance.digest[:12]}")
    numbered = (f"{names[-1]}-{number}" for number in count(2))
    return next(name for name in chain(names, numbered) if name not in taken)


def _too_few(origin: Origin, size: Size, found: int) -> InputError:
    settings = origin.settings
    way_out = ", or choose among the sizes with instances.sizes" if settings.files else ""
    return InputError(
        f"{origin.source}: too few instances of size {size} to split: train = {settings.train} and "
        f"test = {settings.test} need {settings.needed} distinct ones, and there are {found}. "
        f"Lower them{way_out}."
    )
