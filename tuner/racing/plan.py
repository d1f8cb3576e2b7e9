"""How a budget of runs is divided."""

import math
from dataclasses import dataclass

from tuner.params import DEFAULT_PARAMS, SearchParams


@dataclass(frozen=True)
class Plan:
    """A search of `search` runs in waves, a final race, and a check of the winner on the other instances.

    A wave has heats of `width` configurations, and each heat has cases of its own.

    Attributes:
        wave_runs: The least size of a wave.
        opening: The first runs, which spread over the space and wait for no result.
        ahead: A wave is planned while at least so many runs are still under way.
        check: The runs kept for the check.
    """

    search: int
    width: int
    wave_runs: int
    opening: int
    ahead: int
    finalists: int
    final_cases: int
    check: int
    params: SearchParams

    def wave(self, dealt: int) -> tuple[int, int]:
        """The heats of the next wave, and the cases of each. No heats means that the search is over.

        Configurations get more cases as the search goes on, so that the model's window holds most runs.
        """
        left = (self.search - dealt) // self.width
        depth = max(1, min(1 + dealt // self.params.window, left))
        heats = max(round(self.wave_runs / (self.width * depth)), min(depth, self.params.deep_heats), 1)
        return max(0, min(heats, self.params.most_in_wave // self.width, left // depth)), depth


def plan_for(
    runs: int,
    instances: int = 1,
    *,
    deterministic: bool = False,
    has_failures: bool = False,
    params: SearchParams = DEFAULT_PARAMS,
) -> Plan:
    """Divide `runs`.

    If there are 3 or more for each instance, the winner gets to run on all instances, provided that this is
    cheap, or that the search `has_failures` to give a reason for it.
    """
    reserved = max(
        round(min(params.final_share, params.final_factor / runs ** (1 / 3)) * runs),
        min(2 * (runs // 6), 12),
        2,
    )
    finalists = 2 if reserved < 15 else 3 if reserved < 100 else 4
    cases, check = reserved // finalists, 0
    if cases >= 0.8 * instances:
        cases = instances if deterministic else max(round(cases / instances), 1) * instances
    elif 3 * instances <= runs:
        check = instances - cases + (2 * finalists if runs >= 100 else 0)
        check *= has_failures or check <= max(params.check_share * runs, params.cheap_check)
    search = runs - finalists * cases - check
    width = min(
        search,
        max(
            params.narrowest_heat,
            min(round(math.sqrt(search) / 2.3), params.widest_heat, search // instances),
        ),
    )
    wave_runs = max(width, round(runs**0.65 / 4.0))
    return Plan(
        search=search,
        width=width,
        wave_runs=wave_runs,
        opening=max(2 * width, min(round(params.opening_share * search), params.largest_opening)),
        ahead=1 if runs < 2000 else min(runs // 25, params.most_ahead),
        finalists=finalists,
        final_cases=cases,
        check=check,
        params=params,
    )
