"""The CPU time of a solver together with the processes that it started, whether it waits for them or not."""

import os
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

_PROCESSES = Path("/proc")


def stopwatch() -> Callable[[], float]:
    """Tells the CPU seconds that this process's group has used since now. Reading it is not counted."""
    others, own = _others_seconds(), time.process_time()

    def seconds() -> float:
        spent = time.process_time() - own
        return spent + max(_others_seconds() - others, 0)

    return seconds


def group_seconds(groups: Collection[int], *, without: int) -> float:
    """The CPU seconds of the processes now in these `groups`, and of the children that they waited for.

    Only Linux tells them. The process `without` is left out.
    """
    total = 0.0
    for name in os.listdir(_PROCESSES) if (_PROCESSES / "self/stat").exists() else ():
        if name.isdigit() and (pid := int(name)) != without:
            with suppress(OSError, IndexError):  # It has just gone.
                total += _process_seconds(pid) if os.getpgid(pid) in groups else 0
    return total


def _others_seconds() -> float:
    import resource  # Windows lacks it, and imports this module all the same.

    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    return ended.ru_utime + ended.ru_stime + group_seconds({os.getpgrp()}, without=os.getpid())


def _process_seconds(pid: int) -> float:
    """The file counts in hundredths of a second, so the process's own time comes from its clock."""
    fields = (_PROCESSES / str(pid) / "stat").read_bytes().rpartition(b")")[2].split()
    user, system, children_user, children_system = (
        int(fields[place]) / os.sysconf("SC_CLK_TCK") for place in range(11, 15)
    )
    own = user + system
    with suppress(OSError):
        own = time.clock_gettime(~pid << 3 | 2)  # The id that clock_getcpuclockid(3) gives.
    return own + children_user + children_system
