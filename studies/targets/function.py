"""A solver that is a Python function. It runs in a host process, so a hang or a crash costs one run."""

import atexit
import hashlib
import json
import os
import pickle
import sys
from collections import defaultdict
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from instances.instance import Instance
from studies.model.digests import object_digest
from studies.model.errors import InputError, RunFailed
from studies.model.runs import CRASH, INFEASIBLE, RunRequest
from studies.model.versions import differences
from studies.targets.instance_files import instance_file
from studies.targets.named_instances import NamedInstance, pickled
from studies.targets.output import OwnRun, Wanted
from studies.targets.process import Process, single_threaded_environment

LOAD_TIMEOUT_SECONDS = 600

# -P keeps the script's folder and the working folder off the path, where a `solvers.py` would hide ours.
_HOST = (sys.executable, "-P", str(Path(__file__).with_name("host.py")))

# Hosts outlive a run, so that imports are paid for once. A forked process must not share its parent's.
_idle_hosts: defaultdict["Function", list[Process]] = defaultdict(list)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle_hosts.clear)


@dataclass(frozen=True)
class Function:
    """The function `name` of the file `path`, whose `source` travels with it to other machines.

    Without a path, the source is the pickle of any callable, and `identity` stands for its code.
    `imports` are the folders in which the process that defined the study looks for modules, and `uses` has
    the version or hash of each module that the function imported there.
    """

    path: Path | None
    name: str
    folder: Path
    source: bytes = field(repr=False)
    identity: str | None = None
    imports: tuple[str, ...] = field(default_factory=lambda: tuple(map(os.path.abspath, sys.path)))
    uses: tuple[tuple[str, str], ...] = ()

    def describe(self) -> dict[str, Any]:
        """What decides the results, wherever the study's folder lies."""
        if self.identity:
            return {"callable": self.identity}
        return {"function": self.name, "source": hashlib.sha256(self.source).hexdigest()}

    def warm_up(self) -> None:
        """Have a host ready. RunFailed if the function imports other code here than where it was defined."""
        if _idle_hosts[self]:
            return
        host, uses = self._start_host()
        if unlike := differences(uses, dict(self.uses)):
            host.close()
            raise RunFailed(f"for the function {self.name}, {unlike}")
        _idle_hosts[self].append(host)

    def run(self, request: RunRequest, wanted: Wanted, timeout: float) -> OwnRun:
        """Call the function once."""
        instance = request.instance
        if isinstance(instance, NamedInstance) and instance.pickled:
            instance = instance.pickled
        with (
            nullcontext(instance)
            if isinstance(instance, Instance | bytes)
            else instance_file(instance) as given
        ):
            arguments = {"instance": given, "parameters": request.parameters, "seed": request.seed}
            host = self._take_host()
            reply = _ask(host, (arguments, wanted), timeout)
        _idle_hosts[self].append(host)
        if "error" in reply:
            raise RunFailed(reply["error"], INFEASIBLE)
        checkpoints = [
            (fraction, spent, np.array(points)) for fraction, spent, points in reply["checkpoints"]
        ]
        return OwnRun(
            np.array(reply["points"]),
            reply["cpu_seconds"],
            reply["evaluations"],
            checkpoints,
            reply["notice"],
        )

    def checked(self) -> "Function":
        """The function with what it `uses`, once it has loaded in a host. RunFailed if it does not."""
        host, uses = self._start_host()
        host.close()
        return replace(self, uses=tuple(sorted(uses.items())))

    def _start_host(self) -> tuple[Process, dict[str, str]]:
        folder = self.folder if self.folder.is_dir() else None
        beside = [str(self.path.parent)] if self.path else []
        host = Process(_HOST, folder=folder, environment=_host_environment(), takes_input=True)
        request = self.path, self.name, self.source, [*beside, *self.imports]
        return host, _ask(host, request, LOAD_TIMEOUT_SECONDS)["uses"]

    def _take_host(self) -> Process:
        while True:
            try:
                host = _idle_hosts[self].pop()
            except IndexError:
                return self._start_host()[0]
            if host.is_running():
                return host
            host.close()


def load_function(reference: str, folder: Path) -> Function:
    """Read the file of a `file.py:name` reference, and check that it loads and has such a function."""
    file, _, name = reference.rpartition(":")
    if not file or not name.isidentifier():
        raise InputError(f"function = {reference!r} must have the form 'file.py:name'")
    path = folder / file
    try:
        return Function(path, name, folder, path.read_bytes()).checked()
    except OSError as error:
        raise InputError(f"function = {reference!r}: cannot read {path}: {error.strerror}") from None
    except RunFailed as error:
        raise InputError(f"function = {reference!r}: {error}") from None


def load_callable(function: Callable[..., Any], folder: Path) -> Function:
    """Check that a callable of this process also loads in another, and can be called as a solver."""
    name = getattr(function, "__name__", "solve").strip("<>")
    loaded = Function(None, name, folder, pickled(function, "the function"), object_digest(function))
    try:
        return loaded.checked()
    except RunFailed as error:
        raise InputError(f"function: {error}") from None


def load_library_function(module: str, first: str, identity: str, folder: Path) -> Function:
    """The function `solve` of one of our modules for pymoo, with its `first` argument given.

    Only a host imports it.
    """
    source = pickle.dumps(_Imported(module, first))
    return Function(None, "solve", folder, source, identity, uses=(("pymoo", version("pymoo")),))


@dataclass(frozen=True)
class _Imported:
    module: str
    first: str

    def __reduce__(self) -> tuple[Any, ...]:
        return _import_solve, (self.module, self.first)


def _import_solve(module: str, first: str) -> Callable[..., Any]:
    return partial(import_module(module).solve, first)


@atexit.register
def close_hosts() -> None:
    """End the hosts that wait for a next run."""
    for hosts in list(_idle_hosts.values()):
        while hosts:
            hosts.pop().close()


def _host_environment() -> dict[str, str]:
    """The host runs in another folder, where a relative PYTHONPATH would mean something else."""
    environment = single_threaded_environment()
    if entries := environment.get("PYTHONPATH"):
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, entries.split(os.pathsep)))
    return environment


def _ask(host: Process, request: object, timeout: float) -> dict[str, Any]:
    """The host's reply. A host that fails is ended, so that the next run starts from a clean state."""
    try:
        reply: dict[str, Any] = json.loads(host.exchange(pickle.dumps(request), timeout))
        if reply.get("failure") != INFEASIBLE and "error" in reply:
            raise RunFailed(reply["error"], reply.get("failure", CRASH))
    except BaseException:
        host.close()
        raise
    return reply
