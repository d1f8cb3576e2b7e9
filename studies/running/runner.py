"""The one way to get a run: from the store if it is there, and else from a worker."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, closing
from functools import cached_property

from studies.model.notices import notify
from studies.model.protocols import Target
from studies.model.runs import RunKey, RunRequest, RunResult, StoredRun, effort
from studies.running.backlog import Backlog
from studies.running.dispatcher import Dispatcher, Finished
from studies.running.progress import Progress
from studies.running.workers import Workers
from studies.storage.store import RunStore

Answer = Callable[[RunRequest, RunResult], Iterable[RunRequest]]
"""Takes a run's result, and returns the requests that follow from it."""


class Runner:
    """Answers requests for runs of `targets`. The workers start when the first run needs them."""

    def __init__(self, store: RunStore, workers: Workers, targets: Sequence[Target]) -> None:
        self._store, self._targets = store, targets
        self.workers = workers
        self._backlog = Backlog()
        self._started = ExitStack()
        self._said: set[tuple[str, str]] = set()

    @cached_property
    def dispatcher(self) -> Dispatcher:
        """What feeds the workers."""
        backend = self._started.enter_context(closing(self.workers.start(self._backlog.__len__)))
        return Dispatcher(backend, self._backlog, self._targets, notify, self.workers.return_seconds)

    def serve(
        self,
        title: str,
        requests: Iterable[RunRequest],
        answer: Answer | None = None,
        *,
        expected: tuple[int, float] | None = None,
        done: int = 0,
    ) -> None:
        """See to it that each of `requests`, and of those that `answer` adds, is stored.

        A result reaches `answer` only once it is in the store. For the progress bar, `expected` gives the
        number and the effort of all these runs, and `done` counts earlier ones.
        """
        requests = list(requests)
        total, work = expected or _measure(requests)
        found, saved = self._place(requests, answer)
        if not self._backlog:
            return
        with Progress(title, done=done + found, total=done + total, work=work - saved) as progress:
            while self.dispatcher.busy:
                finished = self._collect()
                follow_ups = [new for run in finished for new in answer(*run)] if answer else []
                found, saved = self._place(follow_ups, answer)
                made, spent = _measure([request for request, _ in finished])
                progress.advance(made + found, spent + saved)

    def close(self) -> None:
        """Let the workers go."""
        self._started.close()

    def _place(self, requests: Iterable[RunRequest], answer: Answer | None) -> tuple[int, float]:
        """Queue what the store lacks, and answer the rest. Returns the number and effort of those."""
        waiting, found, saved, queued = deque(requests), 0, 0.0, set[RunKey]()
        while waiting:
            request = waiting.popleft()
            result = self._store.result(request.key, fronts=answer is not None)
            if result is not None or request.key in queued:
                found, saved = found + 1, saved + effort(request.budget, request.key.size)
            if result is not None:
                self._backlog.tie(request.block, result.processor)
                waiting.extend(answer(request, result) if answer else ())
            elif request.key not in queued:
                queued.add(request.key)
                self._backlog.add([request])
        return found, saved

    def _collect(self) -> list[Finished]:
        finished = self.dispatcher.collect()
        self._store.add(
            StoredRun(request.key, request.target.built_in, request.parameters, request.seed, result)
            for request, result in finished
        )
        for request, result in finished:
            key = request.key
            # Show a solver's first failure in each phase at once: the report may be hours away.
            if result.error is not None and (key.phase, key.label) not in self._said:
                self._said.add((key.phase, key.label))
                notify(f"A run of {key.label} on {key.instance} failed: {result.error}")
            if result.notice and (result.notice, key.label) not in self._said:
                self._said.add((result.notice, key.label))
                notify(f"The solver {key.label} {result.notice}")
        return finished


def _measure(requests: Sequence[RunRequest]) -> tuple[int, float]:
    return len(requests), sum(effort(request.budget, request.key.size) for request in requests)
