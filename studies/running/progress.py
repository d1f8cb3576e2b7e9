"""Progress on standard error: a bar in a terminal, and a line now and then in a log."""

import time
from typing import Self

from rich import progress
from rich.console import Console

from studies.model.notices import duration, notify

FIRST_LINE_SECONDS = 10
LONGEST_SILENCE_SECONDS = 300


class Progress:
    """Counts runs up to `total`. The time left comes from `work`: the summed cost of the runs to be made.

    Without any `work`, the total is not known.
    """

    def __init__(self, title: str, *, done: int, total: int, work: float) -> None:
        self._title, self._done, self._total = title, done, total
        self._work, self._work_done = max(work, 0), 0.0
        self._first: tuple[float, float] | None = None
        self._started = time.monotonic()
        self._next_line = self._started + FIRST_LINE_SECONDS
        console = Console(stderr=True)
        self._bar = progress.Progress(
            progress.BarColumn(),
            progress.TextColumn("{task.description}", markup=False),
            console=console,
            transient=True,
            refresh_per_second=2,
            redirect_stdout=False,
        )
        self._is_live = console.is_interactive
        self._task = self._bar.add_task(self._describe(), total=total if work else None, completed=done)

    def __enter__(self) -> Self:
        if self._is_live:
            self._bar.start()
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if self._is_live:
            self._bar.stop()
        if error_type is None:
            notify(
                f"{self._title}: {self._done:,} runs, done in {duration(time.monotonic() - self._started)}"
            )
        elif not issubclass(error_type, Exception):
            notify(f"Stopped after {self._count()}. The same command goes on from here.")

    def advance(self, runs: int, work: float) -> None:
        """Count `runs` more, which together cost `work`."""
        now = time.monotonic()
        self._done += runs
        self._work_done += work
        if self._first is None and runs:
            self._first = (now, self._work_done)  # the pace is measured from here, after compilation
        if self._is_live:
            self._bar.update(self._task, completed=self._done, description=self._describe())
        elif now >= self._next_line:
            notify(self._describe())
            self._next_line = now + min(now - self._started, LONGEST_SILENCE_SECONDS)

    def _count(self) -> str:
        return f"{self._done:,} of {self._total:,} runs" if self._work else f"{self._done:,} runs"

    def _describe(self) -> str:
        text = f"{self._title}: {self._count()}"
        if self._first is None:
            return f"{text}, starting the solvers"
        since, work_then = self._first
        if self._work_done <= work_then or not self._work:
            return text
        pace = (time.monotonic() - since) / (self._work_done - work_then)
        return f"{text}, about {duration(pace * max(self._work - self._work_done, 0))} left"
