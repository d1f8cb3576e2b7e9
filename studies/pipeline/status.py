"""How far a study is."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from studies.report.data import Size
from studies.running.progress import duration
from studies.storage.folder import is_running, read_folder
from studies.storage.records import COMPARE, TUNE, RunKey, RunResult
from studies.storage.store import OUTLINE, PLAN, RunStore, document_name
from studies.text import csv_text


@dataclass(frozen=True)
class Step:
    """The runs of one solver at one size in one phase. `done` includes `failed`."""

    phase: str
    solver: str
    size: Size
    done: int
    failed: int
    total: int
    cpu_seconds_left: float | None


@dataclass(frozen=True)
class Status:
    """Whether a process is at work on a study, and the progress of each step."""

    running: bool
    steps: list[Step]

    @property
    def runs_left(self) -> int:
        """The runs still to be made."""
        return sum(step.total - step.done for step in self.steps)

    @property
    def cpu_seconds_left(self) -> float | None:
        """What they will take, or None while that cannot be told."""
        seconds = [step.cpu_seconds_left for step in self.steps if step.done < step.total]
        return None if None in seconds else sum(filter(None, seconds))

    @property
    def state(self) -> str:
        """One of "running", "stopped" and "finished"."""
        return "running" if self.running else "stopped" if self.runs_left or not self.steps else "finished"

    def to_json(self) -> dict[str, Any]:
        """Plain data, for scripts."""
        totals = {"state": self.state, "runs_left": self.runs_left, "cpu_seconds_left": self.cpu_seconds_left}
        return totals | {"steps": [asdict(step) for step in self.steps]}

    def describe(self) -> str:
        """A table and a closing line, for people."""
        rows = [("phase", "solver", "size", "runs", "failed")] + [
            (step.phase, step.solver, str(step.size), f"{step.done}/{step.total}", str(step.failed))
            for step in self.steps
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        done = sum(step.done for step in self.steps)
        left = f", about {duration(self.cpu_seconds_left)} of CPU time left" if self.cpu_seconds_left else ""
        return "\n".join(
            [*lines, f"{self.state.capitalize()}: {done:,} of {done + self.runs_left:,} runs{left}."]
        )


def study_status(folder: str | Path) -> Status:
    """The progress of the study in `folder`, which may be running."""
    with read_folder(Path(folder)) as store:
        return Status(is_running(Path(folder)), list(read_steps(store)))


def list_runs(folder: str | Path) -> str:
    """Every stored run as CSV, with the id that `replay_run` takes."""
    with read_folder(Path(folder)) as store:
        rows = [
            (number, key.phase, key.size, key.instance, key.label, key.number, *result[1:])
            for number, key, result in store.index()
        ]
    return csv_text(("id", "phase", "size", "instance", "solver", "run", *RunResult._fields[1:]), rows)


def read_steps(store: RunStore) -> Iterator[Step]:
    """The stored plan, set against the stored runs."""
    variants = {
        (one["label"], one["size"]): one["variant"] for one in store.get(OUTLINE, {}).get("lineup", ())
    }
    made: defaultdict[tuple[str, str, Size], list[tuple[RunKey, RunResult]]] = defaultdict(list)
    for _, key, result in store.index():
        if key.phase == TUNE or key.variant == variants.get((key.label, key.size)):
            made[key.phase, key.label, key.size].append((key, result))
    for plan in store.get(PLAN, []):
        phase, label, size, total = plan["phase"], plan["label"], plan["size"], plan["runs"]
        runs = made[phase, label, size]
        if phase == COMPARE:
            names = set(plan["instances"])
            runs = [run for run in runs if run[0].instance in names and run[0].number <= total // len(names)]
        elif finished := store.get(document_name("tuning", label, size)):
            total = finished["tuned"]["runs"]
        done, failed = min(len(runs), total), sum(result.error is not None for _, result in runs)
        seconds = plan.get("seconds") or _mean_seconds(runs or made[TUNE, label, size])
        yield Step(phase, label, size, done, failed, total, seconds and seconds * (total - done))


def _mean_seconds(runs: list[tuple[RunKey, RunResult]]) -> float | None:
    seconds = [result.cpu_seconds for _, result in runs if result.cpu_seconds is not None]
    return sum(seconds) / len(seconds) if seconds else None
