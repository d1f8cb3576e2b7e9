"""The study behind `paretune.tune`: one function with one score, and no comparison."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from instances import Instance
from studies.definition import pymoo_problems
from studies.definition.pymoo_spaces import PREFIX
from studies.model.errors import InputError
from studies.targets.scored import Boxed, Scored

SCORE = "score"


def function_study(
    function: Callable[..., Any], instances: Any, *, maximise: bool, solver: dict[str, Any], **keys: Any
) -> dict[str, Any]:
    """The study as a dict. `solver` has the further keys of its entry, and `keys` those at the top."""
    if not callable(function):
        raise InputError(f"function: {function!r:.60} cannot be called")
    name = getattr(function, "__name__", type(function).__name__).strip("<>")[:100]
    _check_arguments(function, name)
    if isinstance(instances, str | bytes | os.PathLike) or not isinstance(instances, Iterable):
        raise InputError(f"instances: give a list, or a dict from names to instances, not {instances!r:.60}")
    train: Any = (
        {key: _opaque(each) for key, each in instances.items()}
        if isinstance(instances, Mapping)
        else list(map(_opaque, instances))
    )
    if not train:
        raise InputError("instances: there are none. If the function needs none, give [None]")
    if not solver["space"]:
        raise InputError("space: there is no parameter to tune")
    listed = {"train": train, "test_on_train": True, "objectives": [SCORE], "maximise": [SCORE] * maximise}
    entry = {"name": name or "function", "function": Scored(function), **solver}
    return {"instances": listed, "budget": {"evaluations": 1}, "solvers": [entry], **keys}


def _check_arguments(function: Callable[..., Any], name: str) -> None:
    try:
        first = next(iter(inspect.signature(function).bind(None, None, None).arguments))
    except ValueError:  # Some compiled functions have no signature.
        return
    except TypeError as error:
        raise InputError(f"function: it must be defined as {name}(config, instance, seed): {error}") from None
    if first in ("instance", "seed"):
        raise InputError(f"function: it must be defined as {name}(config, instance, seed), in this order")


def _opaque(instance: Any) -> Any:
    """Jobs and pymoo's problems would bring objectives of their own, and a folder has no content to send."""
    is_special = isinstance(instance, Instance) or pymoo_problems.is_problem(instance)
    if isinstance(instance, Path) and instance.is_dir():
        return Boxed(instance)
    is_special |= isinstance(instance, str) and (instance.startswith(PREFIX) or not instance.strip())
    return Boxed(instance) if is_special else instance
