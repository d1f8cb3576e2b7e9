"""Kill a study at random moments, and check that nothing is lost, repeated or left behind.

Run from the project's root: python -m tests.benchmarks.studies.kills
"""

import argparse
import csv
import random
import signal
import tempfile
import time
from collections import Counter
from pathlib import Path

from tests.studies.processes import descendants, is_alive, leftovers, paretune, run_index, started, wait_until
from tests.studies.toy import outcomes, study_file

SIGNALS = (signal.SIGKILL, signal.SIGKILL, signal.SIGINT, signal.SIGTERM)
STUDY = {"budget": "evaluations = 15000", "tune": 40, "runs": 10}


def moments(rng, tuning, total):
    """Ten times (phase, runs to wait for, seconds to wait on top) for one study."""
    return [
        ("starting", 0, rng.uniform(0.1, 2)),
        ("starting", 0, rng.uniform(1, 3)),
        *(("tuning", runs, rng.uniform(0, 0.03)) for runs in sorted(rng.sample(range(1, tuning - 4), 3))),
        ("freezing", tuning, rng.uniform(0, 0.1)),
        *(
            ("comparing", runs, rng.uniform(0, 0.03))
            for runs in sorted(rng.sample(range(tuning, total - 4), 2))
        ),
        *(("reporting", total, rng.uniform(0.5, 4)) for _ in range(2)),
    ]


def kill(study, out, number, runs, seconds):
    """Whether the signal met a running study."""
    before = run_index(out)
    with started("paretune", "run", study, "--out", out, "--workers", 2) as process:
        wait_until(lambda: len(run_index(out)) >= runs, process, pause=0.02)
        time.sleep(seconds)
        workers = descendants(process)
        process.send_signal(number)
        errors = process.communicate()[1]
    assert process.returncode in (0, -number, 128 + number), errors
    still_loading = "from studies.cli import main" in errors  # when Python itself answers Ctrl-C
    assert still_loading or "Traceback" not in errors, errors
    wait_until(lambda: not any(map(is_alive, workers)))
    assert run_index(out)[: len(before)] == before, "a stored run was lost or made again"
    return process.returncode != 0


def finish(study, out):
    """All results that do not depend on the clock."""
    done = paretune("run", study, "--out", out, "--workers", 2)
    assert done.returncode == 0, done.stderr
    assert leftovers(out) == []
    with (out / "results.csv").open() as stream:
        rows = [row | {"cpu_seconds": None} for row in csv.DictReader(stream)]
    return outcomes(out), rows, (out / "verdicts.csv").read_text()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would pass on "ignore"
    rng, kills = random.Random(options.seed), Counter()
    with tempfile.TemporaryDirectory() as name:
        study, whole = study_file(Path(name), **STUDY), Path(name, "whole")
        expected = finish(study, whole)
        while kills.total() < options.kills:
            out = Path(name, f"after-{kills.total()}")
            for phase, runs, seconds in moments(rng, len(run_index(whole, "tune")), len(run_index(whole))):
                number = rng.choice(SIGNALS)
                if kills.total() < options.kills and kill(study, out, number, runs, seconds):
                    kills[phase, number.name] += 1
            assert finish(study, out) == expected, "the results differ from those of an unbroken study"
            print(f"{kills.total()} kills: nothing lost, repeated or left behind", flush=True)
    for (phase, number), count in sorted(kills.items()):
        print(f"{phase:10} {number:8} {count}")


if __name__ == "__main__":
    main()
