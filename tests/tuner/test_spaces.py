"""Steps, None as a choice, and the limits of a space."""

from decimal import Decimal

import optuna
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.random import default_rng

from solvers.space import Parameter, ParameterError, Space
from tests.tuner.targets import start, tune
from tuner import Outcome
from tuner.surrogates.encoding import Encoding

STEPPED = Space(
    (
        Parameter("rate", "real", low=0.1, high=1, step=0.1, default=1),
        Parameter("trees", "integer", low=10, high=205, step=10, default=10),
        Parameter("depth", "categorical", values=(4, None, 8), default=4),
        Parameter("leaves", "integer", low=1, high=5, default=5, condition="depth is None and rate < 0.9"),
    ),
    forbidden=("depth is None and trees == 200",),
)


@pytest.mark.parametrize("sampler", ["race", "tpe", "random"])
def test_steps_and_none_hold_in_every_run_and_in_optunas_file(sampler, tmp_path):
    def run(experiment):
        values = experiment.parameters
        return Outcome(abs(values["rate"] - 0.3) + values.get("leaves", 9) / 5 - values["trees"] / 200)

    result, made = tune(run, STEPPED, runs=200, sampler=sampler, storage=tmp_path / "a.db")
    for values in (experiment.parameters for experiment in made):
        assert values["rate"] in [n / 10 for n in range(1, 11)]
        assert values["trees"] in range(10, 200 + (values["depth"] is not None), 10)
        assert ("leaves" in values) == (values["depth"] is None and values["rate"] < 0.9)
    assert result.parameters["depth"] is None
    assert sampler != "race" or result.parameters == {"rate": 0.3, "trees": 190, "depth": None, "leaves": 1}
    assert (
        optuna.load_study(study_name="toy", storage=f"sqlite:///{tmp_path}/a.db").best_params
        == result.parameters
    )


@settings(derandomize=True, max_examples=50)
@given(st.integers(-500, 500), st.integers(1, 300), st.integers(1, 5000), st.integers(0, 4))
def test_any_stepped_range_gives_optunas_values_and_each_has_its_own_position(low, step, count, digits):
    low, step = Decimal(low).scaleb(-digits), Decimal(step).scaleb(-digits)
    parameter = Parameter("x", "real", low=float(low), high=float(low + count * step), step=float(step))
    theirs = optuna.distributions.FloatDistribution(parameter.low, parameter.high, step=parameter.step)
    encoding = Encoding(Space((parameter,)))
    assert parameter.high == theirs.high == float(low + count * step)
    for point in encoding.decode(default_rng(0).random((20, 1))):
        assert (Decimal(repr(point.parameters["x"])) - low) % step == 0
        assert parameter.check(point.parameters["x"]) == point.parameters["x"]
        assert next(encoding.decode(point.position[None])).parameters == point.parameters


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"step": 0}, "whole number above 0"),
        ({"step": 1.5}, "whole number above 0"),
        ({"step": "2"}, "whole number above 0"),
        ({"step": 20}, "too large"),
        ({"step": 2, "log": True}, "neither a log scale"),
        ({"step": 2, "default": 4}, "4 is not 1 plus a multiple of the step 2"),
    ],
)
def test_a_bad_step_is_named(keys, cause):
    with pytest.raises(ParameterError, match=f"parameter 'n': .*{cause}"):
        Parameter("n", "integer", low=1, high=9, **keys)


def test_none_can_be_the_default_and_be_fixed_or_left_out():
    space = Space((Parameter("depth", "categorical", values=(4, None)),))
    assert space.defaults() == space.restrict({"depth": None}).defaults() == {"depth": None}
    assert space.restrict(ranges={"depth": [4]}).defaults() == {"depth": 4}
    assert STEPPED.complete({"depth": None})["depth"] is None
    assert "step" not in space.describe()["parameters"][0]


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        (lambda: [Parameter(f"x{n}", "real", low=0, high=1) for n in range(5000)], "5,000 parameters.*1,000"),
        (lambda: [Parameter("c", "categorical", values=range(10**5))], "100,000 choices.*5,000.*'c'"),
    ],
)
def test_a_space_beyond_the_limits_is_refused_at_once(parameters, cause):
    with pytest.raises(ParameterError, match=cause):
        start(Space(parameters()))
