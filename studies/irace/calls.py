"""Making a scenario's runs in parallel, and keeping each so that none is made twice."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np

from studies.configs import fingerprint
from studies.external.process import RunFailed
from studies.irace.runner import Call, TargetRunner
from studies.running.machine import this_machine
from studies.running.progress import Progress
from studies.storage.fronts import Fronts, pack, unpack
from studies.storage.records import VARIANT_LENGTH, RunKey, RunResult, StoredRun
from studies.storage.store import RunStore
from tuner import Outcome

LABEL = "target"
SIZE = "all"
REJECTED = "the runner rejected the configuration with an infinite cost"

Numbered = Sequence[tuple[int, Call]]


@dataclass(frozen=True)
class Phase:
    """A series of up to `total` calls. The store keeps them under `name`."""

    title: str
    name: str
    total: int


@dataclass(frozen=True)
class Caller:
    """Calls the runner, `workers` at a time. Threads will do, since they only wait for processes."""

    runner: TargetRunner
    store: RunStore
    workers: int

    def serve(self, phase: Phase, ask: Callable[[], Numbered], tell: Callable[[int, Outcome], None]) -> None:
        """Answer each call that `ask` hands out, from the store if it is there, until there are no more."""
        stored = {run.key: run for run in self.store.runs(phase.name, LABEL, SIZE)}
        running: set[Future[StoredRun]] = set()
        cancel, pool = threading.Event(), ThreadPoolExecutor(self.workers)

        def start_all() -> bool:
            while calls := ask():
                for number, call in calls:
                    if (key := _key(phase, number, call)) in stored:
                        tell(number, _outcome(stored[key]))
                    else:
                        running.add(pool.submit(self._make, key, call, cancel))
            return bool(running)

        done = min(len(stored), phase.total)
        try:
            with Progress(phase.title, done=done, total=phase.total, work=phase.total - done) as progress:
                while start_all():
                    finished = wait(running, return_when=FIRST_COMPLETED).done
                    running.difference_update(finished)
                    runs = [future.result() for future in finished]
                    self.store.add(runs)
                    progress.advance(len(runs), len(runs))
                    for run in runs:
                        tell(run.key.number, _outcome(run))
        finally:
            cancel.set()
            pool.shutdown(cancel_futures=True)

    def _make(self, key: RunKey, call: Call, cancel: threading.Event) -> StoredRun:
        started = time.monotonic()
        try:
            cost, seconds = self.runner.run(call, cancel)
        except RunFailed as error:
            result = RunResult(error=f"the runner {error}")
        else:
            packed = pack(Fronts(np.array([[cost]])))
            result = RunResult(error=REJECTED) if math.isinf(cost) else RunResult(packed, cpu_seconds=seconds)
        host, processor = this_machine()
        result = result._replace(wall_seconds=time.monotonic() - started, host=host, processor=processor)
        return StoredRun(key, "", call.parameters, call.seed, result)


def _key(phase: Phase, number: int, call: Call) -> RunKey:
    variant = fingerprint([call.parameters, call.seed, call.instance.digest])[:VARIANT_LENGTH]
    return RunKey(phase.name, LABEL, SIZE, variant, call.instance.name, number)


def _outcome(run: StoredRun) -> Outcome:
    if run.result.fronts is None:
        return Outcome(None, run.result.error, rejected=run.result.error == REJECTED)
    return Outcome(float(unpack(run.result.fronts).points[0, 0]))
