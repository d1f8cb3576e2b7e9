"""Turn a file into text, however it was saved."""

import codecs
import re
from collections.abc import Callable
from pathlib import Path

from instances.instance import InstanceError

MEGABYTE = 2**20
MAX_FILE_BYTES = 64 * MEGABYTE

Notify = Callable[[str], None]

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ESCAPED_TO_CP1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(0x80, 0x100)
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE = 4096


def read_text(path: str | Path) -> str:
    """The text of a file, with "\\n" line ends and no byte-order mark.

    UTF-8, UTF-16 and UTF-32 are recognised, and any other byte is read as Windows-1252.
    Raises InstanceError for a file that is missing, unreadable, binary or over 64 MB.
    """
    return decode_text(read_bytes(path), str(path))


def read_bytes(path: str | Path) -> bytes:
    """The content of a file that is within the size limit."""
    try:
        with open(path, "rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InstanceError(f"{path}: cannot be read: {error.strerror}") from error
    if len(content) > MAX_FILE_BYTES:
        raise InstanceError(f"{path}: the file is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB")
    return content


def decode_text(
    content: bytes, source: str, encoding: str | None = None, notify: Notify | None = None
) -> str:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-8 with Windows-1252 for the rest."""
    encoding = _wide_encoding(content) or encoding
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            raise InstanceError(f"{source}: not valid {encoding} text: {error}") from error
        text = content.decode("utf-8", errors="surrogateescape").translate(_ESCAPED_TO_CP1252)
        if notify:
            notify(
                "The file is not UTF-8, so it is read as Windows-1252. If names look wrong, give --encoding."
            )
    sample = text[:_SAMPLE].rstrip("\0")
    if len(_CONTROL.findall(sample)) > 2 + len(sample) // 20:
        raise InstanceError(f"{source}: not a text file")
    text = text.replace("\0", "").lstrip("\ufeff").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, known by its mark or by a zero in every other byte."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    sample = content[:_SAMPLE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 3 and min(even, odd) < len(sample) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
