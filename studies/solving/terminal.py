"""A solution as a few lines for the terminal."""

import io
from collections.abc import Iterable, Sequence
from itertools import islice

from rich.console import Console
from rich.table import Table
from rich.text import Text

from studies.solving.plan import Plan, number_text
from studies.solving.solution import Solution, spread

_POINTS_SHOWN = 10
_JOBS_SHOWN = 20
_NAME_WIDTH = 30


def solution_text(solution: Solution) -> str:
    """A sample of the front, then the start of the chosen schedule."""
    chosen = solution.chosen
    return "\n".join(
        [
            f"{solution.instance.name}: {solution.summary}\n",
            _front_table(solution),
            f"Chosen, as {solution.pick}: "
            f"earliness {number_text(chosen.earliness)}, tardiness {number_text(chosen.tardiness)}\n",
            _schedule_table(chosen),
        ]
    )


def _front_table(solution: Solution) -> str:
    count = len(solution.points)
    shown = spread(count, _POINTS_SHOWN)
    rows = {solution.points[index]: (str(index + 1), "") for index in shown}
    number = "" if solution.chosen_index is None else str(solution.chosen_index + 1)
    rows[solution.chosen.earliness, solution.chosen.tardiness] = (number, "<- chosen")
    table = _table(
        ("Point", "Earliness", "Tardiness", ""),
        ((number, *map(number_text, point), mark) for point, (number, mark) in sorted(rows.items())),
    )
    return table + ("(a sample: --json and --out give every point)\n" if count > len(shown) else "")


def _schedule_table(plan: Plan) -> str:
    rows = [slot.texts() for slot in islice(plan.slots(), _JOBS_SHOWN)]
    times, unit = ("start", "completion", "due"), ""
    if plan.instance.start:
        unit = f" ({plan.instance.time_unit})"
        if all(
            row[field].endswith(":00") and not plan.instance.start.tzinfo for row in rows for field in times
        ):
            rows = [row | {field: row[field].removesuffix(":00") for field in times} for row in rows]
    table = _table(
        ("Job", "Start", "End", "Due", f"Early by{unit}", f"Late by{unit}"),
        ([row[field] for field in ("name", *times, "early_by", "late_by")] for row in rows),
    )
    hidden = plan.instance.size - _JOBS_SHOWN
    return table + (f"(and {hidden:,} more: --json and --out give every job)\n" if hidden > 0 else "")


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    table = Table(box=None)
    table.add_column(header[0], max_width=_NAME_WIDTH, no_wrap=True)
    for title in header[1:]:
        table.add_column(title, justify="right")
    for row in rows:
        table.add_row(*map(Text, row))
    # On a console as narrow as the terminal, Rich would cut digits off long numbers.
    buffer = io.StringIO()
    Console(file=buffer, width=1000, color_system=None, force_jupyter=False).print(table)
    return "".join(line.rstrip() + "\n" for line in buffer.getvalue().splitlines())
