import random

import numpy as np
import pytest

from studies.front_tuning import FrontTuning
from tests.tuner.targets import SPACE, noise, regret
from tuner import TuningError

SHAPES = {"one point": [[0.0, 1.0]], "two objectives": np.eye(2), "three objectives": np.eye(3)}


def front_of(experiment, shape):
    distance = regret(experiment.parameters) + 0.03 * noise(experiment)
    return (np.array(shape) + distance) * 1000.0**experiment.instance


def tune(run, order=0, runs=80):
    tuning, running, shuffler = (
        FrontTuning(SPACE, name="toy", runs=runs, instances=3, seed=2),
        [],
        random.Random(order),
    )
    while not tuning.done:
        running += tuning.ask()
        experiment = running.pop(shuffler.randrange(len(running)))
        tuning.tell(experiment, run(experiment), error="crashed")
    assert tuning.spent == tuning.result().runs <= runs
    return tuning.result()


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_tunes_on_fronts_of_very_different_scales(shape):
    assert (
        regret(tune(lambda experiment: front_of(experiment, shape)).parameters) < regret(SPACE.defaults()) / 5
    )


def test_failed_pilots_are_replaced_in_the_same_way_whatever_the_order():
    def run(experiment):
        return None if experiment.case == 0 or experiment.index % 7 == 0 else front_of(experiment, np.eye(2))

    first = tune(run, order=1)
    assert first == tune(run, order=2)
    assert first.failures[0].error == "crashed"


@pytest.mark.parametrize("front", [None, np.empty((0, 2)), np.array([[1.0, np.nan]])])
def test_runs_without_a_usable_front_count_as_failed(front):
    with pytest.raises(TuningError, match="crashed"):
        tune(lambda experiment: front)
