"""A schedule in the user's own units, with no rounding."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from instances import Instance
from solvers import Schedule

Exact = int | Decimal


def unscale(value: int, scale: int) -> Exact:
    """`value / scale` for a power of ten: an int if it is whole, else a Decimal with no trailing zero."""
    whole, rest = divmod(value, scale)
    if not rest:
        return whole
    return Decimal(f"{whole}.{rest:0{len(str(scale)) - 1}}".rstrip("0"))


def number_text(value: Exact) -> str:
    """All the digits of a number, never with an exponent."""
    return str(value) if isinstance(value, int) else f"{value:f}"


class Slot(NamedTuple):
    """One job of a plan. `job` counts from 1 in the input file; `early_by` and `late_by` are times."""

    position: int
    job: int
    name: str
    start: Exact
    completion: Exact
    release: Exact
    due: Exact
    idle_before: Exact
    early_by: Exact
    late_by: Exact
    earliness: Exact
    tardiness: Exact

    def texts(self) -> dict[str, str]:
        """Each field as text."""
        return {
            field: value if isinstance(value, str) else number_text(value)
            for field, value in self._asdict().items()
        }


@dataclass(frozen=True)
class Plan:
    """A schedule whose properties are in the units of the input file.

    `schedule` counts in the instance's integer units, each cut into `subdivision` parts. That is 1 except
    for a schedule between two corners.
    """

    instance: Instance
    schedule: Schedule
    subdivision: int = 1

    @property
    def earliness(self) -> Exact:
        """The total weighted earliness."""
        return self._cost(int(self.schedule.earliness))

    @property
    def tardiness(self) -> Exact:
        """The total weighted tardiness."""
        return self._cost(int(self.schedule.tardiness))

    @property
    def order(self) -> list[int]:
        """The jobs in turn, as positions in the input file counted from 1."""
        return (self.schedule.order + 1).tolist()

    @property
    def completion(self) -> list[Exact]:
        """When each job of `order` ends."""
        ends = self.schedule.completion.tolist()
        return ends if self.instance.time_scale == self.subdivision == 1 else list(map(self._time, ends))

    def slots(self) -> Iterator[Slot]:
        """The jobs in turn, each with its times and its share of the objectives."""
        instance, free = self.instance, 0
        for position, (job, end) in enumerate(
            zip(self.order, self.schedule.completion.tolist(), strict=True), 1
        ):
            processing, release, due = (
                int(column[job - 1]) * self.subdivision
                for column in (instance.processing, instance.release, instance.due)
            )
            start, early, late = end - processing, max(0, due - end), max(0, end - due)
            yield Slot(
                position=position,
                job=job,
                name=instance.job_names[job - 1] if instance.job_names else str(job),
                start=self._time(start),
                completion=self._time(end),
                release=self._time(release),
                due=self._time(due),
                idle_before=self._time(start - free),
                early_by=self._time(early),
                late_by=self._time(late),
                earliness=self._cost(early * int(instance.alpha[job - 1])),
                tardiness=self._cost(late * int(instance.beta[job - 1])),
            )
            free = end

    def _time(self, value: int) -> Exact:
        return unscale(value, self.instance.time_scale * self.subdivision)

    def _cost(self, value: int) -> Exact:
        return unscale(value, self.instance.objective_scale * self.subdivision)
