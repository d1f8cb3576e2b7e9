"""The hardware that this process runs on."""

import os
import platform
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple


class Machine(NamedTuple):
    """A host's name and its processor's model."""

    host: str
    processor: str


@cache
def this_machine() -> Machine:
    """This host. The variable PARETUNE_PROCESSOR overrides the processor's name."""
    return Machine(platform.node(), os.environ.get("PARETUNE_PROCESSOR") or _processor_model())


def usable_cores(root: Path = Path("/")) -> int:
    """The cores that CPU affinity and container limits leave this process. `root` holds proc/ and sys/."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, int(min([cores, *_quotas(root)])))


def _processor_model() -> str:
    description = _read(Path("/proc/cpuinfo"))
    if model := re.search(r"^model name\s*:\s*(.+)", description, re.MULTILINE):
        return " ".join(model[1].split())
    arm_parts = sorted(set(re.findall(r"^CPU part\s*:\s*(\S+)", description, re.MULTILINE)))
    return " ".join([platform.processor() or platform.machine(), *arm_parts])


def _quotas(root: Path) -> list[float]:
    """The CPU limits, in cores, of this process's control groups (version 1 or 2) and their ancestors."""
    quotas = []
    for controllers, name in re.findall(r"^\d+:(.*?):/(.*)", _read(root / "proc/self/cgroup"), re.MULTILINE):
        for group in (Path(name), *Path(name).parents):
            folder = root / "sys/fs/cgroup" / controllers / group
            files = ("cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
            words = " ".join(_read(folder / file) for file in files).split()
            if len(words) == 2 and words[0].isdigit():
                quotas.append(int(words[0]) / int(words[1]))
    return quotas


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
