"""Time the report of a made-up study of the paper's extent, and weigh its page.

Run from the repository's root: python -m tests.benchmarks.report [--solvers 7] [--out DIR]
"""

import argparse
import resource
import tempfile
import time
from itertools import cycle
from pathlib import Path

from tests.studies.report.samples import FRACTIONS, make_data, make_runs

NAMES = ("nsga2", "dnsga2-ws", "dnsga2-an", "dnsga2-an-capped", "dnsga2-exact", "dibea", "memetic")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solvers", type=int, default=7)
    parser.add_argument("--sizes", type=int, nargs="+", default=[20, 40, 60, 80, 100])
    parser.add_argument("--instances", type=int, default=5)
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--points-per-job", type=int, default=30, help="in final and checkpoint fronts alike")
    parser.add_argument("--segments", action="store_true", help="add the indicator on segments")
    parser.add_argument("--out", type=Path, help="keep the report here")
    options = parser.parse_args()

    names = [*NAMES, *(f"solver-{number}" for number in range(len(NAMES) + 1, options.solvers + 1))]
    gaps = dict(zip(names[: options.solvers], cycle((0.2, 0.05, 0.03, 0.03, 0.028, 0.04, 0.004))))
    extent = {"instances": options.instances, "runs": options.runs, "fractions": FRACTIONS}
    runs = [
        record
        for size in options.sizes
        for record in make_runs(gaps, sizes=[size], points=options.points_per_job * size, seed=size, **extent)
    ]
    data = make_data(runs, with_tunings=True, segments=options.segments)
    with tempfile.TemporaryDirectory() as scratch:
        wall, cpu = time.perf_counter(), time.process_time()
        from studies.report.writer import write_report  # its imports are part of the cost

        report = write_report(data, options.out or Path(scratch))
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        megabytes = report.path.stat().st_size / 1e6
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{len(runs)} runs: {wall:.1f} s ({cpu:.1f} s of CPU), page {megabytes:.1f} MB, memory {peak:.0f} MB"
    )


if __name__ == "__main__":
    main()
