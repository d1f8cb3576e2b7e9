"""The options of `assess` that say what is known of the objectives."""

import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from studies.model.errors import InputError
from studies.storage.front_files.references import OptionNames, References

T = TypeVar("T")
PerInstance = str | Sequence[Any] | Mapping[str, Any]

_NAMES = OptionNames("--reference", "--bounds", "--reference-point")


def known_references(
    fronts: str | Path | None, point: PerInstance, bounds: PerInstance, unscaled: bool, encoding: str | None
) -> References:
    """The options, parsed."""
    return References(
        Path(fronts) if fronts else None,
        _by_instance(bounds, _NAMES.bounds, "0:1,0:10", lambda ends: [*map(_number, _items(ends, ":"))]),
        _by_instance(point, _NAMES.point, "11,11", _number),
        unscaled,
        _NAMES,
        encoding,
    )


def option_words(known: References) -> list[str]:
    """The same as words of a command line."""
    words = [_NAMES.fronts, str(known.fronts)] if known.fronts else []
    bounds = {name: [":".join(map(repr, ends)) for ends in own] for name, own in known.bounds.items()}
    for option, given in ((_NAMES.bounds, bounds), (_NAMES.point, known.point)):
        for name, entries in given.items():
            words.append(f"{option}={'' if name is None else f'{name}='}{','.join(map(str, entries))}")
    return words + ["--unscaled"] * known.unscaled


def _by_instance(
    given: PerInstance, option: str, example: str, parse: Callable[[Any], T]
) -> dict[str | None, list[T]]:
    values: dict[str | None, Any]
    if isinstance(given, Mapping):
        values = {str(name): value for name, value in given.items()}
    elif isinstance(given, str) or all(isinstance(item, str) for item in given):
        texts = [text.rpartition("=") for text in ([given] if isinstance(given, str) else given)]
        values = {name or None: value for name, _, value in texts}
        if len(values) < len(texts):
            raise InputError(f"{option} is given twice for the same instances. Write INSTANCE={example}")
    else:
        values = {None: given}
    try:
        return {name: [parse(item) for item in _items(value, ",")] for name, value in values.items()}
    except (TypeError, ValueError):
        raise InputError(f"{option} takes finite numbers as in {example}, not {given!r}") from None


def _items(value: Any, separator: str) -> list[Any]:
    return value.split(separator) if isinstance(value, str) else list(value)


def _number(value: Any) -> float:
    if not math.isfinite(number := float(value)):
        raise ValueError(value)
    return number
