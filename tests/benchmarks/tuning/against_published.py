"""Tuned `dnsga2-ws` against the configurations that the paper's authors published, on held-out instances.

    python -m tests.benchmarks.tuning.against_published

Runs take N/1000 CPU seconds, which is about as many evaluations as the authors' program made in N seconds.
"""

import argparse
from dataclasses import dataclass

import numpy as np

import solvers
from indicators.yardstick import Yardstick
from instances import generate_bky
from studies.model.fronts import Fronts, pack
from studies.model.runs import RunResult
from studies.pipeline.scoring import FrontScoring
from tests.benchmarks.tuning.against_peers import interval
from tuner import Tuning

NAMES = ("population", "crossover_rate", "mutation_rate", "swap_weight", "reinsert_weight", "n_alpha")
PUBLISHED = {
    20: (18, 0.9094, 0.9014, 0.5698, 0.0960, 6),
    40: (12, 0.2034, 0.8207, 0.8457, 0.0808, 3),
    60: (13, 0.8447, 0.9443, 0.5590, 0.1512, 4),
    80: (13, 0.1739, 0.8885, 0.1211, 0.0467, 3),
    100: (11, 0.4089, 0.8891, 0.9020, 0.0647, 3),
}
AUTHORS_CROSSOVER = {"crossover": "outside"}
TRAINING_INSTANCES = 10


@dataclass(frozen=True)
class Target:
    solver: str
    jobs: int
    budget: solvers.Budget

    def front(self, instance, parameters, seed):
        return solvers.solve(
            instance, self.solver, budget=self.budget, parameters=parameters, seed=seed
        ).points


def tuned(target, runs, seed):
    instances = generate_bky(target.jobs, TRAINING_INSTANCES, seed)
    space = solvers.solver_space(target.solver).restrict(fixed=AUTHORS_CROSSOVER)
    tuning = Tuning(space, name="benchmark", runs=runs, instances=len(instances), seed=seed)
    scoring = FrontScoring([False, False])
    while not tuning.done:
        scoring.expect(asked := tuning.ask())
        for run in asked:
            front = target.front(instances[run.instance], run.parameters, run.seed)
            for outcome in scoring.outcomes(run, RunResult(pack(Fronts(front)))):
                tuning.tell(*outcome)
    return tuning.result().parameters


def held_out_scores(target, configurations, count, seed):
    """A row for each instance: each configuration's hypervolume difference to the union of all."""
    rows = []
    for run, instance in enumerate(generate_bky(target.jobs, count, seed)):
        fronts = [target.front(instance, parameters, run) for parameters in configurations]
        rows.append(list(map(Yardstick.from_pilots(fronts).score, fronts)))
    return np.array(rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--sizes", nargs="+", type=int, choices=PUBLISHED, default=list(PUBLISHED))
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--held-out", type=int, default=60)
    options = parser.parse_args()
    print(f"| Jobs | Tuned: {', '.join(NAMES)} | Tuned | Published | Tuned minus published |\n{'|---' * 5}|")
    for jobs in options.sizes:
        target = Target("dnsga2-ws", jobs, solvers.Budget(seconds=jobs / 1000))
        ours = tuned(target, options.runs, seed=5001)
        theirs = dict(zip(NAMES, PUBLISHED[jobs], strict=True)) | AUTHORS_CROSSOVER
        our, their = held_out_scores(target, [ours, theirs], options.held_out, seed=5002).T
        values = ", ".join(f"{ours[name]:.3g}" for name in NAMES)
        print(
            f"| {jobs} | {values} | {our.mean():.4f} | {their.mean():.4f} | {interval(our - their)} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
