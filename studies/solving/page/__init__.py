"""The self-contained page on which each point of a front shows its Gantt chart.

Neighbours on a front have nearly the same schedule. So the page holds each schedule as changes to the one
before it: triples of a job, the job that now follows it, and the idle time before that one. The number N
stands for the start and for the end of the schedule.
"""

from collections.abc import Iterator
from datetime import UTC
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances import Instance
from instances.durations import SECONDS
from studies.solving.plan import Plan, number_text
from studies.solving.solution import Solution, spread

PAGE_MARK = '<meta name="generator" content="paretune solve">'
# About 3 MB of changes. A front that needs more is thinned evenly.
MAX_CHANGES = 300_000
_MAX_POINTS = 5_000
_MAX_PLACEMENTS = 10_000_000


def page_html(solution: Solution) -> str:
    """The page, which needs no network and no other file."""
    from jinja2 import Environment, PackageLoader

    environment = Environment(loader=PackageLoader(__name__, "."), autoescape=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    instance = solution.instance
    points = _points(solution)
    data = {
        "names": instance.job_names,
        "processing": instance.processing.tolist(),
        "release": instance.release.tolist(),
        "due": instance.due.tolist(),
        "timeScale": instance.time_scale,
        "timeUnit": instance.time_unit,
        "calendar": _calendar(instance),
        "total": len(solution.points),
        "points": points,
    }
    shown = sum(point["number"] is not None for point in points)
    return environment.get_template("page.html").render(
        solution=solution, data=data, shown=shown, mark=PAGE_MARK
    )


def _calendar(instance: Instance) -> dict[str, Any] | None:
    """Time 0 and the unit in seconds. The page reckons in UTC, so the reader's own zone plays no part."""
    if instance.start is None:
        return None
    return {
        "start": instance.start.replace(tzinfo=UTC).timestamp(),
        "unit": float(SECONDS[instance.time_unit]),
        "zone": instance.start.tzname() or "",
    }


def _points(solution: Solution) -> list[dict[str, Any]]:
    """As many points as fit the page. The two ends and the chosen schedule are always among them."""
    most = min(len(solution.points), _MAX_POINTS, _MAX_PLACEMENTS // solution.instance.size)
    while True:
        indices = spread(len(solution.points), max(most, 2))
        points, changes = [], 0
        for point in _encode(solution, indices):
            points.append(point)
            changes += len(point["changes"]) // 3
            if changes > MAX_CHANGES and most > 2:
                most = min(len(points), most * 3 // 4)
                break
        else:
            return points


def _encode(solution: Solution, indices: list[int]) -> Iterator[dict[str, Any]]:
    chosen = solution.chosen
    entries: dict[Any, int | None] = {solution.points[index]: index for index in indices}
    entries[chosen.earliness, chosen.tardiness] = solution.chosen_index
    before = np.full((solution.instance.size + 1, 2), -1)
    for _, index in sorted(entries.items()):
        plan = chosen if index is None else solution.plan(index)
        links = _links(plan)
        changed = np.flatnonzero((links != before).any(axis=1))
        yield {
            "number": None if index is None else index + 1,
            "chosen": plan is chosen,
            "earliness": number_text(plan.earliness),
            "tardiness": number_text(plan.tardiness),
            "subdivision": plan.subdivision,
            "changes": np.column_stack([changed, links[changed]]).ravel().tolist(),
        }
        before = links


def _links(plan: Plan) -> NDArray[np.int64]:
    """For each job, and for the start: the next job and the idle time before it."""
    size, order = plan.instance.size, plan.schedule.order
    idle = np.diff(plan.schedule.completion, prepend=0) - plan.instance.processing[order] * plan.subdivision
    links = np.empty((size + 1, 2), dtype=np.int64)
    links[np.append(size, order)] = np.column_stack([np.append(order, size), np.append(idle, 0)])
    return links
