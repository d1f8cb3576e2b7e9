"""Adaptive scaling, large instances, a silent scheduler, and the CPU time of a function with a pool.

Run from the project's root: python -m tests.benchmarks.studies.clusters
"""

import argparse
import os
import signal
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from distributed import LocalCluster

from studies.definition.study_file import load_study
from studies.model.runs import COMPARE
from studies.pipeline.compared_configs import choose_configs
from studies.pipeline.comparing import compare_all
from studies.pipeline.freezing import freeze_all
from studies.pipeline.session import open_session
from studies.running.workers import Workers
from tests.studies.processes import dask_scheduler, dask_worker, run_index, started, wait_until
from tests.studies.toy import own_study

SLEEPER = (
    "import time\ndef solve(instance, parameters, seed, budget):\n    time.sleep({})\n    return [(1, 1)]"
)
POOL = """
import time
from concurrent.futures import ProcessPoolExecutor

def burn(seconds):
    started = time.process_time()
    while time.process_time() - started < seconds:
        pass

pool = ProcessPoolExecutor(4)

def solve(instance, parameters, seed, budget):
    list(pool.map(burn, [budget.seconds] * 4))
    return [(1, 1)]
"""


def study_of(folder, code, runs, **settings):
    return own_study(folder, code, {"mine": ""}, files=1, train=0, test=1, runs=runs, **settings)


def compare(study, workers, *, after_start=False):
    """The seconds that the study's runs take, and their results."""
    with open_session(
        load_study(study), Path(tempfile.mkdtemp(dir=study.parent)), [COMPARE], workers
    ) as session:
        while after_start and not session.runner.dispatcher.ready_threads:
            session.runner.dispatcher.collect()
        compared, start = choose_configs(session, freeze_all(session), ""), time.monotonic()
        compare_all(session, compared)
        return time.monotonic() - start, [result for *_, result in session.store.index()]


def adaptive(folder, _megabytes):
    study = study_of(folder, SLEEPER.format(0.25), 400)
    for minimum in (0, 1):
        options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        with LocalCluster(n_workers=0, **options) as cluster, ThreadPoolExecutor() as thread:
            cluster.adapt(minimum=minimum, maximum=4)
            running, most = thread.submit(compare, study, Workers(scheduler=cluster.scheduler_address)), 0
            while not running.done():
                most = max(most, len(cluster.scheduler.workers))
                time.sleep(0.1)
            seconds, results = running.result()
            wait_until(lambda cluster=cluster, minimum=minimum: len(cluster.scheduler.workers) == minimum)
        failed = sum(result.error is not None for result in results)
        print(
            f"adapt({minimum}, 4): {len(results)} runs of 0.25 s in {seconds:.0f} s on up to {most} workers, "
            f"{failed} failed; then back to {minimum}"
        )


def large(folder, megabytes):
    study = study_of(folder, SLEEPER.format(0), 20)
    (folder / "cases/case1.txt").write_bytes(os.urandom(megabytes * 10**6))
    with dask_scheduler(folder) as (_, address), dask_worker(folder, address):
        for name, workers in (("Dask", Workers(scheduler=address)), ("local", Workers(1))):
            seconds, results = compare(study, workers, after_start=True)
            assert not any(result.error for result in results)
            print(f"{name}: {len(results)} runs on an instance of {megabytes} MB in {seconds:.1f} s")


def silent(folder, _megabytes):
    study, out = study_of(folder, SLEEPER.format(0.25), 400), folder / "out"
    with (
        dask_scheduler(folder) as (scheduler, address),
        dask_worker(folder, address),
        started("paretune", "run", study, "--out", out, "--scheduler", address) as process,
    ):
        wait_until(lambda: run_index(out), process)
        scheduler.send_signal(signal.SIGSTOP)
        start = time.monotonic()
        line = next(line for line in process.stderr if "scheduler" in line)
        print(f"after {time.monotonic() - start:.1f} s: {line}", end="")
        process.terminate()
        start = time.monotonic()
        print(f"{process.communicate()[1]}SIGTERM then ended the study in {time.monotonic() - start:.1f} s")


def pool(folder, _megabytes):
    _, results = compare(study_of(folder, POOL, 5, budget="seconds = 0.2"), Workers(1))
    print("4 processes of 0.2 s each were recorded as", *(f"{each.cpu_seconds:.3f}" for each in results))


def main():
    parts = {part.__name__: part for part in (adaptive, large, silent, pool)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--megabytes", type=int, default=30)
    options = parser.parse_args()
    for name in [options.only] if options.only else parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder), options.megabytes)


if __name__ == "__main__":
    main()
