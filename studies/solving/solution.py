"""What `solve` and `decode` find."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from instances import Instance
from solvers import Result
from studies.solving.picking import Pick
from studies.solving.plan import Exact, Plan, number_text, time_text, unscale

JSON_FORMAT = 1


@dataclass(frozen=True)
class Solution:
    """A front and the schedule chosen from it, in the units of the input file.

    `settings` holds what shaped the result: the solver, seed and parameters, or the decoder.
    """

    instance: Instance
    result: Result
    settings: dict[str, Any]
    pick: Pick
    chosen: Plan

    @cached_property
    def points(self) -> list[tuple[Exact, Exact]]:
        """The earliness and tardiness of each point of the front, by rising earliness."""
        scale = self.instance.objective_scale
        return [(unscale(early, scale), unscale(late, scale)) for early, late in self.result.points.tolist()]

    @cached_property
    def chosen_index(self) -> int | None:
        """Which of `points` was chosen, or None for a schedule that a cap placed elsewhere."""
        chosen = (self.chosen.earliness, self.chosen.tardiness)
        return self.points.index(chosen) if chosen in self.points else None

    @property
    def summary(self) -> str:
        """The instance, the method and the size of the front, in a sentence."""
        if "decoder" in self.settings:
            method = f"one order, decoder {self.settings['decoder']}"
        else:
            method = (
                f"{self.settings['solver']}, seed {self.settings['seed']}, "
                f"{self.result.evaluations} evaluations in {self.result.cpu_seconds:.2f} CPU seconds"
            )
        jobs, points = _counted(self.instance.size, "job"), _counted(len(self.points), "point")
        return f"{jobs}, {points} on the front ({method})"

    def plan(self, index: int) -> Plan:
        """The schedule behind `points[index]`."""
        if index == self.chosen_index:
            return self.chosen
        return Plan(self.instance, self.result.schedule(index))

    def json_pieces(self) -> Iterator[str]:
        """The JSON document in pieces, since a front of long schedules is large. Its decimals are exact."""
        head = {
            "format": JSON_FORMAT,
            "instance": self.instance.name,
            **self.settings,
            "evaluations": self.result.evaluations,
            "cpu_seconds": round(self.result.cpu_seconds, 4),
            "job_names": self.instance.job_names,
            "chosen_by": str(self.pick),
        }
        if self.instance.time_unit:
            head["time_unit"] = self.instance.time_unit
        if self.instance.start:
            head["start"] = time_text(self.instance.start)
        yield json.dumps(head).removesuffix("}")
        yield f',\n "chosen": {_plan_json(self.chosen)},\n "front": ['
        for index in range(len(self.points)):
            yield (",\n  " if index else "\n  ") + _plan_json(self.plan(index))
        yield "]}\n"


def spread(count: int, most: int) -> list[int]:
    """At most `most` evenly spaced indices below `count`, the first and the last among them."""
    if count <= most:
        return list(range(count))
    return [step * (count - 1) // (most - 1) for step in range(most)]


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _plan_json(plan: Plan) -> str:
    dates = list(map(time_text, plan.completion_dates))
    dated = f', "completion_dates": {json.dumps(dates)}' if dates else ""
    # The json module can write a Decimal only by way of a float.
    return (
        f'{{"earliness": {number_text(plan.earliness)}, "tardiness": {number_text(plan.tardiness)}, '
        f'"order": {plan.order}, "completion": [{", ".join(map(number_text, plan.completion))}]{dated}}}'
    )
