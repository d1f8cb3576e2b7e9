"""Made-up studies in which the order of the solvers is known."""

import numpy as np

from studies.analysis.records import Tunings
from studies.model.configs import Config
from studies.report import ReportData, RunRecord
from tuner.result import Difference, Tuned

FRACTIONS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.25, 0.5)


def curve(rng, gap, points):
    """A convex front of about `points` points that lies `gap` behind the ideal one."""
    x = np.unique(rng.integers(0, 10**5, size=points)) / 10**5
    front = np.column_stack([x, (1 - x) ** 3 - 0.05 * x + 0.05]) + gap * rng.lognormal(sigma=0.15, size=2)
    return np.round(front * [10**5, 3 * 10**6]).astype(np.int64)


def make_runs(gaps, *, sizes=(20,), instances=2, runs=10, points=12, fractions=(), seed=1):
    """`gaps` gives each solver's distance from the ideal front: a number, or a function of the budget."""
    rng = np.random.default_rng(seed)
    records = []
    for size in sizes:
        for instance in range(1, instances + 1):
            for speed, (solver, gap) in enumerate(gaps.items(), start=1):
                gap_at = gap if callable(gap) else lambda fraction, gap=gap: gap / fraction**0.4
                for run in range(1, runs + 1):
                    checkpoints = tuple(
                        (f, round(f * speed * 10**5), f * size / 100, curve(rng, gap_at(f), points))
                        for f in fractions
                    )
                    front = curve(rng, gap_at(1.0), points)
                    spent = {
                        "evaluations": speed * 10**5,
                        "cpu_seconds": size / 100,
                        "wall_seconds": size / 100,
                    }
                    record = RunRecord(
                        *(size, f"n{size}-{instance}", solver, run, front),
                        **spent,
                        host="desk",
                        processor="Chip A",
                        points_per_order=speed + rng.random(),
                        checkpoints=checkpoints,
                        segments=np.stack([front[:-1], front[1:]], axis=1),
                    )
                    records.append(record)
    return records


def value_runs(values, *, size=20, tunings=1, checkpoints=None):
    """Runs with one objective, from each solver's values by instance and run. An infinite one failed."""
    return [
        RunRecord(
            *(size, f"i{instance}", solver, run + 1, None if np.isinf(value) else np.array([[value]])),
            cpu_seconds=1.0,
            tuning=run % tunings + 1,
            checkpoints=[
                (at, 1, None, np.array([[early[solver][instance, run]]]))
                for at, early in (checkpoints or {}).items()
                if solver in early
            ],
        )
        for solver, own in values.items()
        for (instance, run), value in np.ndenumerate(own)
    ]


def make_tuning(rng, warnings=()):
    parameters = {
        "population": int(rng.integers(4, 100)),
        "crossover": str(rng.choice(["between", "outside"])),
        **{
            name: rng.random()
            for name in ("crossover_rate", "mutation_rate", "swap_weight", "reinsert_weight")
        },
    }
    scores = 0.1 + np.sort(rng.exponential(0.1, size=12))[::-1]
    gain = -0.05 * rng.random()
    return Tuned(
        parameters=parameters,
        score=float(scores[-1]),
        runs=400,
        configurations=80,
        default={**parameters, "population": 3},
        history=tuple(zip(range(15, 401, 35), scores.tolist(), strict=True)),
        importance=dict(zip(parameters, rng.dirichlet([0.7] * len(parameters)).tolist(), strict=True)),
        versus_default=Difference(gain, gain - 0.01, gain + 0.01, 20, 0.95),
        warnings=tuple(warnings),
        failures=(),
        failed_runs=0,
    )


def make_data(runs, *, with_tunings=False, **settings):
    solvers = list(dict.fromkeys(record.solver for record in runs))
    sizes = list(dict.fromkeys(record.size for record in runs))
    if with_tunings:
        rng = np.random.default_rng(2)
        tunings = {(solver, size): Tunings([make_tuning(rng)]) for solver in solvers for size in sizes}
        configs = [
            Config(solver, size, tuning.best.parameters, {"budget": {"seconds": size / 100}})
            for (solver, size), tuning in tunings.items()
        ]
        budgets = {size: {"seconds": size / 100} for size in sizes}
        settings = {"tunings": tunings, "configs": configs, "budgets": budgets} | settings
    return ReportData(**{"title": "A made-up study", "solvers": solvers, "runs": runs} | settings)
