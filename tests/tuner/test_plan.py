from hypothesis import given
from hypothesis import strategies as st

from tuner import MINIMUM_RUNS
from tuner.plan import plan_for


@given(st.integers(MINIMUM_RUNS, 300) | st.integers(MINIMUM_RUNS, 10**6))
def test_a_plan_divides_the_whole_budget_and_bounds_the_models_size(runs):
    plan = plan_for(runs)
    assert plan.waves * plan.width * plan.depth + plan.final_runs == runs
    assert plan.final_runs >= plan.finalists >= 2
    assert 2 <= plan.waves * plan.width <= 600
