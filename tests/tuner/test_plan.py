from hypothesis import given
from hypothesis import strategies as st

from tuner import MINIMUM_RUNS
from tuner.racing.plan import plan_for

BUDGETS = st.integers(MINIMUM_RUNS, 300) | st.integers(MINIMUM_RUNS, 10**6)


def waves_of(plan):
    dealt = 0
    while (wave := plan.wave(dealt))[0]:
        dealt += wave[0] * wave[1] * plan.width
        yield (*wave, dealt)


@given(BUDGETS, st.integers(1, 2000), st.booleans())
def test_a_plan_divides_the_whole_budget(runs, instances, has_failures):
    plan = plan_for(runs, instances, has_failures=has_failures)
    assert has_failures or plan.check <= max(40, runs / 20)
    assert plan.search + plan.finalists * plan.final_cases + plan.check == runs
    assert plan.search >= 0.45 * runs
    assert plan.final_cases >= 1
    assert 0 <= plan.search - list(waves_of(plan))[-1][2] < plan.width
    if 3 * instances <= runs and (has_failures or instances <= 30):
        assert plan.final_cases + plan.check >= instances


def test_a_larger_budget_buys_more_configurations_and_few_more_fits():
    plans = [plan_for(runs) for runs in (1000, 5000, 20_000, 100_000)]
    configurations = [sum(heats * plan.width for heats, _, _ in waves_of(plan)) for plan in plans]
    assert configurations == sorted(set(configurations))
    assert max(len(list(waves_of(plan))) for plan in plans) < 150
