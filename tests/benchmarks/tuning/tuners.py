"""The tuners to compare. Each takes a problem, a number of runs and a seed, and returns its choice."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import optuna

from tests.benchmarks.tuning.targets import random_configurations
from tuner import Outcome, Tuning
from tuner.encoding import Encoding
from tuner.record import distribution

IRACE_TYPES = {"integer": "i", "real": "r", "categorical": "c", "ordinal": "o"}


def default(problem, runs, seed):
    return problem.space.defaults()


def paretune(problem, runs, seed):
    tuning = Tuning(problem.space, name="benchmark", runs=runs, instances=len(problem.instances), seed=seed)
    while not tuning.done:
        for run in tuning.ask():
            tuning.tell(run, Outcome(problem.score(run.parameters, run.instance, run.seed)))
    return tuning.result().parameters


def paretune_half(problem, runs, seed):
    return paretune(problem, runs // 2, seed)


def random_search(problem, runs, seed):
    """The default and random configurations on five shared cases each, then a final race."""
    rng = np.random.default_rng(seed)
    final_runs = runs // 5
    entrants = [
        problem.space.defaults(),
        *random_configurations(problem.space, (runs - final_runs) // 5 - 1, rng),
    ]
    finalists = _ranked(problem, entrants, 5, rng)[:4]
    return _ranked(problem, finalists, final_runs // 4, rng)[0]


def tpe(problem, runs, seed):
    """Optuna's TPE with Wilcoxon pruning on one shared case for each instance, then a final race."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    rng, space, encoding = np.random.default_rng(seed), problem.space, Encoding(problem.space)
    cases = _cases(problem, len(problem.instances), rng)
    study = optuna.create_study(
        sampler=optuna.samplers.TPESampler(seed=seed, multivariate=True, group=True),
        pruner=optuna.pruners.WilcoxonPruner(p_threshold=0.25),
    )
    study.enqueue_trial(space.defaults())
    final_runs = runs // 5
    left = runs - final_runs
    while left >= len(cases):
        trial, parameters, scores = study.ask(), {}, []
        for parameter in space.parameters:
            if space.is_active(parameter, parameters):
                parameters[parameter.name] = _suggest(
                    trial, parameter, distribution(encoding, parameter, parameters)
                )
        for step in rng.permutation(len(cases)).tolist():
            scores.append(problem.score(parameters, *cases[step]))
            trial.report(scores[-1], step)
            if trial.should_prune():
                break
        left -= len(scores)
        if len(scores) < len(cases):
            best = study.best_trial
            gaps = [score - best.intermediate_values[step] for step, score in _reported(study, trial)]
            study.tell(trial, best.value + max(float(np.mean(gaps)), 1e-9))
        else:
            study.tell(trial, float(np.mean(scores)))
    whole = [trial for trial in study.trials if len(trial.intermediate_values) == len(cases)]
    finalists = [trial.params for trial in sorted(whole, key=lambda trial: trial.value)[:4]]
    return _ranked(problem, finalists, (final_runs + left) // len(finalists), rng)[0]


def irace(problem, runs, seed):
    """Real irace with its default settings, started from the default configuration."""
    space = problem.space
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "parameters.txt").write_text("".join(map(_irace_line, space.parameters)))
        Path(folder, "forbidden.txt").write_text("".join(f"{rule}\n" for rule in space.forbidden))
        start = [str(space.defaults().get(name, "NA")) for name in space.names]
        Path(folder, "start.txt").write_text(f"{' '.join(space.names)}\n{' '.join(start)}\n")
        script = Path(__file__).resolve().with_name("run_irace.R")
        command = ["Rscript", str(script), str(len(problem.instances)), str(runs), str(seed)]
        with subprocess.Popen(
            command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        ) as r:
            for line in r.stdout:
                kind, *words = line.split() or [""]
                if kind == "@best":
                    return _parsed(space, words)
                if kind == "@run":
                    score = problem.score(_parsed(space, words[2:]), int(words[0]) - 1, int(words[1]))
                    print(score, file=r.stdin, flush=True)
    raise RuntimeError("irace ended without a result")


def _cases(problem, count, rng):
    order = rng.permutation(len(problem.instances)).tolist()
    return [(order[case % len(order)], int(rng.integers(2**31))) for case in range(count)]


def _ranked(problem, entrants, count, rng):
    cases = _cases(problem, count, rng)
    return sorted(entrants, key=lambda parameters: sum(problem.score(parameters, *case) for case in cases))


def _reported(study, trial):
    return study.get_trials(deepcopy=False)[trial.number].intermediate_values.items()


def _suggest(trial, parameter, domain):
    if parameter.values:
        return trial.suggest_categorical(parameter.name, domain.choices)
    suggest = trial.suggest_int if parameter.kind == "integer" else trial.suggest_float
    return suggest(parameter.name, domain.low, domain.high, log=domain.log)


def _irace_line(parameter):
    domain = ", ".join(f'"{value}"' for value in parameter.values) or f"{parameter.low}, {parameter.high}"
    kind = IRACE_TYPES[parameter.kind] + (",log" if parameter.log else "")
    condition = f" | {parameter.condition}" if parameter.condition else ""
    return f'{parameter.name} "" {kind} ({domain}){condition}\n'


def _parsed(space, words):
    pairs = (word.split("=") for word in words)
    return {name: space.parse(name, text) for name, text in pairs if text != "NA"}
