"""Who makes the runs."""

from collections.abc import Callable
from dataclasses import dataclass

from studies.model.errors import InputError
from studies.model.notices import notify
from studies.running.backend import Backend
from studies.running.cluster import DaskCluster
from studies.running.local import LocalPool
from studies.running.machine import usable_cores
from studies.running.parcels import WithParcels

RETURN_SECONDS = 30


@dataclass(frozen=True)
class Workers:
    """A `count` of local processes (by default one per core), or the workers of a Dask `scheduler`.

    Unless `single_threaded` is off, local workers keep numerical libraries to one thread.
    """

    count: int | None = None
    scheduler: str | None = None
    single_threaded: bool = True

    def __post_init__(self) -> None:
        if self.count is not None and self.scheduler is not None:
            raise InputError("give --workers or --scheduler, not both")
        if self.count is not None and self.count < 1:
            raise InputError(f"--workers must be at least 1, not {self.count}")

    @property
    def size(self) -> int | None:
        """The number of local workers, or None on a cluster."""
        return None if self.scheduler is not None else self.count or usable_cores()

    @property
    def return_seconds(self) -> float:
        """How long paired runs wait for their model of processor. On a cluster, its workers may come back."""
        return 0 if self.scheduler is None else RETURN_SECONDS

    def start(self, demand: Callable[[], int]) -> Backend:
        """Start the workers, or connect to them. `demand` counts the runs that wait for one."""
        if self.size is None:
            return WithParcels(DaskCluster(str(self.scheduler), demand))
        if self.size > usable_cores():
            notify(f"{self.size} workers will share {usable_cores()} cores, and may slow each other down.")
        return WithParcels(LocalPool(self.size, single_threaded=self.single_threaded))
