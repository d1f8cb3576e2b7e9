"""Pilots and whole studies that are drawn from a known truth."""

import numpy as np

from studies.analysis.verdicts import analyse
from studies.model.configs import Config
from tests.studies.report.samples import make_data, value_runs


def analysis_of(rng, kind, repeats, instances, runs, difference=0.0):
    """Instances differ in spread. Without `repeats`, the solvers are not tuned."""
    values = kind.values(rng, repeats, instances=instances, runs=runs)
    values *= 1 + np.arange(instances)[:, None] % 4 / 3
    runs = value_runs({"a": values[0] - difference, "b": values[1]}, tunings=repeats or 1)
    configs = [] if kind.shared is None else [Config("b", 20, {}, {"config_from": "a"})]
    return analyse(
        make_data(runs, objectives=["cost"], tuned={(s, 20): repeats for s in "ab"}, configs=configs)
    )


def true_power(rng, kind, design, difference, is_tuned, trials):
    extent = design.repeats * is_tuned, design.instances, design.runs
    answers = (analysis_of(rng, kind, *extent, difference).answer[0] for _ in range(trials))
    return np.mean([answer.having("best") == ["a"] for answer in answers])
