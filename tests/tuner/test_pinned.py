"""The runs that some seeded tunings ask for.

A stopped tuning resumes by asking for its runs again. So whoever changes these digests must also raise
`tuner.params.SEARCH_VERSION`, which makes a tuning of another version go on from its stored runs instead.
"""

import hashlib
import math

import pytest

from solvers.space import Parameter, Space
from tests.tuner.targets import noise, noisy, regret, tune
from tuner import Capping, Outcome

FEW = Space((Parameter("kind", "categorical", values=tuple("abcde")),))


def crashing(run):
    if run.instance == 1 and run.parameters["rate"] > 0.6:
        return Outcome(None, "boom", rejected=run.parameters["size"] > 50)
    return Outcome(None, "broken") if run.instance == 3 else noisy(run)


def timed(run):
    seconds = min((1 + run.instance) * math.exp(regret(run.parameters) + 0.2 * noise(run)), run.bound)
    return Outcome(seconds, seconds=seconds)


def going_on():
    return tune(runs=100, earlier=[(run.parameters, run.instance, run.seed) for run in tune(runs=40)[1]])


TUNINGS = {
    "plain": lambda: tune(runs=200, starts=[{"size": 30}]),
    "many instances": lambda: tune(runs=150, instances=45, goal="mean"),
    "failures": lambda: tune(crashing, runs=150, instances=8),
    "capped time": lambda: tune(timed, runs=None, seconds=600, capping=Capping(60), goal="mean"),
    "deterministic": lambda: tune(runs=80, deterministic=True),
    "few choices": lambda: tune(lambda run: Outcome(ord(run.parameters["kind"]) + noise(run)), FEW),
    "going on": going_on,
    "tpe": lambda: tune(runs=80, sampler="tpe"),
}
DIGESTS = {
    "plain": "69745d1db623",
    "many instances": "80cd7a9b3cf6",
    "failures": "ee9fb1b0b982",
    "capped time": "fd35c8dd3d31",
    "deterministic": "4c2a792b9184",
    "few choices": "daa60fbd0850",
    "going on": "7f594e478c61",
    "tpe": "369bc2f12041",
}


def digest(name):
    result, made = TUNINGS[name]()
    asked = [(run.parameters, run.instance, run.seed, run.bound) for run in made]
    return hashlib.sha256(repr((asked, result.parameters)).encode()).hexdigest()[:12]


@pytest.mark.parametrize("name", TUNINGS)
def test_a_seeded_tuning_asks_for_the_runs_of_its_version(name):
    assert digest(name) == DIGESTS[name]
