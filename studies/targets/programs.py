"""The files of a user's programs, which a worker must have as the coordinator has them."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from studies.model.errors import RunFailed
from studies.targets.process import require_process_groups


def file_digest(path: Path) -> str:
    """A hash of the file's content."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def check_programs(programs: Iterable[tuple[str, str]], folder: Path) -> None:
    """RunFailed unless each of `programs`, a path from `folder` and a hash, is here and can be run."""
    require_process_groups()
    for name, digest in programs:
        try:
            is_same = file_digest(folder / name) == digest
        except OSError as error:
            raise RunFailed(f"cannot read {folder / name}: {error.strerror}") from None
        if not is_same:
            raise RunFailed(f"its {folder / name} is not the file that the study started with")
