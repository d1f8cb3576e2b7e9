"""Keeps workers fed with runs, and makes a run again when its worker dies."""

import itertools
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from studies.model.errors import StudyError
from studies.model.protocols import Target
from studies.model.runs import CRASH, MACHINE, RunKey, RunRequest, RunResult
from studies.running.backend import Backend, Event, Joined, Left, Replied
from studies.running.backlog import Backlog
from studies.running.execution import Death, execute, prepare
from studies.running.machine import Machine

ATTEMPTS = 3
RETIREMENTS = 20
"""A run that outlasts so many workers is longer than their lives, and would be started for ever."""
RUNS_PER_THREAD = 2
"""One run going and one waiting, so that no worker idles while the coordinator stores or thinks."""
SHORT_RUN_SECONDS = 5
"""Once a run has taken longer, none waits behind another: it could be stuck there while a worker idles."""
PATIENCE_SECONDS = 3

Finished = tuple[RunRequest, RunResult]


@dataclass
class _Worker:
    host: str
    threads: int
    preparing: bool = False
    machine: Machine | None = None
    runs: dict[int, RunRequest] = field(default_factory=dict)


class Dispatcher:
    """Add requests to `backlog`, and call `collect` while it is `busy`.

    Runs that are reserved for a model of processor wait `return_seconds` for a worker of that model.
    """

    def __init__(
        self,
        backend: Backend,
        backlog: Backlog,
        targets: Sequence[Target],
        notify: Callable[[str], None],
        return_seconds: float = 0,
    ) -> None:
        self.backlog = backlog
        self._return_seconds = return_seconds
        self._missed_since: dict[str, float] = {}
        self._retirements: Counter[RunKey] = Counter()
        self._backend, self._targets, self._notify = backend, targets, notify
        self._longest_run: float | None = None
        self._workers: dict[str, _Worker] = {}
        self._tickets = itertools.count()
        self._compiled_hosts: set[str] = set()
        self._deaths: Counter[RunKey] = Counter()
        self._deaths_at_start = 0
        self._refusal: str | None = None
        self._deserted_since: float | None = None

    @property
    def busy(self) -> bool:
        """Whether any run is waiting or going."""
        return bool(self.backlog) or any(worker.runs for worker in self._workers.values())

    @property
    def ready_threads(self) -> int:
        """How many runs can be made at once, by the workers that have loaded the solvers."""
        return sum(worker.threads for worker in self._workers.values() if worker.machine)

    def collect(self) -> list[Finished]:
        """Hand out runs, wait a moment, and return those that ended."""
        self._feed()
        finished = [run for event in self._backend.poll() for run in self._handle(event)]
        self._prepare_newcomers()
        self._feed()
        self._mind_desertion()
        return finished

    def _handle(self, event: Event) -> list[Finished]:
        if isinstance(event, Joined):
            self._workers[event.worker] = _Worker(event.host, event.threads)
        elif isinstance(event, Left):
            return self._bury(*event)
        elif not isinstance(event, Replied):
            self._refuse(event.worker, event.cause)
        elif self._workers[event.worker].preparing:
            self._admit(event.worker, event.value)
        else:
            return self._settle(self._workers[event.worker].runs.pop(event.ticket), event.value)
        return []

    def _prepare_newcomers(self) -> None:
        """One worker of each host compiles; the others wait, and then load what it cached."""
        compiling = {worker.host for worker in self._workers.values() if worker.preparing}
        for name, worker in self._workers.items():
            its_turn = worker.host in self._compiled_hosts or worker.host not in compiling
            if worker.machine is None and not worker.preparing and its_turn:
                worker.preparing = True
                compiling.add(worker.host)
                self._backend.send(name, next(self._tickets), partial(prepare, self._targets))

    def _admit(self, name: str, answer: Machine | str) -> None:
        if isinstance(answer, str):
            self._refuse(name, f"it cannot load the solvers: {answer}")
            return
        worker = self._workers[name]
        worker.preparing, worker.machine = False, answer
        self._compiled_hosts.add(worker.host)
        self._missed_since.pop(answer.processor, None)
        self._deaths_at_start = 0

    def _refuse(self, name: str, cause: str) -> None:
        self._workers.pop(name, None)
        self._refusal, self._deserted_since = f"{name}: {cause}", None
        self._notify(f"Refused {self._refusal}")

    def _bury(self, name: str, cause: str, crashed: bool, retired: bool) -> list[Finished]:
        worker = self._workers.pop(name, None)
        if worker is None:
            return []
        if not retired:
            self._notify(f"Lost {name} ({cause}).")
        if worker.machine is None:
            self._deaths_at_start += worker.preparing and not retired
            if self._deaths_at_start >= ATTEMPTS and not self.ready_threads:
                raise StudyError(f"workers keep dying while they load the solvers ({cause})")
            return []
        requests = list(worker.runs.values())
        for request in reversed(requests[worker.threads :]):  # these had not begun, and bear no blame
            self.backlog.put_back(request)
        begun, machine = requests[: worker.threads], worker.machine._asdict()
        if retired:
            return [run for request in begun for run in self._hand_on(request, worker.machine)]
        death = Death(error=f"its worker died ({cause})", failure=CRASH if crashed else MACHINE, **machine)
        return [run for request in begun for run in self._settle(request, death)]

    def _hand_on(self, request: RunRequest, machine: Machine) -> list[Finished]:
        """A run whose worker retired has used up none of its attempts."""
        key = request.key
        self._retirements[key] += 1
        account = f"outlasted {self._retirements[key]} workers. Is their time limit shorter than a run?"
        if self._retirements[key] == RETIREMENTS:
            return self._settle(
                request, RunResult(error=f"it {account}", failure=MACHINE, **machine._asdict())
            )
        if self._retirements[key] == RETIREMENTS // 4:
            self._notify(f"A run of {key.label} on {key.instance} has {account}")
        self.backlog.put_back(request)
        return []

    def _settle(self, request: RunRequest, result: RunResult) -> list[Finished]:
        """The run with its result, or nothing if it is to be made again."""
        if isinstance(result, Death):
            self._deaths[request.key] += 1
            if self._deaths[request.key] < ATTEMPTS:
                self.backlog.put_back(request)
                return []
            result = result._replace(error=f"in {ATTEMPTS} attempts, {result.error}")
        self.backlog.release(request)
        self._longest_run = max(self._longest_run or 0, result.wall_seconds or 0)
        return [(request, result)]

    def _feed(self) -> None:
        """Idle threads first; only then a run in waiting for the busy ones."""
        ready = {name: worker.machine.processor for name, worker in self._workers.items() if worker.machine}
        is_gone = partial(self._is_gone, set(ready.values()), len(ready) < len(self._workers))
        are_short = self._longest_run is not None and self._longest_run < SHORT_RUN_SECONDS
        depths = range(1, RUNS_PER_THREAD + 1 if are_short else 2)
        for depth, (name, processor) in itertools.product(depths, ready.items()):
            worker = self._workers[name]
            while len(worker.runs) < depth * worker.threads:
                request = self.backlog.take(processor, is_gone)
                if request is None:
                    break
                ticket = next(self._tickets)
                worker.runs[ticket] = request
                self._backend.send(name, ticket, partial(execute, request))

    def _is_gone(self, present: set[str], is_any_arriving: bool, model: str) -> bool:
        if model in present:
            return False
        missed = time.monotonic() - self._missed_since.setdefault(model, time.monotonic())
        return missed >= self._return_seconds and not is_any_arriving

    def _mind_desertion(self) -> None:
        """Without workers, wait for some, unless those that came were refused."""
        if self._workers:
            self._deserted_since, self._refusal = None, None
        elif self._deserted_since is None:
            self._deserted_since = time.monotonic()
        elif time.monotonic() - self._deserted_since > PATIENCE_SECONDS:
            if self._refusal:
                raise StudyError(f"no worker can be used. {self._refusal}")
            self._notify("Waiting for workers.")
            self._deserted_since = time.monotonic() + 100 * PATIENCE_SECONDS
