"""Training and test instances that a study lists outright."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from instances import Instance
from studies.definition import pymoo_problems
from studies.definition.pymoo_spaces import PREFIX
from studies.definition.sources import Origin, load_pools, read_opaque
from studies.model.configs import ANY_SIZE
from studies.model.documents import Listed, Rosters
from studies.model.errors import InputError
from studies.model.notices import suggest
from studies.model.protocols import Member, Split
from studies.model.runs import Size
from studies.model.scales import KnownScale
from studies.targets.named_instances import NamedInstance, by_name, from_object

Placed = tuple[Size, Member]


class ListedProblem:
    """A problem whose `train` and `test` are lists. With `files` or `groups`, they pick among those."""

    def __init__(self, origin: Origin) -> None:
        self._origin, settings = origin, origin.settings
        self._pymoo: set[str] = set()
        self.train = list(self._read("train", settings.train or []))
        self.test = self.train if settings.test is None else list(self._read("test", settings.test))
        trained_on = {member.instance.unordered_digest for _, member in self.train}
        for _, member in () if settings.test_on_train else self.test:
            if member.instance.unordered_digest in trained_on:
                raise InputError(
                    f"instances.test: {member.name} is also a training instance, which flatters tuned "
                    "solvers. If you want that, set test_on_train = true under [instances]"
                )
        contents: dict[tuple[Size, str], str] = {}
        for size, member in self.train + self.test:
            if contents.setdefault((size, member.name), member.instance.digest) != member.instance.digest:
                raise InputError(
                    f"instances: two different instances are called {member.name!r}. "
                    "Give a dict from names to instances"
                )

    @property
    def instances(self) -> list[Any]:
        """All of them."""
        return [member.instance for _, member in self.train + self.test]

    def is_pymoo(self, instance: Any) -> bool:
        """Whether `instance` is one of pymoo's problems."""
        return instance.digest in self._pymoo

    def split(self, earlier: Mapping[Size, Rosters]) -> dict[Size, Split]:
        """The instances by size. One that has runs in `earlier` must not have changed."""
        sizes = sorted(
            dict.fromkeys(size for size, _ in self.test), key=lambda s: s if isinstance(s, int) else 0
        )
        splits = {}
        for size in sizes:
            train, test = (
                [member for own, member in role if own == size] for role in (self.train, self.test)
            )
            tested = {entry.name: entry for entry in earlier.get(size, Rosters()).compare}
            for member in test:
                if (entry := tested.pop(member.name, None)) and entry.digest != member.instance.digest:
                    raise InputError(
                        f"instance {member.name} has changed since its runs were made. "
                        "Restore it, give it a new name, or use another folder."
                    )
            splits[size] = Split(train, test, [_remembered(entry) for entry in tested.values()])
        return splits

    @cached_property
    def scales(self) -> dict[tuple[Size, str], KnownScale]:
        """What the test instances know of their own objectives."""
        return {
            (size, member.name): pymoo_problems.true_scale(member.instance)
            for size, member in self.test
            if isinstance(member.instance, NamedInstance) and self.is_pymoo(member.instance)
        }

    def _read(self, role: str, given: Any) -> Iterator[Placed]:
        entries = given.items() if isinstance(given, dict) else ((None, value) for value in given)
        names: dict[tuple[Size, str], str] = {}
        for number, (name, value) in enumerate(entries, start=1):
            try:
                size, member = self._member(name, value, f"{role}-{number}")
            except InputError as error:
                raise InputError(f"instances.{role}[{number}]: {error}") from None
            if first := names.get(content := (size, member.instance.unordered_digest)):
                raise InputError(f"instances.{role}[{number}]: {member.name} is the same instance as {first}")
            names[content] = member.name
            yield size, member

    def _member(self, name: str | None, value: Any, fallback: str) -> Placed:
        settings = self._origin.settings
        if settings.files or settings.groups:
            return self._picked(value)
        if isinstance(value, Instance):
            return value.size, Member(name or value.name, "given", value)
        if isinstance(value, Path):
            member = read_opaque(self._origin, str(value))
            return ANY_SIZE, member._replace(name=name or member.name)
        is_named_problem = isinstance(value, str) and value.startswith(PREFIX)
        if isinstance(value, str):
            if not value.strip():
                raise InputError("the name is empty")
            instance = pymoo_problems.load_problem(value) if is_named_problem else by_name(value)
        else:
            objectives = value.n_obj if pymoo_problems.is_problem(value) else None
            instance = from_object(name or _own_name(value) or fallback, value, objectives)
        if instance.objectives:
            self._pymoo.add(instance.digest)
        return ANY_SIZE, Member(name or instance.name, "given", instance)

    @cached_property
    def _pool(self) -> Sequence[Placed]:
        return [(size, member) for size, pool in load_pools(self._origin).items() for member in pool]

    def _picked(self, value: Any) -> Placed:
        wanted = str(value)
        found = [
            (size, one) for size, one in self._pool if wanted == one.name or Path(wanted) == Path(one.source)
        ]
        if not found:
            hint = suggest(wanted, [member.name for _, member in self._pool][:200])
            raise InputError(f"none of the files holds an instance {wanted!r}.{hint}")
        if len(found) > 1:
            raise InputError(
                f"{wanted!r} fits {len(found)} instances, such as {found[0][1].name} in {found[0][1].source}"
            )
        return found[0]


def _own_name(value: Any) -> str | None:
    if isinstance(value, int | float):
        return str(value)
    if pymoo_problems.is_problem(value):
        return type(value).__name__.lower()
    name = getattr(value, "name", None) or getattr(value, "__name__", None)
    return name if isinstance(name, str) and name != "<lambda>" else None


def _remembered(entry: Listed) -> Member:
    return Member(entry.name, entry.source, NamedInstance(entry.name, entry.digest))
