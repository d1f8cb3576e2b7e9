"""Small irace scenarios for the tests."""

import shutil
import subprocess

import pytest

needs_irace = pytest.mark.skipif(
    not shutil.which("Rscript")
    or subprocess.run(["Rscript", "-e", "find.package('irace')"], capture_output=True).returncode != 0,
    reason="needs R and irace",
)

PARAMETERS = """
x     "x="     r  (0, 1)
mode  "mode="  c  (plain, boost)
gain  "gain="  i  (1, 9)  | mode == "boost"
"""

# The cost is least at x = 0.3 with mode = boost. The instance and the seed shift it for all alike.
RUNNER = """#!/bin/sh
echo "$@" >> calls
{before}
seed=$3; shift 4
cost='(x - 0.3) ^ 2 + (mode != "boost") + gain / 1000'
exec awk "END {{ print $cost + $seed % 7 }}" "$@" /dev/null
"""


def write_scenario(folder, options="", *, parameters=PARAMETERS, before="", runs=40):
    """A scenario in irace's usual file names. `before` is shell code that runs before the cost is printed."""
    (folder / "Instances").mkdir(parents=True, exist_ok=True)
    for name in "abc":
        (folder / "Instances" / name).write_text(name)
    (folder / "parameters.txt").write_text(parameters)
    (folder / "target-runner").write_text(RUNNER.format(before=before))
    (folder / "target-runner").chmod(0o755)
    (folder / "scenario.txt").write_text(f'maxExperiments = {runs}\nseed = 1\nexecDir = "."\n{options}\n')
    return folder / "scenario.txt"


def calls(folder):
    """The runner's calls so far, each as its words."""
    log = folder / "calls"
    return [line.split() for line in log.read_text().splitlines()] if log.exists() else []


def rscript(code, folder):
    """What R prints for `code`, with irace loaded."""
    (folder / "script.R").write_text(f"library(irace)\n{code}\n")
    done = subprocess.run(["Rscript", "script.R"], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout
