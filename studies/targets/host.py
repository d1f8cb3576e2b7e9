"""The process in which a user's Python function runs.

It reads pickles from its parent, first the function and then one set of arguments a run, and answers each
with a line of JSON. Whatever the function prints goes to standard error.
"""

import inspect
import json
import linecache
import os
import pickle
import random
import sys
import traceback
from collections.abc import Callable, Sequence
from dataclasses import asdict
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from solvers.space import suggest
from studies.model.errors import LOADING, RunFailed, StudyWhileLoading
from studies.targets.cpu_time import stopwatch
from studies.targets.imported import imported_code
from studies.targets.output import Wanted, from_answer
from studies.targets.scored import Scored

MODULE_NAME = "_paretune_own_solver"
ARGUMENTS = ("instance", "parameters", "seed", "budget")
MAX_ERROR_CHARACTERS = 2000


class Host:
    """Loads one function, then calls it again and again."""

    def __init__(self) -> None:
        self._function: Callable[..., Any] | None = None
        self._file: str | None = None

    def answer(self, request: Any) -> dict[str, Any]:
        """The reply to one request."""
        try:
            if self._function is not None:
                return _call(self._function, *request)
            return {"uses": self._load(*request)}
        except RunFailed as error:
            return {"error": str(error), "failure": error.failure}
        except (Exception, SystemExit) as error:
            return {"error": self._explain(error)}

    def _load(self, path: Path | None, name: str, source: bytes, folders: Sequence[str]) -> dict[str, str]:
        """From the `source` of the file `path`, or without a path from a pickle. Returns what it imports."""
        sys.path.extend(folders)  # Last, so that the user's files hide no package.
        self._file = str(path) if path else None
        ours = {*sys.modules, MODULE_NAME}
        os.environ[LOADING] = "1"
        try:
            function = pickle.loads(source) if path is None else _from_file(path, name, source)
        except StudyWhileLoading:
            raise RunFailed(
                "loading it starts a study. Put that call under: if __name__ == '__main__'"
            ) from None
        del os.environ[LOADING]
        own = function.function if isinstance(function, Scored) else function
        self._file = self._file or getattr(getattr(own, "__code__", None), "co_filename", None)
        self._function = _by_keywords(function, name)
        return imported_code(own, sys.modules.keys() - ours)

    def _explain(self, error: BaseException) -> str:
        """The error, and the last line of the user's own file that it passed through."""
        frames = [
            frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == self._file
        ]
        place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
        return f"raised {type(error).__name__}: {error}"[:MAX_ERROR_CHARACTERS] + place


def _from_file(path: Path, name: str, source: bytes) -> Callable[..., Any]:
    """A script that itself starts the study is run only up to that call."""
    module = sys.modules[MODULE_NAME] = ModuleType(MODULE_NAME)
    module.__file__ = str(path)
    linecache.cache[str(path)] = (len(source), None, decode_source(source).splitlines(True), str(path))
    try:
        exec(compile(source, path, "exec"), vars(module))
    except StudyWhileLoading:
        if not hasattr(module, name):
            raise
    function = getattr(module, name, None)
    if not callable(function):
        functions = [key for key, value in vars(module).items() if inspect.isfunction(value)]
        raise RunFailed(f"{path.name} has no function {name!r}.{suggest(name, functions)}")
    return function


def _by_keywords(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    """Arguments go by name, or else in order, unless the function has one of the names in another place."""
    signature = inspect.signature(function)
    try:
        signature.bind(**dict.fromkeys(ARGUMENTS))
    except TypeError as error:
        try:
            given = signature.bind(*ARGUMENTS).arguments
        except TypeError:
            given = {}
        if not given or any(own in ARGUMENTS and own != ours for own, ours in given.items()):
            raise RunFailed(f"it must be defined as {name}({', '.join(ARGUMENTS)}): {error}") from None
        return lambda **arguments: function(*(arguments[each] for each in ARGUMENTS))
    return function


def _call(function: Callable[..., Any], arguments: dict[str, Any], wanted: Wanted) -> dict[str, Any]:
    if isinstance(arguments["instance"], bytes):
        arguments["instance"] = pickle.loads(arguments["instance"])
    random.seed(arguments["seed"])
    np.random.seed(arguments["seed"] % 2**32)
    cpu_seconds = stopwatch()
    answer = function(**arguments, budget=wanted.budget)
    return asdict(from_answer(answer, wanted, cpu_seconds()))


def main() -> None:
    """Serve requests until the parent ends."""
    host = Host()
    with open(os.dup(0), "rb") as requests, open(os.dup(1), "w") as replies, open(os.devnull) as nothing:
        os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)
        while requests.peek(1):
            reply = host.answer(pickle.load(requests))
            print(json.dumps(reply, default=np.ndarray.tolist), file=replies, flush=True)


if __name__ == "__main__":
    main()
