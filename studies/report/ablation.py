"""An ablation as a table: each change on the way from the default, and what it gained."""

import math
from collections.abc import Mapping
from itertools import pairwise

from solvers.space import Value
from studies.analysis.ablation import ablation_steps
from studies.analysis.records import AblationPath, ReportData
from studies.analysis.scores import primary_of
from studies.model.indicators import INDICATOR_NAMES
from studies.report.comparison_tables import verdict_mark
from studies.report.table import Cell, Table, p_value_cell
from studies.report.terminal import table_lines
from studies.report.wording import size_name


def ablation_table(ablation: AblationPath, data: ReportData) -> Table:
    """A row for the default, and one for each change, tested against the row before."""
    changes = ["the default", *(_change(before, after) for before, after in pairwise(ablation.path))]
    rows: list[list[Cell]] = []
    for number, (change, step) in enumerate(zip(changes, ablation_steps(ablation, data), strict=True)):
        share = None if step.share is None else round(step.share, 2) + 0.0
        test = [verdict_mark(step.pair), p_value_cell(step.pair.p_value)] if step.pair else [None, None]
        rows.append([number, change, step.mean, share, step.success, *test])
    measure = INDICATOR_NAMES[primary_of(data)] if data.objectives else "cost"
    caption = (
        f"{ablation.solver}, {size_name(ablation.size, data)}: from the default to the frozen "
        f"configuration. Each row has the mean {measure} after "
        "its change, the change's share of the whole gain, and its verdict against the row before."
    )
    header = ["Step", "Change", "Mean", "Share of gain", "Success", "Verdict", "p-value"]
    return Table(f"ablation-{ablation.solver}-{ablation.size}", caption, header, rows)


def ablation_text(table: Table) -> str:
    """The same for a terminal."""
    return "\n".join([table.caption, *table_lines(table, math.inf)])


def _change(before: Mapping[str, Value], after: Mapping[str, Value]) -> str:
    return ", ".join(
        f"{name} from {before[name]} to {value}" if name in before else f"with {name} = {value}"
        for name, value in after.items()
        if name not in before or before[name] != value
    )
