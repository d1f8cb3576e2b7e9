"""The programs to tune. Each has a `space`, a `goal`, `instances`, and one `score` for all tuners."""

from functools import cache

import numpy as np

import solvers
from indicators.yardstick import Yardstick
from instances import generate_bky
from solvers.space import Parameter, Space
from tests.benchmarks.tuning.sat import Cadical, Minisat
from tests.benchmarks.tuning.yahpo import Lcbench, Rpart, Yahpo
from tuner.surrogates.encoding import Encoding

TRAINING_INSTANCES = 40
HELD_OUT_INSTANCES = 200
PILOTS = 8


class Scheduling:
    """A built-in solver on generated jobs. Yardsticks come from the default and random configurations."""

    goal = "balanced"

    def __init__(self, count, seed, solver="dnsga2-ws", jobs=30, budget=None):
        self._solver, self._budget = solver, budget or solvers.Budget(seconds=0.005)
        self.space = solvers.solver_space(solver)
        self.instances = generate_bky(jobs, count, seed)
        rng, steady = np.random.default_rng(seed), budget or solvers.Budget(evaluations=3000)
        self._yardsticks = []
        for instance in self.instances:
            pilots = [self.space.defaults(), *random_configurations(self.space, PILOTS - 1, rng)]
            self._yardsticks.append(
                Yardstick.from_pilots([self._front(instance, p, seed, steady) for p in pilots])
            )

    def score(self, parameters, instance, seed):
        front = self._front(self.instances[instance], parameters, seed, self._budget)
        return self._yardsticks[instance].score(front)

    def _front(self, instance, parameters, seed, budget):
        return solvers.solve(instance, self._solver, budget=budget, parameters=parameters, seed=seed).points


class Swarm:
    """pymoo's particle swarm on shifted ellipsoids. The score is the logarithm of the best value found."""

    VARIABLES, EVALUATIONS = 4, 100
    goal = "balanced"
    space = Space(
        (
            Parameter("pop_size", "integer", low=8, high=50, log=True, default=25),
            Parameter("w", "real", low=0, high=1, default=0.9),
            Parameter("c1", "real", low=0, high=4, default=2),
            Parameter("c2", "real", low=0, high=4, default=2),
            Parameter("max_velocity_rate", "real", low=0.01, high=1, log=True, default=0.2),
            Parameter("initial_velocity", "categorical", values=("random", "zero"), default="random"),
            Parameter("adaptive", "categorical", values=("no", "yes"), default="yes"),
            Parameter("pertube_best", "categorical", values=("no", "yes"), default="yes"),
        )
    )

    def __init__(self, count, seed):
        rng = np.random.default_rng(seed)
        shifts, weights = rng.uniform(-1, 1, (2, count, self.VARIABLES))
        self.instances = list(zip(4 * shifts, 10**weights, strict=True))

    def score(self, parameters, instance, seed):
        from pymoo.algorithms.soo.nonconvex.pso import PSO
        from pymoo.core.problem import Problem
        from pymoo.operators.sampling.rnd import FloatRandomSampling

        (shift, weights), values = self.instances[instance], []

        class Ellipsoid(Problem):
            def _evaluate(self, x, out, *args, **kwargs):
                out["F"] = (x - shift) ** 2 @ weights
                values.extend(out["F"])

        options = {name: {"no": False, "yes": True}.get(value, value) for name, value in parameters.items()}
        swarm = PSO(sampling=FloatRandomSampling(), **options)
        problem = Ellipsoid(n_var=self.VARIABLES, xl=-5, xu=5)
        swarm.setup(problem, termination=("n_eval", self.EVALUATIONS), seed=seed).run()
        return float(np.log10(min(values[: self.EVALUATIONS])))


TARGETS = {"cadical": Cadical, "minisat": Minisat, "pymoo": Swarm, "dnsga2-ws": Scheduling}
TARGETS |= {"lcbench": Lcbench, "rbv2_rpart": Rpart}


def random_configurations(space, count, rng):
    encoding = Encoding(space)
    points = encoding.decode(rng.random((10 * count, len(encoding.axes))))
    return [next(points).parameters for _ in range(count)]


@cache
def training(name, repeat):
    """Every repeat has training instances of its own, which all tuners share."""
    return TARGETS[name](TRAINING_INSTANCES, seed=2 * repeat + 1)


@cache
def held_out(name):
    return TARGETS[name](HELD_OUT_INSTANCES, seed=0)


def held_out_scores(problem, configurations, repeat):
    """Each configuration's mean on the held-out instances. They take turns, so the machine's moods cancel."""
    if isinstance(problem, Yahpo):
        return list(map(problem.true_mean, configurations))
    seeds = np.random.default_rng(repeat).integers(2**31, size=len(problem.instances)).tolist()
    scores = [[problem.score(each, at, seed) for each in configurations] for at, seed in enumerate(seeds)]
    return np.mean(scores, axis=0).tolist()
