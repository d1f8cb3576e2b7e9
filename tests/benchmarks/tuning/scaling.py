"""How the tuner's result, CPU time, memory and use of workers grow with the budget.

python -m tests.benchmarks.tuning.scaling regret --runs 1000 5000 20000
python -m tests.benchmarks.tuning.scaling cost --runs 100000 --parameters 200
python -m tests.benchmarks.tuning.scaling workers --runs 5000
"""

import argparse
import heapq
import resource
import tempfile
import time
from collections import deque
from pathlib import Path

import numpy as np

from tests.benchmarks.tuning.synthetic import Ellipsoid, Valley, Wide
from tests.benchmarks.tuning.tuners import paretune
from tuner import Outcome, Tuning


def regret(options):
    for kind in (Ellipsoid, Valley):
        for runs in options.runs:
            targets = {seed: kind(seed) for seed in range(100, 100 + options.repeats)}
            regrets = [target.regret(paretune(target, runs, seed)) for seed, target in targets.items()]
            print(
                f"{kind.__name__}, {runs} runs: median {np.median(regrets):.3f} of",
                np.round(regrets, 3),
                flush=True,
            )


def cost(options):
    """The tuner's own CPU time, with Optuna's SQLite file, and that of resuming at the very end."""
    for count in options.parameters:
        target = type("Sized", (Wide,), {"reals": count - 2 * count // 5, "choices": 2 * count // 5})(100)
        for runs in options.runs:
            with tempfile.TemporaryDirectory() as folder:
                kept = {"storage": Path(folder, "optuna.sqlite"), "notes": {}}
                seconds, result = own_seconds(target, runs, kept)
                peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
                print(
                    f"{count} parameters, {runs} runs: {1000 * seconds / runs:.1f} ms a run, "
                    f"{peak:.0f} MB so far, "
                    f"regret {target.regret(result.parameters):.3f}",
                    flush=True,
                )
                if options.resume:
                    print(f"  resumed in {own_seconds(target, runs, kept, False)[0] / seconds:.0%} of that")


def own_seconds(target, runs, kept, conclude=True):
    started, scoring = time.process_time(), 0
    tuning = Tuning(target.space, name="cost", runs=runs, instances=len(target.instances), seed=1, **kept)
    while not tuning.done:
        for run in tuning.ask():
            scoring -= time.process_time()
            score = target.score(run.parameters, run.instance, run.seed)
            scoring += time.process_time()
            tuning.tell(run, Outcome(score))
    result = tuning.result() if conclude else None
    tuning.close()
    return time.process_time() - started - scoring, result


def workers(options):
    """A simulated cluster. The tuner's own time counts as none, and the runs' times are log-normal."""
    target, notes = Ellipsoid(100), {}
    for runs in options.runs:
        results = []
        for count, spread in ((64, 0.1), (64, 0.5), (64, 1.0), (1, 0.5)):
            busy, result = simulate(target, runs, count, spread, notes if results else {})
            results.append(result)
            print(
                f"{runs} runs, {count} workers, times with a log deviation of {spread}: {busy:.0%} busy",
                flush=True,
            )
        print("The results are", "the same" if all(each == results[0] for each in results) else "DIFFERENT")


def simulate(target, runs, count, spread, notes):
    tuning = Tuning(
        target.space, name="workers", runs=runs, instances=len(target.instances), seed=1, notes=notes
    )
    rng, waiting, running, now, work = np.random.default_rng(0), deque(), [], 0, 0
    while not tuning.done:
        waiting.extend(tuning.ask())
        while waiting and len(running) < count:
            run, length = waiting.popleft(), rng.lognormal(0, spread)
            heapq.heappush(running, (now + length, run.index, run))
            work += length
        now, _, run = heapq.heappop(running)
        tuning.tell(run, Outcome(target.score(run.parameters, run.instance, run.seed)))
    return work / (count * now), tuning.result()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("measure", choices=["regret", "cost", "workers"])
    parser.add_argument("--runs", type=int, nargs="+", default=[5000])
    parser.add_argument("--parameters", type=int, nargs="+", default=[20, 200])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--resume", action="store_true")
    options = parser.parse_args()
    {"regret": regret, "cost": cost, "workers": workers}[options.measure](options)


if __name__ == "__main__":
    main()
