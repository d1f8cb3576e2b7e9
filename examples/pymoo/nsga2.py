"""pymoo's NSGA-II as a solver for paretune. It needs `pip install pymoo`."""

import time
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM

from instances import Instance, generate_bky
from solvers import Budget, decode

# The top of the file runs before any clock starts, so the decoder is compiled here.
decode(generate_bky(3, 1, 0)[0], [0, 1, 2])


class Jobs(ElementwiseProblem):
    """A gene per job, which sorts the jobs into an order, and one that picks a trade-off of that order."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(n_var=instance.size + 1, n_obj=2, xl=0.0, xu=1.0)
        self.instance = instance
        self.points: list[np.ndarray] = []

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        trade_offs = decode(self.instance, np.argsort(x[:-1])).points
        self.points.append(trade_offs[round(x[-1] * (len(trade_offs) - 1))])
        out["F"] = self.points[-1]


def solve(instance: Instance, parameters: dict[str, Any], seed: int, budget: Budget) -> dict[str, Any]:
    """Search until the budget is spent. Returns every point met; paretune keeps the non-dominated ones."""
    started = time.process_time()
    problem = Jobs(instance)
    algorithm = NSGA2(
        pop_size=parameters["population"],
        crossover=SBX(eta=parameters["eta"]) if parameters["crossover"] == "sbx" else TwoPointCrossover(),
        mutation=PM(prob_var=parameters["mutation_rate"]),
        eliminate_duplicates=False,
    )
    algorithm.setup(problem, seed=seed, termination=NoTermination())

    def is_spent() -> bool:
        if budget.seconds is not None:
            return time.process_time() - started >= budget.seconds
        return len(problem.points) >= budget.evaluations

    while not is_spent():
        algorithm.next()
    points = problem.points[: budget.evaluations]
    return {"front": points, "evaluations": len(points)}
