"""pymoo's algorithms as functions of a study. Only the process that makes the runs imports this module."""

import math
import time
from typing import Any

import numpy as np
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.util.ref_dirs import get_reference_directions

from solvers import Budget

CHECKPOINTS = 100
"""A front is kept at most this often in a run."""


def solve(name: str, instance: Any, parameters: dict[str, Any], seed: int, budget: Budget) -> dict[str, Any]:
    """Run whole generations for as long as the budget has room for one more."""
    started, total = time.process_time(), budget.seconds or budget.evaluations or 0
    size = min(parameters["population"], budget.evaluations or math.inf)
    algorithm = make_algorithm(name, instance, parameters | {"population": size})
    algorithm.setup(instance, seed=seed, termination=NoTermination())
    fronts: dict[int, tuple[float, dict[str, Any]]] = {}
    spent = step = 0.0
    while spent + step <= total:
        algorithm.next()
        now = algorithm.evaluator.n_eval if budget.seconds is None else time.process_time() - started
        spent, step = now, now - spent
        front = {"front": algorithm.opt.get("F"), "violations": algorithm.opt.get("CV")}
        fronts[math.ceil(CHECKPOINTS * spent / total - 1e-9)] = spent, front
        if not step:  # It found no offspring that is new.
            break
    return front | {"evaluations": algorithm.evaluator.n_eval, "checkpoints": dict(fronts.values())}


def make_algorithm(name: str, problem: Any, values: dict[str, Any]) -> Any:
    """The algorithm with the parameters that `definition/pymoo_spaces.py` lists for it."""
    size = values["population"]
    if name == "de":
        return DE(pop_size=size, variant=values["variant"], F=values["weight"], CR=values["crossover_rate"])
    if name == "pso":
        steps = {key: values[key] for key in ("w", "c1", "c2") if key in values}
        return PSO(pop_size=size, adaptive=values["adaptive"], max_velocity_rate=values["velocity"], **steps)
    operators = {
        "crossover": SBX(prob=values["crossover_rate"], eta=values["crossover_eta"]),
        "mutation": PM(
            prob_var=min(values["mutated_genes"] / problem.n_var, 0.5), eta=values["mutation_eta"]
        ),
    }
    if name == "moead":
        directions = _directions(problem.n_obj, size)
        neighbours = min(values["neighbours"], len(directions))
        return MOEAD(directions, neighbours, prob_neighbor_mating=values["neighbour_rate"], **operators)
    if name == "nsga3":
        directions = _directions(problem.n_obj, size)
        return NSGA3(directions, pop_size=max(size, len(directions)), **operators)
    if (
        name == "spea2"
    ):  # pymoo's default survival is one object, which would carry its scale from run to run.
        return SPEA2(pop_size=size, survival=SPEA2Survival(normalize=True), **operators)
    return {"nsga2": NSGA2, "smsemoa": SMSEMOA, "ga": GA}[name](pop_size=size, **operators)


def _directions(objectives: int, most: int) -> np.ndarray:
    """Das and Dennis's largest lattice that fits. With many objectives, an inner layer fills the rest."""
    layers, scaling = list[np.ndarray](), 1.0
    while not layers or (scaling == 0.5 and objectives > 5 and most >= objectives):
        parts = 1
        while math.comb(parts + objectives, objectives - 1) <= most and parts < most:
            parts += 1
        layers.append(get_reference_directions("das-dennis", objectives, n_partitions=parts, scaling=scaling))
        most, scaling = most - len(layers[-1]), scaling / 2
    return np.vstack(layers)
