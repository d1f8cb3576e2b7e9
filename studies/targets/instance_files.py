"""Instances as files, for solvers that read them themselves."""

import hashlib
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from instances.generator import bky_text
from instances.instance import Instance
from studies.targets.named_instances import NamedInstance


@dataclass(frozen=True)
class OpaqueInstance:
    """An instance file of some other problem. It is never parsed, only handed to the user's solvers."""

    name: str
    path: Path
    content: bytes = field(repr=False)

    @cached_property
    def digest(self) -> str:
        """A hash of the content: equal for two copies of a file under different names."""
        return hashlib.sha256(self.content).hexdigest()

    @property
    def unordered_digest(self) -> str:
        """The same, since nothing is known of which rows may change places."""
        return self.digest


@contextmanager
def instance_file(instance: Instance | OpaqueInstance | NamedInstance) -> Iterator[Path | str]:
    """A file that holds `instance`: the user's own if it is here and unchanged, else a temporary one.

    Of an instance that has only a name, that is given instead.
    """
    if isinstance(instance, NamedInstance):
        yield instance.name
        return
    if isinstance(instance, Instance):
        name, content = "jobs.txt", bky_text(instance).encode()
    elif _is_in_place(instance):
        yield Path(instance.path).absolute()
        return
    else:
        name, content = Path(instance.path).name, instance.content
    with tempfile.TemporaryDirectory(prefix="paretune-") as folder:
        path = Path(folder, name)
        path.write_bytes(content)
        yield path


def _is_in_place(instance: OpaqueInstance) -> bool:
    with suppress(OSError):
        return Path(instance.path).read_bytes() == instance.content
    return False
