"""Where a storage is: a file, or a database's URL. Imports nothing heavy."""

import re
from os import PathLike
from pathlib import Path

_SCHEME = r"[a-zA-Z][\w+]+://"
_USER = rf"(?!https?:|ftps?:){_SCHEME}[^:/\s\"']*:"
_PASSWORDS = (
    re.compile(rf"""((["']){_USER})(?:\\.|(?!\2)[^\\\n])*(?=@)"""),  # in quotes, it may have blanks
    re.compile(rf"(\A{_USER})[^\n]*(?=@)"),
    re.compile(rf"((?<![\w+\"']){_USER})\S*(?=@)"),
    re.compile(
        rf"(?i)((?<![\w+])(?!https?:|ftps?:){_SCHEME}[^\s\"']*?[?&;](?:password|passwd|pwd)=)[^&;\s\"']*"
    ),
)


def is_url(place: object) -> bool:
    """Whether `place` is text such as "postgresql://host/name" or "sqlite:///file.db"."""
    return isinstance(place, str) and bool(re.match(_SCHEME, place))


def sqlite_file(place: str | PathLike[str]) -> Path | None:
    """The file that a path or a plain SQLite URL names. None for any other URL."""
    if not is_url(place):
        return Path(place)
    named = re.fullmatch(r"sqlite(?:\+pysqlite)?:///(?!:memory:)([^?]+)", str(place))
    return Path(named[1]) if named else None


def without_passwords(text: str) -> str:
    """`text` with stars for the password of each database's URL in it."""
    for pattern in _PASSWORDS if "://" in text else ():
        text = pattern.sub(r"\1***", text)
    return text
