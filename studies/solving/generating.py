"""Write generated instances to files."""

from pathlib import Path

from instances.generator import bky_text, generate_bky
from studies.model.errors import InputError
from studies.model.files import write_atomic
from studies.model.out import check_folder


def generate_files(jobs: int, count: int, seed: int, out: str | Path) -> list[Path]:
    """Write `count` look-alikes of the bky instances into the folder `out`, and return their paths.

    Each has so many `jobs`, and the same `seed` gives the same files. Nothing is written if one of the names
    is taken by a file with other content.
    """
    out = Path(out)
    check_folder(out)
    files = {out / f"{each.name}.txt": bky_text(each).encode() for each in generate_bky(jobs, count, seed)}
    for path, content in files.items():
        if path.exists() and (not path.is_file() or path.read_bytes() != content):
            raise InputError(f"{path} exists and holds something else. Move it, or choose another --out")
    for path, content in files.items():
        write_atomic(path, content)
    return list(files)
