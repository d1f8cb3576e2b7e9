"""A small noisy problem with a known optimum, and a loop that drives a tuning."""

import math

import numpy as np

from solvers.space import Parameter, Space
from tuner import Outcome, Tuning
from tuner.history.runs import Runs

SPACE = Space(
    (
        Parameter("size", "integer", low=4, high=200, log=True, default=100),
        Parameter("rate", "real", low=0, high=1, default=0.3),
        Parameter("idle", "real", low=0, high=1, default=0.5),
        Parameter("mode", "categorical", values=("plain", "smart"), default="plain"),
        Parameter(
            "depth", "ordinal", values=("low", "mid", "high"), default="low", condition='mode == "smart"'
        ),
    )
)


def regret(parameters):
    """0 at size 12, rate 0.7, mode smart and depth mid."""
    choice = {None: 0.4, "low": 0.2, "mid": 0.0, "high": 0.2}[parameters.get("depth")]
    return 0.3 * math.log(parameters["size"] / 12) ** 2 + 2 * (parameters["rate"] - 0.7) ** 2 + choice


def noise(experiment):
    return np.random.default_rng([experiment.seed, experiment.configuration_id]).normal()


def noisy(experiment):
    return Outcome(regret(experiment.parameters) + 0.1 * noise(experiment))


def start(space=SPACE, **options):
    return Tuning(space, **{"name": "toy", "runs": 60, "instances": 4, "seed": 1} | options)


def drive(tuning, run=noisy, stop_after=math.inf):
    """Run experiments in the order asked, and return them."""
    made = []
    while not tuning.done:
        experiments = tuning.ask()
        assert experiments, "the tuning waits although nothing is running"
        for experiment in experiments:
            if len(made) >= stop_after:
                return made
            tuning.tell(experiment, run(experiment))
            made.append(experiment)
    return made


def tune(run=noisy, space=SPACE, **options):
    """The result of a whole tuning, and its experiments."""
    tuning = start(space, **options)
    try:
        made = drive(tuning, run)
        return tuning.result(), made
    finally:
        tuning.close()


def table(trial, instance, score, case):
    """Finished runs, none of them rejected or capped."""
    never = np.zeros(len(trial), dtype=bool)
    return Runs(
        np.arange(len(trial)), trial, instance, case, score, np.full(len(trial), np.nan), never, never
    )
