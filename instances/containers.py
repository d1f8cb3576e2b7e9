"""Unpack a compressed file, and name the binary formats that are not read."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from instances.decoding import MAX_FILE_BYTES, MEGABYTE, read_bytes
from instances.instance import InstanceError

ZIP = b"PK\x03\x04"
_PACKED_SUFFIXES = (".gz", ".gzip", ".bz2", ".xz")
_PACKERS: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
_UNPACK, _FROM_PANDAS = "Unpack it first", "Load it with pandas, and save it with to_csv"
_MATLAB = ("a MATLAB file", "Save the numbers as text, with writematrix(F, 'name.csv')")
# What a file starts with, what it is then, and the remedy.
_FOREIGN = {
    rb"MATLAB \d": _MATLAB,
    rb"\xd0\xcf\x11\xe0": ("an old or password-protected Excel file", "Save it as plain xlsx or CSV"),
    rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis": ("an OpenDocument file", "Save it as xlsx or CSV"),
    rb"\x89HDF\r\n": ("an HDF5 file", "Load it with h5py, and save the numbers with numpy.savetxt"),
    rb"PAR1\x15": ("a Parquet file", _FROM_PANDAS),
    rb"ARROW1\x00": ("a Feather file", _FROM_PANDAS),
    rb"\x80[\x02-\x05]": ("a Python pickle", "Load it yourself, and save the numbers with numpy.savetxt"),
    rb"RD[XA][23]\n|X\n\x00\x00\x00[\x02\x03]": ("an R data file", "Save the table with write.csv"),
    rb"SQLite format 3\x00": (
        "an SQLite database",
        "Export a table as CSV. For an Optuna study, use study.trials_dataframe().to_csv",
    ),
    rb".{257}ustar[\x00 ][0 ]": ("a tar archive", _UNPACK),
    rb"7z\xbc\xaf|Rar!\x1a": ("a 7z or RAR archive", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("a Zstandard file", _UNPACK),
}


def read_unpacked(path: Path) -> bytes:
    """The content of a file, unpacked if it is gzip, bzip2 or xz. A format that nothing reads is refused."""
    content = read_bytes(path)
    for name, (start, unpack) in _PACKERS.items():
        if re.match(start, content):
            content = _unpacked(content, name, unpack, path)
            break
    for start, (kind, remedy) in _FOREIGN.items():
        if re.match(start, content, re.DOTALL):
            raise _not_read(path, kind, remedy)
    # MATLAB's oldest format has no mark, and its text export may have the same suffix.
    if unpacked_name(path).suffix.casefold() == ".mat" and b"\0\0\0" in content[:20]:
        raise _not_read(path, *_MATLAB)
    return content


def unpacked_name(path: Path) -> Path:
    """The path without a suffix such as .gz."""
    return path.with_suffix("") if path.suffix.casefold() in _PACKED_SUFFIXES else path


def zip_members(content: bytes, source: str, limit: int) -> list[str]:
    """The names in a zip archive that unpacks to at most `limit` bytes."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise InstanceError(
            f"{source}: not a readable xlsx workbook or zip archive ({error}). Save it again"
        ) from error
    # zipfile never unpacks more than the size that a member declares.
    if (unpacked := sum(member.file_size for member in members)) > limit:
        raise InstanceError(
            f"{source}: unpacks to {unpacked // MEGABYTE:,} MB, more than the limit of {limit // MEGABYTE} MB"
        )
    return [member.filename for member in members]


def _unpacked(content: bytes, name: str, unpack: Callable[[io.BytesIO], Any], path: Path) -> bytes:
    try:
        with unpack(io.BytesIO(content)) as file:
            unpacked: bytes = file.read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise InstanceError(f"{path}: a damaged {name} file ({error})") from error
    if len(unpacked) > MAX_FILE_BYTES:
        raise InstanceError(f"{path}: unpacks to more than the limit of {MAX_FILE_BYTES // MEGABYTE} MB")
    return unpacked


def _not_read(path: Path, kind: str, remedy: str) -> InstanceError:
    return InstanceError(f"{path}: {kind}, which paretune does not read. {remedy}")
