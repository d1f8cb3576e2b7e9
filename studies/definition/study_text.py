"""The text of a study file, which may name its own code page."""

import re
from pathlib import Path

from instances.decoding import decode_text, read_bytes
from instances.instance import InstanceError
from instances.options import check_encoding
from studies.model.errors import InputError
from studies.model.notices import notify

_FIRST_TABLE = re.compile(r"^\s*\[", re.MULTILINE)
_ENCODING = re.compile(r"""^\s*encoding\s*=\s*["']([^"'\n]*)["']""", re.MULTILINE)


def study_text(path: Path) -> str:
    """A file in Unicode is read as that whatever it names, so a copy that was saved anew still works."""
    content = read_bytes(path)
    doubts: list[str] = []
    text = decode_text(content, str(path), notify=doubts.append)
    if named := _ENCODING.search(_FIRST_TABLE.split(text, maxsplit=1)[0]):
        try:
            check_encoding(named[1])
        except InstanceError as error:
            raise InputError(f"{path}: {error}") from None
        return decode_text(content, str(path), named[1]) if doubts else text
    if doubts:
        notify(
            f"{path}: The file is not UTF-8, so it is read as Windows-1252. If names look wrong, save it as "
            'UTF-8, or start it with a line such as encoding = "cp1251".'
        )
    return text
