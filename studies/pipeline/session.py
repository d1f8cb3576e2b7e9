"""One command's hold on a study: its folder, its instances and its workers."""

from collections.abc import Collection, Hashable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from solvers.space import Value
from studies.configs import CONFIGS_FILE
from studies.definition.entrants import Entrant
from studies.definition.sources import Member, load_pools
from studies.definition.splits import Split, draw_split
from studies.definition.study import Study
from studies.errors import InputError
from studies.pipeline.admission import admit
from studies.report.data import Size
from studies.running.backend import Backend
from studies.running.cluster import DaskCluster
from studies.running.dispatcher import Dispatcher, Finished
from studies.running.local import LocalPool
from studies.running.machine import usable_cores
from studies.running.progress import notify
from studies.running.requests import RunRequest
from studies.storage.folder import write_folder
from studies.storage.records import COMPARE, TUNE, RunKey, StoredRun
from studies.storage.store import RunStore

CHECKPOINTS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)


@dataclass(frozen=True)
class Crew:
    """Who makes the runs: local `workers` (by default one per core), or those of a Dask `scheduler`."""

    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.workers is not None and self.scheduler is not None:
            raise InputError("give --workers or --scheduler, not both")
        if self.workers is not None and self.workers < 1:
            raise InputError(f"--workers must be at least 1, not {self.workers}")

    @property
    def size(self) -> int | None:
        """The number of local workers, or None on a cluster."""
        return None if self.scheduler is not None else self.workers or usable_cores()

    def hire(self) -> Backend:
        """Start the workers, or connect to them."""
        if self.size is None:
            return DaskCluster(str(self.scheduler))
        if self.size > usable_cores():
            notify(f"{self.size} workers will share {usable_cores()} cores, and slow each other down.")
        return LocalPool(self.size)


@dataclass
class Session:
    """An open study. Its workers start when the first run needs them."""

    study: Study
    phases: Collection[str]
    folder: Path
    store: RunStore
    splits: Mapping[Size, Split]
    crew: Crew
    hired: ExitStack = field(default_factory=ExitStack)
    _failing: set[tuple[str, str]] = field(default_factory=set)

    @cached_property
    def dispatcher(self) -> Dispatcher:
        """The queue of runs."""
        needed = (entrant for entrant in self.study.entrants if entrant.is_tuned or COMPARE in self.phases)
        backend = self.hired.enter_context(closing(self.crew.hire()))
        return Dispatcher(backend, [entrant.solver for entrant in needed], notify)

    def request(
        self, key: RunKey, entrant: Entrant, member: Member, parameters: dict[str, Value], seed: int
    ) -> RunRequest:
        """The run that `key` stands for."""
        comparing = key.phase == COMPARE
        return RunRequest(
            key,
            entrant.solver,
            member.instance,
            parameters,
            seed,
            self.study.budget(key.size),
            maximise=self.study.maximise,
            checkpoints=CHECKPOINTS if comparing else (),
            segments=comparing and self.study.settings.compare.segments,
            block=self.block(key, seed),
        )

    def block(self, key: RunKey, seed: int) -> Hashable:
        """What paired runs share. Hardware makes no difference to runs that count evaluations."""
        return None if self.study.settings.budget.evaluations else (key.size, key.instance, seed)

    def cost(self, size: Size) -> float:
        """How long a run at this size takes, relative to other sizes."""
        return self.study.budget(size).seconds or (size if isinstance(size, int) else 1)

    def collect(self) -> list[Finished]:
        """The runs that have just ended, once they are safely stored."""
        finished = self.dispatcher.collect()
        self.store.add(
            StoredRun(request.key, request.built_in or "", request.parameters, request.seed, result)
            for request, result in finished
        )
        for request, result in finished:
            if result.error is not None:
                self._mention_failure(request.key, result.error)
        return finished

    def _mention_failure(self, key: RunKey, error: str) -> None:
        """Show a solver's first failure in each phase at once: the report may be hours away."""
        if (key.phase, key.label) not in self._failing:
            self._failing.add((key.phase, key.label))
            notify(f"A run of {key.label} on {key.instance} failed: {error}")

    def dismiss(self) -> None:
        """Let the workers go."""
        self.hired.close()


@contextmanager
def open_session(study: Study, folder: Path, phases: Collection[str], crew: Crew) -> Iterator[Session]:
    """Check all input before the folder is so much as created, then lock it."""
    if TUNE in phases and not study.settings.instances.train and any(e.is_tuned for e in study.entrants):
        raise InputError(f"{study.source}: instances.train: tuning needs at least 1 instance per size")
    pools = load_pools(study)
    for size, pool in pools.items():
        draw_split(study, size, pool)
    with write_folder(folder, expected=() if TUNE in phases else (CONFIGS_FILE,)) as store:
        session = Session(study, phases, folder, store, admit(study, pools, phases, store, folder), crew)
        with session.hired:
            yield session
