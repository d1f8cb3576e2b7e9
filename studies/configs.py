"""Frozen configurations, and the file `configs.json` that holds them. Imports nothing heavy."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from instances.decoding import read_text
from solvers.space import Space, Value
from studies.errors import InputError
from studies.files import write_atomic
from studies.report.data import Size

if TYPE_CHECKING:
    from solvers import Budget

CONFIGS_FILE = "configs.json"
ANY_SIZE = "all"
FORMAT = 1


@dataclass(frozen=True)
class Config:
    """The parameters of one solver (named by its label) at one size.

    `provenance` holds the entry's other keys: how the parameters were found, and the checksum.
    """

    solver: str
    size: Size
    parameters: dict[str, Value]
    provenance: dict[str, Any]

    @property
    def algorithm(self) -> str:
        """The name of the solver behind the label."""
        return self.provenance.get("algorithm", self.solver)

    @property
    def edited(self) -> bool:
        """Whether anything was changed, or written by hand, after freezing."""
        return self.provenance.get("checksum") != _checksum(self.to_json())

    def to_json(self) -> dict[str, Any]:
        """The entry as `configs.json` holds it."""
        return {"solver": self.solver, "size": self.size, "parameters": self.parameters, **self.provenance}

    @classmethod
    def from_json(cls, entry: Mapping[str, Any]) -> "Config":
        """The reverse of `to_json`."""
        provenance = {key: value for key, value in entry.items() if key not in _REQUIRED}
        return cls(entry["solver"], entry["size"], entry["parameters"], provenance)


def freeze(
    solver: str, size: Size, parameters: Mapping[str, Value], space: Space, **provenance: Any
) -> Config:
    """Seal `parameters` and their provenance (`trained_on`, `budget`, `seed`, ...) with a checksum."""
    provenance["inactive"] = [name for name in space.names if name not in parameters]
    ordered = {name: parameters[name] for name in space.names if name in parameters}
    checksum = _checksum(Config(solver, size, ordered, provenance).to_json())
    return Config(solver, size, ordered, provenance | {"checksum": checksum})


def fingerprint(data: Any) -> str:
    """A hash of JSON data that survives reformatting: key order and 1 against 1.0 make no difference."""
    plain = json.loads(json.dumps(data), parse_float=_plain_number)
    return hashlib.sha256(json.dumps(plain, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def budget_json(budget: "Budget") -> dict[str, Any]:
    """A budget as an entry records it."""
    return {"evaluations": budget.evaluations} if budget.seconds is None else {"seconds": budget.seconds}


def describe_budget(budget: Mapping[str, Any]) -> str:
    """A recorded budget in words."""
    units = {"seconds": "CPU seconds"}
    return ", ".join(
        f"{str(n).removesuffix('.0')} {units.get(unit, unit)}".removesuffix("s" if n == 1 else "")
        for unit, n in budget.items()
        if n is not None
    )


def configs_json(configs: Iterable[Config]) -> str:
    """The text of a `configs.json`."""
    document = {"format": FORMAT, "configs": [config.to_json() for config in configs]}
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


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


def nearest_config(configs: Sequence[Config], solver: str, size: Size) -> Config | None:
    """The entry labelled `solver` at `size`, or else at the nearest number of jobs (the smaller on a tie)."""
    own = {config.size: config for config in configs if config.solver == solver}
    if size in own or isinstance(size, str):
        return own.get(size, own.get(ANY_SIZE))
    distances = [(abs(tuned - size), tuned) for tuned in own if isinstance(tuned, int)]
    return own[min(distances)[1]] if distances else own.get(ANY_SIZE)


def _plain_number(text: str) -> float:
    number = float(text)
    return int(number) if number.is_integer() else number


def _checksum(entry: Mapping[str, Any]) -> str:
    return "sha256:" + fingerprint({key: value for key, value in entry.items() if key != "checksum"})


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


_REQUIRED = ("solver", "size", "parameters")
_SHAPES = {
    "solver": ("text", lambda value: isinstance(value, str)),
    "size": ("a number of jobs or a group's name", lambda value: type(value) in (int, str)),
    "parameters": ("an object of numbers, text and booleans", _is_values),
    "algorithm": ("text", lambda value: isinstance(value, str)),
    "budget": ('an object such as {"seconds": 2}', lambda value: value is None or _is_values(value)),
    "trained_on": ("a list of names", _is_texts),
    "trained_on_digests": ("a list of hashes", _is_texts),
    "inactive": ("a list of names", _is_texts),
}


def _parse(entry: Any, place: str) -> Config:
    if not isinstance(entry, dict):
        raise InputError(f"{place}: expected an object, found {entry!r}")
    if isinstance(size := entry.get("size"), float) and size.is_integer():
        entry = entry | {"size": int(size)}
    for key, (expected, is_valid) in _SHAPES.items():
        if key in _REQUIRED and key not in entry:
            raise InputError(f"{place}: {key!r} is missing")
        if key in entry and not is_valid(entry[key]):
            raise InputError(f"{place}: {key!r} must be {expected}, not {entry[key]!r}")
    return Config.from_json(entry)
