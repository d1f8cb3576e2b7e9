"""An ablation as a table: each change on the way from the default, and what it gained."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from indicators.comparison import compare_steps
from solvers.space import Value
from studies.analysis.records import AblationPath, ReportData
from studies.analysis.scores import primary_of, score_instance, sign_of
from studies.model.grouping import group_by
from studies.model.indicators import INDICATOR_NAMES
from studies.model.runs import MACHINE
from studies.report.comparison_tables import SYMBOLS, verdict_mark
from studies.report.table import Cell, Mark, Table, cell_text, p_value_cell
from studies.report.text import aligned
from studies.report.wording import size_name


def ablation_table(ablation: AblationPath, data: ReportData) -> Table:
    """A row for the default, and one for each change, tested against the row before."""
    values = _values(ablation, data)
    worked = np.isfinite(values)
    shared = worked.all(axis=0)
    means: list[Any] = values[:, shared].mean(axis=1).tolist() if shared.any() else [None] * len(values)
    pairs = compare_steps(values, significance=data.significance) if values.size else []
    success = worked.mean(axis=1).tolist() if values.size else means
    shown = [mean and sign_of(data) * mean for mean in means]
    rows: list[list[Cell]] = [[0, "the default", shown[0], None, success[0], None, None]]
    for step, (before, after) in enumerate(pairwise(ablation.path), start=1):
        gain = shared.any() and means[0] - means[-1]
        share = round((means[step - 1] - means[step]) / gain, 2) + 0.0 if gain > 0 else None
        test = (
            [verdict_mark(pairs[step - 1]), p_value_cell(pairs[step - 1].p_value)] if pairs else [None, None]
        )
        rows.append([step, _change(before, after), shown[step], share, success[step], *test])
    measure = INDICATOR_NAMES[primary_of(data)] if data.objectives else "cost"
    caption = (
        f"{ablation.solver}, {size_name(ablation.size)}: from the default to the frozen "
        f"configuration. Each row has the mean {measure} after "
        "its change, the change's share of the whole gain, and its verdict against the row before."
    )
    header = ["Step", "Change", "Mean", "Share of gain", "Success", "Verdict", "p-value"]
    return Table(f"ablation-{ablation.solver}-{ablation.size}", caption, header, rows)


def ablation_text(table: Table) -> str:
    """The same for a terminal."""
    rows = [table.header, *([_plain(cell) for cell in row] for row in table.rows)]
    return "\n".join([table.caption, *aligned(rows)])


def _plain(cell: Cell) -> str:
    if isinstance(cell, Mark) and cell.style in SYMBOLS:
        return str(cell.csv)
    return "" if cell is None else cell_text(cell).replace("−", "-")


def _values(ablation: AblationPath, data: ReportData) -> np.ndarray:
    """A row for each configuration, and a column for each block that the machine spoilt for none."""
    records = [run for own in ablation.runs for run in own]
    value = {run: np.inf if run.cost is None else run.cost for run in records}
    if data.objectives:
        instances = group_by(records, lambda record: record.instance).values()
        value = {
            run.record: run.value(primary_of(data)) for own in instances for run in score_instance(own, data)
        }
    blocks = group_by(records, lambda record: (record.instance, record.run)).values()
    whole = (b for b in blocks if len(b) == len(ablation.runs) and all(run.failure != MACHINE for run in b))
    return np.array([[value[run] for run in block] for block in whole]).reshape(-1, len(ablation.runs)).T


def _change(before: Mapping[str, Value], after: Mapping[str, Value]) -> str:
    return ", ".join(
        f"{name} from {before[name]} to {value}" if name in before else f"with {name} = {value}"
        for name, value in after.items()
        if before.get(name) != value
    )
