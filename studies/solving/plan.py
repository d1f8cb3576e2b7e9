"""A schedule in the user's own units, with no rounding."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from instances import Instance
from instances.durations import SECONDS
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


def time_text(value: Exact | datetime) -> str:
    """A number in full, or a date as 2026-03-02 06:00:00."""
    return value.isoformat(" ") if isinstance(value, datetime) else number_text(value)


class Slot(NamedTuple):
    """One job of a plan. `job` counts from 1 in the input file; `early_by` and `late_by` are times.

    `start`, `completion`, `release` and `due` are dates if the instance has a `start`.
    """

    position: int
    job: int
    name: str
    start: Exact | datetime
    completion: Exact | datetime
    release: Exact | datetime
    due: Exact | datetime
    idle_before: Exact
    early_by: Exact
    late_by: Exact
    earliness: Exact
    tardiness: Exact

    def texts(self) -> dict[str, str]:
        """Each field as text."""
        return {
            field: value if isinstance(value, str) else time_text(value)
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

    @property
    def completion_dates(self) -> list[datetime]:
        """The same as dates, to the nearest second. It is empty unless the instance has a `start`."""
        start = self.instance.start
        return [self._date(start, end) for end in self.schedule.completion.tolist()] if start else []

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
                start=self._moment(start),
                completion=self._moment(end),
                release=self._moment(release),
                due=self._moment(due),
                idle_before=self._time(start - free),
                early_by=self._time(early),
                late_by=self._time(late),
                earliness=self._cost(early * int(instance.alpha[job - 1])),
                tardiness=self._cost(late * int(instance.beta[job - 1])),
            )
            free = end

    def _moment(self, value: int) -> Exact | datetime:
        return self._date(self.instance.start, value) if self.instance.start else self._time(value)

    def _date(self, start: datetime, value: int) -> datetime:
        unit = SECONDS[self.instance.time_unit]
        parts = self.instance.time_scale * self.subdivision * unit.denominator
        return start + timedelta(seconds=(2 * value * unit.numerator + parts) // (2 * parts))

    def _time(self, value: int) -> Exact:
        return unscale(value, self.instance.time_scale * self.subdivision)

    def _cost(self, value: int) -> Exact:
        return unscale(value, self.instance.objective_scale * self.subdivision)
