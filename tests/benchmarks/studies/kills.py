"""Kill a study at random moments, and check that nothing is lost, repeated or left behind.

The study tunes its solver twice and has a run-off. With --irace it is a scenario instead, and with --dask
its runs are made on a cluster, whose workers are also killed and replaced.

Run from the project's root: python -m tests.benchmarks.studies.kills
"""

import argparse
import csv
import random
import signal
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

from tests.studies.irace.scenarios import calls, write_scenario
from tests.studies.processes import (
    dask_scheduler,
    dask_worker,
    descendants,
    is_alive,
    leftovers,
    paretune,
    run_index,
    started,
    wait_until,
)
from tests.studies.toy import outcomes, stored_runs, study_file

SIGNALS = (signal.SIGKILL, signal.SIGKILL, signal.SIGINT, signal.SIGTERM)


class Study:
    """Built-in solvers, with repeated tunings."""

    ending_seconds = 4

    def __init__(self, folder):
        path = study_file(folder, budget="evaluations = 15000", tune=30, tuning="repeats = 2", runs=10)
        self.command = "run", path

    def results(self, out):
        with (out / "results.csv").open() as stream:
            rows = [row | {"cpu_seconds": None} for row in csv.DictReader(stream)]
        return outcomes(out), rows, (out / "verdicts.csv").read_text()

    def begin(self, out):
        """Built-in solvers keep no log of their calls, so only the store can show a repeated run."""

    end = begin


class Scenario:
    """A target runner, whose log of calls shows whether a stored run was made again."""

    ending_seconds = 0.3

    def __init__(self, folder):
        tests = ", ".join(f'"test{number}"' for number in range(20))
        path = write_scenario(folder, f"testInstances = c({tests})", before="sleep 0.03", runs=80)
        self.command, self._folder = ("irace", "--scenario", path), folder

    def results(self, out):
        runs = {key: (run.parameters, run.seed, run.result.cost) for key, run in stored_runs(out).items()}
        return runs, (out / "configs.json").read_text(), (out / "test.csv").read_text()

    def begin(self, out):
        (self._folder / "calls").unlink(missing_ok=True)
        self._stored = self._as_calls(out)

    def end(self, out):
        made = Counter(self._call(words[2], words[3], words[4:]) for words in calls(self._folder))
        new = self._as_calls(out) - self._stored
        assert not new - made, "a run was stored that the runner never made"
        assert not (made - new).keys() & self._stored.keys(), "a stored run was made again"

    def _as_calls(self, out):
        return Counter(
            self._call(run.seed, key.instance, [f"{name}={value}" for name, value in run.parameters.items()])
            for key, run in (stored_runs(out) if run_index(out) else {}).items()
        )

    @staticmethod
    def _call(seed, instance, switches):
        values = dict(switch.split("=") for switch in switches)
        return (
            int(seed),
            Path(instance).name,
            round(float(values["x"]), 9),
            values["mode"],
            values.get("gain"),
        )


class Local:
    options = "--workers", 2

    def disturb(self, rng):
        """The workers end with the coordinator."""


class Cluster:
    def __init__(self, stack, folder):
        self._stack, self._folder, self.killed = stack, folder, 0
        _, self._address = stack.enter_context(dask_scheduler(folder))
        self._workers = [self._start(), self._start()]
        self.options = "--scheduler", self._address

    def disturb(self, rng):
        if rng.random() < 0.3:
            self._workers.pop(0).send_signal(rng.choice([signal.SIGKILL, signal.SIGTERM]))
            self._workers.append(self._start())
            self.killed += 1
            time.sleep(rng.uniform(0, 1))

    def _start(self):
        return self._stack.enter_context(dask_worker(self._folder, self._address))


def moments(rng, whole, ending_seconds):
    """About ten times (phase, runs to wait for, seconds to wait on top) for one study."""
    tuning, run_off, total = (len(run_index(whole, phase)) for phase in ("tune", "run-off", None))

    def during(phase, first, last, count):
        runs = sorted(rng.sample(range(first, last), count)) if first < last else []
        return [(phase, each, rng.uniform(0, 0.03)) for each in runs]

    return [
        ("starting", 0, rng.uniform(0.1, 2)),
        ("starting", 0, rng.uniform(1, 3)),
        *during("tuning", 1, tuning - 4, 3),
        *during("run-off", tuning, tuning + run_off, 1),
        ("freezing", tuning + run_off, rng.uniform(0, 0.1)),
        *during("testing", tuning + run_off, total - 4, 2),
        *(("reporting", total, rng.uniform(0, ending_seconds)) for _ in range(2)),
    ]


def kill(work, workers, out, number, runs, seconds, rng):
    """Whether the signal met a running study."""
    before = run_index(out)
    work.begin(out)
    with started("paretune", *work.command, "--out", out, *workers.options) as process:
        wait_until(lambda: process.poll() is not None or len(run_index(out)) >= runs, pause=0.02)
        time.sleep(seconds)
        workers.disturb(rng)
        children = descendants(process)
        process.send_signal(number)
        errors = process.communicate()[1]
    # Until the command is loaded, Python itself answers Ctrl-C.
    if "KeyboardInterrupt" not in errors or "sys.exit(main())" in errors:
        assert process.returncode in (0, -number, 128 + number), errors
        assert "Traceback" not in errors, errors
    wait_until(lambda: not any(map(is_alive, children)))
    assert run_index(out)[: len(before)] == before, "a stored run was lost or made again"
    work.end(out)
    return process.returncode != 0


def finish(work, workers, out):
    """All results that do not depend on the clock."""
    work.begin(out)
    done = paretune(*work.command, "--out", out, *workers.options)
    assert done.returncode == 0, done.stderr
    assert leftovers(out) == []
    work.end(out)
    return work.results(out)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--dask", action="store_true")
    parser.add_argument("--irace", action="store_true")
    options = parser.parse_args()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would pass on "ignore"
    rng, kills = random.Random(options.seed), Counter()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        work, whole = (Scenario if options.irace else Study)(folder), folder / "whole"
        expected = finish(work, Local(), whole)
        workers = Cluster(stack, folder) if options.dask else Local()
        while kills.total() < options.kills:
            out = Path(tempfile.mkdtemp(dir=folder))
            for phase, runs, seconds in moments(rng, whole, work.ending_seconds):
                number = rng.choice(SIGNALS)
                if kills.total() < options.kills and kill(work, workers, out, number, runs, seconds, rng):
                    kills[phase, number.name] += 1
            assert finish(work, workers, out) == expected, "the results differ from an unbroken study's"
            print(f"{kills.total()} kills: nothing lost, repeated or left behind", flush=True)
    for (phase, number), count in sorted(kills.items()):
        print(f"{phase:10} {number:8} {count}")
    if options.dask:
        print(f"and {workers.killed} kills of workers")


if __name__ == "__main__":
    main()
