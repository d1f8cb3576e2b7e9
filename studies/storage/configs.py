"""The file `configs.json`. Imports nothing heavy."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from instances.decoding import read_text
from solvers.space import Value
from studies.model.configs import FORMAT, REQUIRED, Config, configs_json
from studies.model.errors import InputError
from studies.model.files import write_atomic
from studies.model.out import CONFIGS_FILE
from studies.model.runs import Size


def write_configs(path: Path, configs: Iterable[Config]) -> None:
    """Write `configs` in one step."""
    write_atomic(path, configs_json(configs))


def read_configs(path: str | Path) -> list[Config]:
    """The entries of a `configs.json`, or of the one in the folder `path`. Check `.edited` on each."""
    path = Path(path) / CONFIGS_FILE if Path(path).is_dir() else Path(path)
    configs: dict[tuple[str, Size], Config] = {}
    for number, entry in enumerate(_entries(path), start=1):
        config = _parse(entry, f"{path}, entry {number}")
        if configs.setdefault((config.solver, config.size), config) is not config:
            raise InputError(
                f"{path}, entry {number}: a second entry for {config.solver} at size {config.size}"
            )
    return list(configs.values())


def _entries(path: Path) -> list[Any]:
    try:
        document = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: not JSON: {error.msg}"
        ) from None
    except RecursionError:
        raise InputError(f"{path}: nested too deeply to be a file of configurations") from None
    version = document.get("format") if isinstance(document, dict) else None
    if isinstance(version, int) and version > FORMAT:
        raise InputError(f"{path} has format {version}, from a newer release. Upgrade paretune to read it.")
    if version != FORMAT or not isinstance(document.get("configs"), list):
        raise InputError(f'{path}: expected frozen configurations, as {{"format": 1, "configs": [...]}}')
    return document["configs"]


def _is_texts(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, str) for item in value)


def _is_values(value: Any) -> bool:
    return isinstance(value, dict) and all(isinstance(item, Value) for item in value.values())


_SHAPES = {
    "solver": ("text", lambda value: isinstance(value, str)),
    "size": ("a number of jobs or a group's name", lambda value: type(value) in (int, str)),
    "parameters": ("an object of numbers, text, booleans and null", _is_values),
    "algorithm": ("text", lambda value: isinstance(value, str)),
    "budget": ('an object such as {"seconds": 2}', lambda value: value is None or _is_values(value)),
    "trained_on": ("a list of names", _is_texts),
    "trained_on_digests": ("a list of hashes", _is_texts),
    "repeats": ("a whole number above 0", lambda value: type(value) is int and value > 0),
    "inactive": ("a list of names", _is_texts),
}


def _parse(entry: Any, place: str) -> Config:
    if not isinstance(entry, dict):
        raise InputError(f"{place}: expected an object, found {entry!r}")
    if isinstance(size := entry.get("size"), float) and size.is_integer():
        entry = entry | {"size": int(size)}
    for key, (expected, is_valid) in _SHAPES.items():
        if key in REQUIRED and key not in entry:
            raise InputError(f"{place}: {key!r} is missing")
        if key in entry and not is_valid(entry[key]):
            raise InputError(f"{place}: {key!r} must be {expected}, not {entry[key]!r}")
    return Config.from_json(entry)
