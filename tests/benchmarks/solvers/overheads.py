"""What a run costs beside its search: start-up, checkpoints, overshoot and memory.

python -m tests.benchmarks.solvers.overheads
"""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

import solvers
from instances import generate_bky
from instances.generator import bky_text
from solvers.catalog import latest_revision
from studies.pipeline.session import CHECKPOINTS

WORKER = """
import sys
import instances, solvers, studies.running.execution
from solvers.catalog import latest_revision
for name in sys.argv[2:]:
    solvers.warm_up(name, latest_revision(name))
    budget, parameters = solvers.Budget(seconds=float(sys.argv[1])), {"revision": latest_revision(name)}
    solvers.solve(instances.generate_bky(100, 1, 1)[0], name, budget=budget, parameters=parameters)
print(int(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0]) // 1024)
"""


def median_seconds(*arguments):
    times = []
    for _ in range(7):
        started = time.perf_counter()
        subprocess.run(
            [Path(sys.executable).with_name("paretune"), *arguments], check=True, capture_output=True
        )
        times.append(time.perf_counter() - started)
    return np.median(times)


def start_up(folder):
    jobs = folder / "jobs.txt"
    jobs.write_text(bky_text(generate_bky(100, 1, 1)[0]))
    print(f"--help: {median_seconds('--help'):.2f} s")
    print(
        f"solve, one evaluation, start to exit: {median_seconds('solve', jobs, '--evaluations', '1'):.2f} s"
    )


def checkpoints_and_overshoot():
    """The same searches with and without checkpoints, in alternating order."""
    instances = generate_bky(40, 10, 1)
    for name in solvers.SOLVER_NAMES:
        solve = partial(solvers.solve, solver=name, parameters={"revision": latest_revision(name)})
        timed = [solve(instance, budget=solvers.Budget(seconds=0.1)) for instance in instances]
        seconds = {(): [], CHECKPOINTS: []}
        for turn, run in enumerate(timed):
            budget = solvers.Budget(evaluations=run.evaluations)
            for fractions in list(seconds)[:: -1 if turn % 2 else 1]:
                again = solve(run.instance, budget=budget, checkpoints=fractions)
                seconds[fractions].append(again.cpu_seconds)
        cost = np.median(np.divide(seconds[CHECKPOINTS], seconds[()])) - 1
        overshoot = max(run.cpu_seconds for run in timed) / 0.1 - 1
        print(f"{name}, 0.1 s runs: checkpoints cost {cost:+.1%}; the worst overshoot is {overshoot:.2%}")


def memory(folder):
    def peak(seconds, *names, **environment):
        command = [sys.executable, "-c", WORKER, str(seconds), *names]
        return int(subprocess.check_output(command, env=os.environ | environment))

    print(f"dnsga2-ws: {peak(0.2, 'dnsga2-ws')} MB after 0.2 s, {peak(10, 'dnsga2-ws')} MB after 10 s")
    cold, warm = (peak(0.2, *solvers.SOLVER_NAMES, NUMBA_CACHE_DIR=str(folder)) for _ in range(2))
    print(f"All seven solvers in one process: {cold} MB when it compiles them, {warm} MB from the cache")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        start_up(Path(scratch))
        checkpoints_and_overshoot()
        memory(Path(scratch))
