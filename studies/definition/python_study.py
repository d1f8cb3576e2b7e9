"""A study that is given as Python objects: as plain data for the checks, and as text for the report."""

from collections.abc import Mapping
from os import PathLike, fspath
from pprint import pformat
from typing import Any

import numpy as np
from pydantic import BaseModel

from studies.model.digests import object_digest
from tuner.storage.address import without_passwords

LONGEST_SHOWN = 60
_ROLES = ("train", "test")
_CONFIGURATIONS = ("fixed", "starts")
"""In these, None is a value. Anywhere else it stands for a key that is left out."""


def as_table(given: Any, key: object = None, parent: object = None) -> Any:
    """What a study file with the same content would parse to. Instances and functions stay as they are."""
    if isinstance(given, BaseModel):
        given = {name: value for name, value in given if name in given.model_fields_set}
    if isinstance(given, set | frozenset):  # Its order would differ from one process to the next.
        given = sorted(given, key=lambda each: each if isinstance(each, str) else object_digest(each))
    if parent == "instances" and key in _ROLES and not np.isscalar(given):
        return dict(given) if isinstance(given, Mapping) else list(given) if np.iterable(given) else given
    if isinstance(given, Mapping):
        kept = (item for item in given.items() if item[1] is not None or key in _CONFIGURATIONS)
        return {str(name): as_table(value, name, key) for name, value in kept}
    if isinstance(given, list | tuple | range | np.ndarray):
        return [as_table(value, key if key == "starts" else None) for value in given]
    if isinstance(given, PathLike):
        return fspath(given)
    return given.item() if isinstance(given, np.generic) else given


def as_text(table: Any) -> str:
    """The table as Python, with a name in place of each function and object."""
    return pformat(_shown(table), width=100, sort_dicts=False)


def _shown(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _shown(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_shown, value))
    if isinstance(value, str):
        return without_passwords(value)
    if value is None or isinstance(value, int | float):
        return value
    return f"<{getattr(value, '__qualname__', type(value).__name__)}>"[:LONGEST_SHOWN]
