"""The solvers to tune, their instances, and the one score that every tuner is given."""

from dataclasses import dataclass
from functools import cache

import numpy as np

import solvers
from indicators.yardstick import Yardstick
from instances import generate_bky
from tuner.encoding import Encoding

TRAINING_INSTANCES = 10
HELD_OUT_INSTANCES = 60
HELD_OUT_SEEDS = 2
PILOTS = 8


@dataclass(frozen=True)
class Target:
    solver: str
    jobs: int
    budget: solvers.Budget

    @property
    def space(self):
        return solvers.solver_space(self.solver)

    def front(self, instance, parameters, seed):
        result = solvers.solve(instance, self.solver, budget=self.budget, parameters=parameters, seed=seed)
        return result.points


TARGETS = {
    "dnsga2-ws": Target("dnsga2-ws", 30, solvers.Budget(evaluations=2000)),
    "nsga2": Target("nsga2", 20, solvers.Budget(evaluations=5000)),
    "dibea": Target("dibea", 20, solvers.Budget(evaluations=500)),
}


class Problem:
    """Generated instances, each with a yardstick fixed from the default and random configurations."""

    def __init__(self, target, count, seed):
        self.target = target
        self.space = target.space
        self.instances = generate_bky(target.jobs, count, seed)
        rng = np.random.default_rng(seed)
        self._yardsticks = []
        for instance in self.instances:
            pilots = [self.space.defaults(), *random_configurations(self.space, PILOTS - 1, rng)]
            fronts = [target.front(instance, pilot, seed) for pilot in pilots]
            self._yardsticks.append(Yardstick.from_pilots(fronts))

    def score(self, parameters, instance, seed):
        return self._yardsticks[instance].score(self.target.front(self.instances[instance], parameters, seed))


def random_configurations(space, count, rng):
    encoding = Encoding(space)
    points = encoding.decode(rng.random((10 * count, len(encoding.axes))))
    return [next(points).parameters for _ in range(count)]


@cache
def training(target, repeat):
    """Every repeat has training instances of its own, which all tuners share."""
    return Problem(target, TRAINING_INSTANCES, seed=2 * repeat + 1)


@cache
def held_out(target, first_repeat):
    return Problem(target, HELD_OUT_INSTANCES, seed=2 * first_repeat)


def held_out_score(problem, parameters, repeat):
    """The mean over all held-out instances, on seeds that are the same for all tuners in one repeat."""
    seeds = np.random.default_rng(repeat).integers(2**31, size=(len(problem.instances), HELD_OUT_SEEDS))
    return float(np.mean([problem.score(parameters, at[0], int(seed)) for at, seed in np.ndenumerate(seeds)]))
