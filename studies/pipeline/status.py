"""How far a study is."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from studies.model.documents import (
    MANIFEST,
    PLAN,
    Manifest,
    PlanStep,
    ablation_document,
    run_off_document,
    tuning_document,
)
from studies.model.notices import duration
from studies.model.runs import (
    ABLATE,
    COMPARE,
    RUN_OFF,
    TEST,
    TRANSFER,
    TUNE,
    RunKey,
    RunResult,
    Size,
    spread_runs,
)
from studies.report.text import aligned, csv_text
from studies.storage.folder import read_folder
from studies.storage.locks import is_running
from studies.storage.store import RunStore

Made = list[tuple[RunKey, RunResult]]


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
        lines = aligned(rows)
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
    """Every run that is stored in `folder` as CSV, with the id that `replay_run` takes."""
    with read_folder(Path(folder)) as store:
        rows = [
            (number, key.phase, key.size, key.instance, key.label, key.number, *result[1:-1], key.repeat)
            for number, key, result in store.index()
        ]
    return csv_text(
        ("id", "phase", "size", "instance", "solver", "run", *RunResult._fields[1:-1], "repeat"), rows
    )


def read_steps(store: RunStore) -> Iterator[Step]:
    """The stored plan, set against the stored runs."""
    made: defaultdict[tuple[str, str, Size], Made] = defaultdict(list)
    for _, key, result in store.index():
        made[key.phase, key.label, key.size].append((key, result))
    manifest = store.get(MANIFEST)
    for plan in store.get(PLAN) or ():
        runs = made[plan.phase, plan.label, plan.size]
        if plan.phase == TUNE:
            runs = [run for run in runs if run[0].repeat <= plan.repeats]
        elif plan.phase in (COMPARE, TRANSFER, TEST):
            wanted = _wanted(manifest, plan) if manifest else set()
            runs = [run for run in runs if run[0] in wanted]
        total = _total(store, plan, runs)
        done, failed = min(len(runs), total), sum(result.error is not None for _, result in runs)
        seconds = plan.seconds or _mean_seconds(runs or made[TUNE, plan.label, plan.size])
        yield Step(
            plan.phase, plan.label, plan.size, done, failed, total, seconds and seconds * (total - done)
        )


def _wanted(manifest: Manifest, plan: PlanStep) -> set[RunKey]:
    """The keys of the runs on test instances, as far as their parameters are known yet."""
    if manifest.comparison is None:
        return set(manifest.tests)
    is_transfer = plan.phase == TRANSFER
    entries = [
        entry
        for entry in manifest.comparison.entries
        if (entry.label, entry.size, entry.tuned_at is not None) == (plan.label, plan.size, is_transfer)
    ]
    runs = plan.runs // max(len(plan.instances) * len(entries), 1)
    numbers = kept = list(range(1, runs + 1))
    if plan.repeats != manifest.comparison.repeats:  # Runs that go to another tuning are yet to be made.
        old, new = (spread_runs(runs, repeats) for repeats in (manifest.comparison.repeats, plan.repeats))
        kept = [number for number in numbers if old[number - 1] == new[number - 1]]
    return {
        entry.key(name, number, runs)
        for entry in entries
        for name in plan.instances
        for number in (kept if entry.is_tuned else numbers)
    }


def _total(store: RunStore, plan: PlanStep, made: Made) -> int:
    """The runs that were planned, or those that it took once a race is over."""
    label, size = plan.label, plan.size
    if plan.phase == TUNE:
        records = (store.get(tuning_document(label, size, repeat + 1)) for repeat in range(plan.repeats))
        budget, planned = plan.max_time or plan.runs, plan.runs
        if plan.max_time:  # an estimate
            planned = max(int(plan.max_time / (_mean_seconds(made) or plan.max_time)), len(made) + 1)
        return sum(record.tuned.runs if record and record.budget >= budget else planned for record in records)
    if plan.phase == RUN_OFF and (run_off := store.get(run_off_document(label, size, plan.repeats))):
        tunings = [step for step in store.get(PLAN) or () if (step.phase, step.label) == (TUNE, label)]
        if all(run_off.budget >= step.runs for step in tunings):
            return run_off.runs
    if plan.phase == ABLATE and store.get(ablation_document(label, size)) is not None:
        return len(made)
    if plan.phase == TRANSFER and (manifest := store.get(MANIFEST)) and manifest.comparison:
        keys = _wanted(manifest, plan)  # Two sizes may have been given the same parameters.
        return len(keys) if keys and plan.repeats == manifest.comparison.repeats else plan.runs
    return plan.runs * (plan.repeats if plan.phase == RUN_OFF else 1)


def _mean_seconds(runs: Made) -> float | None:
    seconds = [result.cpu_seconds for _, result in runs if result.cpu_seconds is not None]
    return sum(seconds) / len(seconds) if seconds else None
