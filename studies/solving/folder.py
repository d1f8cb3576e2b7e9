"""Check an output folder before any work is spent on filling it."""

import os
from pathlib import Path

from studies.errors import InputError


def check_folder(out: Path) -> None:
    """Refuse `out` unless it is a writable folder, or can become one. Creates nothing."""
    nearest = next(path for path in (out, *out.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{out} cannot be the output folder, because {nearest} is not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{out} cannot be the output folder, because {nearest} is not writable")
