"""irace 4, SMAC3 and a plain TPE study, with their default settings, started from the default configuration.

The first two run as child processes, and ask this one for the scores. IRACE_RSCRIPT names an Rscript that has
irace 4, such as that of conda-forge's r-irace, and SMAC_PYTHON a Python that has SMAC3.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import optuna

from tuner.surrogates.distributions import suggest_configuration
from tuner.surrogates.encoding import Encoding

TPE_CASES = 10
HERE = Path(__file__).resolve().parent
IRACE_TYPES = {"integer": "i", "real": "r", "categorical": "c", "ordinal": "o"}


def irace(problem, runs, seed, *, time=0):
    """With a total `time` in place of `runs`, irace caps its runs adaptively."""
    space = problem.space
    start = [str(space.defaults().get(name, "NA")) for name in space.names]
    rules = "".join(f"{line}\n" for line in ("[forbidden]", *space.forbidden)) if space.forbidden else ""
    files = {
        "parameters.txt": "".join(map(_irace_line, space.parameters)) + rules + "[global]\ndigits = 6\n",
        "start.txt": f"{' '.join(space.names)}\n{' '.join(start)}\n",
    }
    test, bound = "t-test" if problem.goal == "mean" else "F-test", problem.LIMIT if time else 0
    arguments = [len(problem.instances), seed, test, runs, time, bound]
    return _serve(
        problem, [os.environ.get("IRACE_RSCRIPT", "Rscript"), HERE / "run_irace.R", *arguments], files
    )


def smac(problem, runs, seed):
    python = os.environ.get("SMAC_PYTHON", sys.executable)
    files = {"space.json": json.dumps(problem.space.describe())}
    return _serve(problem, [python, "-P", HERE / "run_smac.py", len(problem.instances), seed, runs], files)


def tpe_study(problem, runs, seed, cases=TPE_CASES):
    """What a user of Optuna would write: a trial's value is its mean on the same few random cases."""
    rng, encoding = np.random.default_rng(seed), Encoding(problem.space)
    instances, seeds = rng.permutation(len(problem.instances))[:cases], rng.integers(2**31, size=cases)

    def objective(trial):
        parameters = suggest_configuration(trial, encoding)
        if problem.space.is_forbidden(parameters):
            raise optuna.TrialPruned
        return np.mean(
            [problem.score(parameters, int(i), int(s)) for i, s in zip(instances, seeds, strict=True)]
        )

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.enqueue_trial(problem.space.defaults())
    study.optimize(objective, n_trials=runs // cases)
    return problem.space.complete(study.best_params)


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
