"""irace and SMAC3, with their default settings, started from the default configuration.

Each runs as a child process, and asks this one for the scores. SMAC_PYTHON names a Python that has SMAC3.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
IRACE_TYPES = {"integer": "i", "real": "r", "categorical": "c", "ordinal": "o"}


def irace(problem, runs, seed, *, time=0):
    """With a total `time` in place of `runs`, irace caps its runs adaptively."""
    space = problem.space
    start = [str(space.defaults().get(name, "NA")) for name in space.names]
    files = {
        "parameters.txt": "".join(map(_irace_line, space.parameters)),
        "forbidden.txt": "".join(f"{rule}\n" for rule in space.forbidden),
        "start.txt": f"{' '.join(space.names)}\n{' '.join(start)}\n",
    }
    test, bound = "t-test" if problem.goal == "mean" else "F-test", problem.LIMIT if time else 0
    arguments = [len(problem.instances), seed, test, runs, time, bound]
    return _serve(problem, ["Rscript", HERE / "run_irace.R", *arguments], files)


def smac(problem, runs, seed):
    python = os.environ.get("SMAC_PYTHON", sys.executable)
    files = {"space.json": json.dumps(problem.space.describe())}
    return _serve(problem, [python, "-P", HERE / "run_smac.py", len(problem.instances), seed, runs], files)


def _serve(problem, command, files):
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen(list(map(str, command)), cwd=folder, text=True, **pipes) as peer:
            for line in peer.stdout:
                kind, *words = line.split() or [""]
                if kind == "@best":
                    return _parsed(problem.space, words)
                if kind == "@run":
                    instance, seed, bound = int(words[0]) - 1, int(words[1]), float(words[2])
                    run = _parsed(problem.space, words[3:]), instance, seed, *([bound] if bound else [])
                    print(problem.score(*run), file=peer.stdin, flush=True)
    raise RuntimeError(f"{command[0]} ended without a result")


def _irace_line(parameter):
    domain = ", ".join(f'"{value}"' for value in parameter.values) or f"{parameter.low}, {parameter.high}"
    kind = IRACE_TYPES[parameter.kind] + (",log" if parameter.log else "")
    condition = f" | {parameter.condition}" if parameter.condition else ""
    return f'{parameter.name} "" {kind} ({domain}){condition}\n'


def _parsed(space, words):
    pairs = (word.split("=") for word in words)
    return space.complete({name: space.parse(name, text) for name, text in pairs if text != "NA"})
