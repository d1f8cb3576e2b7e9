import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.space import Parameter, ParameterError, Space, suggest

SPACE = Space(
    (
        Parameter("elite", "integer", low=1, high="size / 2", default=2, condition='kind == "ga"'),
        Parameter("size", "integer", low=4, high=100, log=True, default=20, limits=(2, 1000)),
        Parameter("kind", "categorical", values=("ga", "ls"), default="ga"),
        Parameter("rate", "real", low=0, high=1, default=0.5),
        Parameter("effort", "ordinal", values=(1, 5, 25), default=5),
        Parameter("restart", "categorical", values=(False, True), default=False),
    ),
    forbidden=("elite > 8 & rate > 0.9",),
)


def test_parameters_follow_those_they_depend_on():
    assert SPACE.names == ("size", "kind", "elite", "rate", "effort", "restart")


def test_completing_fills_defaults_and_drops_inactive_values():
    completed = SPACE.complete({"kind": "ls", "elite": 3, "rate": 1})
    assert completed == {"size": 20, "kind": "ls", "rate": 1.0, "effort": 5, "restart": False}


def test_values_take_the_plain_type_of_their_parameter():
    completed = SPACE.complete({"size": np.int64(30), "elite": 3.0, "rate": np.float32(1), "effort": 25.0})
    assert [type(value) for value in completed.values()] == [int, str, int, float, int, bool]


def test_a_value_may_be_set_beyond_the_tuning_range_but_not_beyond_the_limits():
    assert SPACE.complete({"size": 500})["size"] == 500
    with pytest.raises(ParameterError, match="1001 is outside the range 2 to 1000"):
        SPACE.complete({"size": 1001})


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"siz": 5}, "Did you mean 'size'"),
        ({"size": 5.5}, "not a whole number"),
        ({"size": True}, "not a finite number"),
        ({"size": 10**400}, "not a finite number"),
        ({"rate": math.nan}, "not a finite number"),
        ({"rate": "0.5"}, "not a finite number"),
        ({"kind": "tabu"}, "Choose from: ga, ls"),
        ({"kind": "gaa"}, r"Did you mean 'ga'\?"),
        ({"restart": 1}, "not a choice"),
        ({"size": 9, "elite": 5}, "5 is outside the range 1 to 4"),
        ({"elite": 9, "rate": 0.95}, "forbidden by the rule"),
    ],
)
def test_an_illegal_value_is_named(values, message):
    with pytest.raises(ParameterError, match=message):
        SPACE.complete(values)


def test_a_rule_on_an_inactive_parameter_forbids_nothing():
    assert not SPACE.is_forbidden({"kind": "ls", "rate": 0.95})


def test_a_bound_that_reads_an_inactive_parameter_turns_its_own_off():
    space = Space((*SPACE.parameters, Parameter("kept", "integer", low=0, high="elite", default=1)))
    assert "kept" in space.complete({})
    assert "kept" not in space.complete({"kind": "ls"})


def test_an_empty_dependent_range_is_an_error():
    with pytest.raises(ParameterError, match="range 1 to 0 is not valid"):
        SPACE.bounds(SPACE["elite"], {"size": 1, "kind": "ga"})


def test_there_are_no_defaults_while_one_is_missing():
    assert Space((Parameter("x", "real", low=0, high=1),)).defaults() is None
    assert Space((Parameter("x", "categorical", values=("only",)),)).defaults() == {"x": "only"}


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [("size", "1e2", 100), ("rate", "1", 1.0), ("effort", "25", 25), ("restart", "true", True)],
)
def test_text_is_read_in_the_type_of_the_parameter(name, text, value):
    parsed = SPACE.parse(name, text)
    assert (parsed, type(parsed)) == (value, type(value))


def test_restricting_fixes_and_narrows_and_moves_defaults():
    space = SPACE.restrict(fixed={"size": 500}, ranges={"rate": [0.6, 0.8], "effort": [25, 1]})
    assert space["size"].is_fixed
    assert space["effort"].values == (1, 25)
    assert space.defaults() == SPACE.defaults() | {"size": 500, "rate": 0.6, "effort": 1}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"ranges": {"rate": [0.5, 2]}}, "outside the range"),
        ({"ranges": {"rate": [0.8, 0.2]}}, "above the high bound"),
        ({"ranges": {"rate": [0.8]}}, r"\[low, high\]"),
        ({"ranges": {"kind": []}}, "range is empty"),
        ({"ranges": {"rat": [0, 1]}}, "Did you mean 'rate'"),
        ({"fixed": {"rate": 1}, "ranges": {"rate": [0, 1]}}, "both fixed"),
    ],
)
def test_a_bad_restriction_is_named(arguments, message):
    with pytest.raises(ParameterError, match=message):
        SPACE.restrict(**arguments)


@given(st.floats(0, 1), st.floats(0, 1))
def test_the_default_lies_within_any_narrowed_range(a, b):
    low, high = sorted((a, b))
    assert low <= SPACE.restrict(ranges={"rate": [low, high]}).defaults()["rate"] <= high


@pytest.mark.parametrize(
    ("kind", "settings", "message"),
    [
        ("intger", {}, "Did you mean 'integer'"),
        ("real", {"low": 0}, "low and a high"),
        ("real", {"low": 0, "high": 1, "log": True}, "above 0"),
        ("real", {"low": 0, "high": math.inf}, "finite"),
        ("real", {"low": 0, "high": 1, "default": 2}, "outside"),
        ("integer", {"low": 0.5, "high": 2}, "whole"),
        ("ordinal", {"values": ("a", "a")}, "twice"),
        ("categorical", {"values": ("a",), "condition": "x == 'a'"}, "itself"),
        ("categorical", {"values": ("a",), "condition": "y =="}, "ends too early"),
    ],
)
def test_a_bad_parameter_is_named(kind, settings, message):
    with pytest.raises(ParameterError, match=f"'x'.*{message}"):
        Parameter("x", kind, **settings)


def test_a_space_refuses_cycles_repeats_and_unknown_names():
    a, b = (Parameter(name, "real", low=0, high=other) for name, other in ("ab", "ba"))
    with pytest.raises(ParameterError, match="cycle"):
        Space((a, b))
    with pytest.raises(ParameterError, match="unknown parameter 'b'"):
        Space((a,))
    with pytest.raises(ParameterError, match="defined twice"):
        Space((SPACE["rate"], SPACE["rate"]))
    with pytest.raises(ParameterError, match="Did you mean 'rate'"):
        Space(SPACE.parameters, ("rates > 1",))


def test_a_space_survives_pickling_and_describes_itself_as_json():
    assert pickle.loads(pickle.dumps(SPACE)) == SPACE
    assert json.loads(json.dumps(SPACE.describe())) == SPACE.describe()
    assert SPACE.restrict(fixed={"rate": 0.5}).describe() != SPACE.describe()


def test_a_suggestion_ignores_case_and_falls_back_to_the_list():
    assert suggest("NSGA2", ["nsga2", "dibea"]) == " Did you mean 'nsga2'?"
    assert suggest("zzz", ["nsga2", "dibea"]) == " Choose from: nsga2, dibea."
