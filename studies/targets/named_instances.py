"""Instances that are no files: names, and Python objects."""

import hashlib
from dataclasses import dataclass, field
from typing import Any

import cloudpickle

from studies.model.digests import object_digest
from studies.model.errors import InputError


@dataclass(frozen=True)
class NamedInstance:
    """A function gets the object in `pickled`, if there is one. Otherwise any solver gets the `name`.

    Attributes:
        objectives: How many it has, if it says so itself.
    """

    name: str
    digest: str
    pickled: bytes | None = field(default=None, repr=False)
    objectives: int | None = None

    @property
    def unordered_digest(self) -> str:
        """The same, since nothing is known of the instance's content."""
        return self.digest


def by_name(name: str) -> NamedInstance:
    """An instance that only its solvers know."""
    return NamedInstance(name, hashlib.sha256(f"name {name!a}".encode()).hexdigest())


def from_object(name: str, value: Any, objectives: int | None = None) -> NamedInstance:
    """An instance that is `value` as it is now."""
    return NamedInstance(name, object_digest(value), pickled(value, f"the instance {name!r}"), objectives)


def pickled(value: Any, subject: str) -> bytes:
    """`value` as it travels to the process of a run."""
    try:
        return cloudpickle.dumps(value)
    except Exception as error:
        raise InputError(
            f"{subject} cannot be sent to the process that makes the runs: {error}. "
            "Create such an object inside the function"
        ) from None
