from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from instances import Instance, generate_bky
from studies import InputError, StudyError, decode_file, solve_file
from studies.solving import Pick
from studies.solving.picking import choose
from tests.instances.jobs import jobs_of
from tests.studies.solving.checks import objectives

JOB = st.tuples(
    st.integers(1, 9), st.integers(0, 10), st.integers(0, 30), st.integers(0, 7), st.integers(0, 7)
)
CAPS = ("max_earliness", "max_tardiness")


def least_within_cap(instance, order, capped, cap):
    """The other objective's optimum for one order, by an LP in completion, earliness and tardiness."""
    p, r, d, alpha, beta = np.array(jobs_of(instance), dtype=float)[np.array(order) - 1].T
    size = len(p)
    one, none = np.eye(size), np.zeros((size, size))
    costs = [np.r_[0 * p, alpha, 0 * p], np.r_[0 * p, 0 * p, beta]]
    return linprog(
        costs[1 - capped],
        A_ub=np.vstack([np.c_[np.eye(size, k=-1) - one, none, none], np.c_[-one, none, none], costs[capped]]),
        b_ub=np.r_[-p, -r - p, float(cap)],
        A_eq=np.c_[one, one, -one],
        b_eq=d,
    ).fun


@given(
    st.lists(JOB, min_size=1, max_size=7), st.sampled_from([1, 10]), st.integers(0, 1), st.integers(0, 120)
)
def test_a_cap_gives_the_optimum_of_the_linear_programme(jobs, scale, capped, percent):
    instance = Instance("random", *zip(*jobs, strict=True), time_scale=scale, weight_scale=scale)
    values = [point[capped] for point in decode_file(instance).points]
    cap = min(values) + (max(values) - min(values)) * Decimal(percent) / 100
    plan = decode_file(
        instance, decoder="ws", parameters={"n_alpha": 2}, pick=Pick(**{CAPS[capped]: cap})
    ).chosen

    reached = objectives(instance, plan.order, plan.completion)
    assert reached == (Fraction(plan.earliness), Fraction(plan.tardiness))
    assert reached[capped] <= cap
    assert reached[1 - capped] == pytest.approx(least_within_cap(instance, plan.order, capped, cap), abs=1e-3)


@pytest.fixture(scope="module")
def solution():
    return solve_file(generate_bky(12, 1, 4)[0], solver="dnsga2-ws", evaluations=2000)


def chosen_by(solution, **rule):
    plan = choose(solution.instance, solution.result, Pick(**rule))
    return plan.earliness, plan.tardiness


@pytest.mark.parametrize("capped", [0, 1])
def test_a_cap_takes_the_best_of_all_orders_in_the_front(solution, capped):
    cap = Decimal(solution.points[0][capped] + solution.points[-1][capped]) / 2
    orders = {tuple(solution.plan(index).order) for index in range(len(solution.points))}
    optima = [least_within_cap(solution.instance, order, capped, cap) for order in orders]
    assert len(orders) > 1
    reached = chosen_by(solution, **{CAPS[capped]: cap})
    assert reached[capped] <= cap
    assert float(reached[1 - capped]) == pytest.approx(min(x for x in optima if x is not None), abs=1e-2)


def test_a_cap_between_corners_is_met_to_the_last_digit_where_decimals_allow():
    instance = Instance("two", [2, 3], [0, 0], [10, 10], [4, 1], [1, 2])
    plan = decode_file(instance, pick=Pick(max_earliness="0.5")).chosen
    assert (plan.earliness, plan.completion) == (Decimal("0.5"), [Decimal("9.875"), Decimal("12.875")])
    thirds = decode_file(replace(instance, alpha=[3, 1]), pick=Pick(max_earliness=1)).chosen
    assert thirds.earliness == Decimal("0.999999")


def test_a_cap_that_no_order_meets_names_the_least_value():
    with pytest.raises(StudyError, match="The least is 6"):
        decode_file(Instance("late", [5], [0], [2], [1], [2]), pick=Pick(max_tardiness=5))


def test_weights_choose_the_least_weighted_sum(solution):
    assert chosen_by(solution, weights="1,0") == solution.points[0]
    assert chosen_by(solution, weights=(0, 2)) == solution.points[-1]
    earliness, tardiness = chosen_by(solution, weights=(0.5, 1.5))
    assert earliness + 3 * tardiness == min(e + 3 * t for e, t in solution.points)


def test_the_knee_lies_farthest_below_the_line_between_the_ends(solution):
    points = np.array(solution.points, dtype=float)
    scaled = (points - points.min(axis=0)) / np.ptp(points, axis=0)
    assert 0 < solution.chosen_index == np.argmax(1 - scaled.sum(axis=1)) < len(points) - 1


@pytest.mark.parametrize(
    "rule",
    [
        {"weights": "1"},
        {"weights": "0,0"},
        {"weights": "1,-1"},
        {"weights": "a,b"},
        {"max_earliness": float("nan")},
        {"max_tardiness": "1e999999999"},
        {"max_earliness": 1, "max_tardiness": 1},
    ],
)
def test_a_senseless_rule_is_refused(rule):
    with pytest.raises(InputError):
        Pick(**rule)
