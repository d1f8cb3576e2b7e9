"""What each change on the way from the default to the frozen configuration gained."""

from typing import Any, NamedTuple

import numpy as np

from indicators import Pair
from indicators.comparison import compare_steps
from studies.analysis.records import AblationPath, ReportData
from studies.analysis.scores import primary_of, score_instance, sign_of
from studies.model.grouping import group_by
from studies.model.runs import MACHINE


class Step(NamedTuple):
    """One configuration: its mean, its `share` of the whole gain, and its test against the one before."""

    mean: float | None
    share: float | None
    success: float | None
    pair: Pair | None


def ablation_steps(ablation: AblationPath, data: ReportData) -> list[Step]:
    """From the default on. The means are over the blocks in which no configuration failed."""
    values = _values(ablation, data)
    worked = np.isfinite(values)
    shared = worked.all(axis=0)
    unknown: list[Any] = [None] * len(values)
    means = values[:, shared].mean(axis=1).tolist() if shared.any() else unknown
    pairs = [None, *compare_steps(values, significance=data.significance)] if values.size else unknown
    success = worked.mean(axis=1).tolist() if values.size else unknown
    gain = shared.any() and means[0] - means[-1]
    shares = [None, *(-np.diff(means) / gain).tolist()] if gain > 0 else unknown
    shown = [mean and sign_of(data) * mean for mean in means]
    return list(map(Step, shown, shares, success, pairs))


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
