"""The options of a scenario that say how much to tune, and for what."""

from typing import NamedTuple

from studies.definition.irace.lines import Notify
from studies.definition.irace.options import Options
from studies.model.notices import suggest
from tuner import MINIMUM_RUNS, Capping
from tuner.experiments import Goal

GOALS: dict[str, Goal] = {
    **dict.fromkeys(("F-test", "friedman"), "balanced"),
    **dict.fromkeys(
        ("t-test", "t-test-holm", "t-test-bonferroni", "t.none", "t.holm", "t.bonferroni"), "mean"
    ),
}
MOST_DIGITS = 15


class Budget(NamedTuple):
    """Either `runs` or a total `time`."""

    runs: int | None
    time: float | None


def read_budget(options: Options) -> Budget:
    """As in irace, `minExperiments` raises `maxExperiments`, and `maxTime` excludes both."""
    runs = max(options.count("maxExperiments") or 0, options.count("minExperiments") or 0)
    if time := options.number("maxTime"):
        if runs:
            raise options.error("maxTime", "and maxExperiments are two budgets. Set one of them to 0")
        return Budget(None, time)
    if runs < MINIMUM_RUNS:
        raise options.error("maxExperiments", f"must be set to {MINIMUM_RUNS} or more, unless maxTime is set")
    return Budget(runs, None)


def read_capping(options: Options, notify: Notify) -> Capping | None:
    """As in irace 4, `maxTime` with `boundMax` turns capping on, unless the scenario says otherwise."""
    limit, wanted = options.number("boundMax"), options.count("capping", 1)
    if wanted and not limit:
        raise options.error("capping", "needs boundMax, the longest time that a run may take")
    if not limit or not (options.number("maxTime") if wanted is None else wanted):
        return None
    if options.text("targetEvaluator"):
        notify(f"{options.file}: runs are not capped, since their costs come from targetEvaluator.")
        return None
    return Capping(limit, options.count("boundDigits", MOST_DIGITS) or 0)


def read_goal(options: Options, capping: Capping | None) -> Goal:
    """A t-test compares means. It is irace's default with capping, and the F-test, on ranks, is otherwise."""
    name = options.text("testType") or ("t-test" if capping else "F-test")
    for known, goal in GOALS.items():
        if known.lower() == name.lower():
            return goal
    raise options.error("testType", f"cannot be {name!r}.{suggest(name, GOALS)}")
