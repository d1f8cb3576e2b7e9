"""How busy the workers are kept, and how many of them one coordinator can feed.

Run from the project's root, on an idle machine: python -m tests.benchmarks.studies.throughput
"""

import argparse
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import tuner.tuning  # noqa: F401  (loaded before the clocks start, as the workers are)
from studies.definition.study_file import load_study
from studies.model.runs import COMPARE, TUNE
from studies.pipeline.compared_configs import choose_configs
from studies.pipeline.comparing import compare_all
from studies.pipeline.freezing import freeze_all
from studies.pipeline.session import open_session
from studies.pipeline.tuning import tune_all
from studies.running.workers import Workers
from tests.studies.processes import dask_scheduler, dask_worker
from tests.studies.toy import study_file

INSTANCES = 'generate = "bky"\nsizes = [60, 100]'


def measure(workers, **settings):
    """For each phase: its runs, its wall time, and the CPU time of the solvers and of the coordinator."""
    with tempfile.TemporaryDirectory() as name:
        study = load_study(study_file(Path(name), instances=INSTANCES, **settings))
        with open_session(study, Path(name, "out"), (TUNE, COMPARE), workers) as session:
            while session.runner.dispatcher.ready_threads < (workers.size or 2):
                session.runner.dispatcher.collect()
            figures = {TUNE: timed(session, TUNE, lambda: tune_all(session))}
            compared = choose_configs(session, freeze_all(session), "")
            figures[COMPARE] = timed(session, COMPARE, lambda: compare_all(session, compared))
            return figures


def timed(session, phase, work):
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    solving = [result.cpu_seconds for _, key, result in session.store.index() if key.phase == phase]
    return len(solving), wall, sum(solving), cpu


def efficiency(scale):
    settings = {"budget": "seconds = 0.2", "tune": max(int(200 * scale), 4), "runs": max(int(10 * scale), 1)}
    one, two = (measure(Workers(workers), **settings) for workers in (1, 2))
    for phase in (TUNE, COMPARE):
        (_, alone, solving_alone, _), (runs, paired, solving_paired, _) = one[phase], two[phase]
        print(
            f"{phase}, {runs} runs of 0.2 s: solving is {solving_alone / alone:.1%} of 1 worker's time and "
            f"{solving_paired / paired / 2:.1%} of 2 workers'; 2 are {alone / paired:.2f} times as fast"
        )


def coordinator(title, workers, scale):
    """Runs so short that handing out and storing is nearly all the work."""
    figures = measure(
        workers, budget="evaluations = 50", tune=max(int(200 * scale), 4), runs=int(250 * scale) + 1
    )
    for phase, (runs, wall, _, cpu) in figures.items():
        print(
            f"{title}, {phase}: {runs / wall:,.0f} runs a second, {1000 * cpu / runs:.2f} ms of the "
            f"coordinator's CPU each; enough for {runs / wall:,.0f} workers per second of run length"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="more or fewer runs")
    scale = parser.parse_args().scale
    efficiency(scale)
    coordinator("local", Workers(2), scale)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        _, address = stack.enter_context(dask_scheduler(folder))
        for _ in range(2):
            stack.enter_context(dask_worker(folder, address))
        coordinator("Dask", Workers(scheduler=address), scale / 4)


if __name__ == "__main__":
    main()
