"""What all kinds of proposal have in common.

Proposals are rows of the unit cube. Unlike a position, a row also has a value for an inactive parameter.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from tuner.history.runs import Flags, Floats
from tuner.surrogates.posterior import Posterior
from tuner.surrogates.setup import Setup


@dataclass(frozen=True)
class Situation:
    """What a proposal may draw on.

    Attributes:
        spread: Whether parameters that seem not to matter keep being varied over their whole range.
        is_final: Whether it is for the final race, which keeps well away from failures.
    """

    posterior: Posterior
    rng: np.random.Generator
    spread: bool = True
    is_final: bool = False

    def usable(self, rows: Floats) -> tuple[Floats, Flags]:
        """The positions of `rows`, and which are neither forbidden nor likely to fail."""
        positions, allowed = self.posterior.encoding.snap(rows)
        return positions, allowed & ~self.posterior.hazards.risky(positions, cautious=self.is_final)


class Proposal(Protocol):
    """A kind of proposal."""

    def __call__(self, situation: Situation, centre: Floats, count: int) -> Floats:
        """Up to `count` usable rows, the best first. `centre` is the row that the surrogate likes best."""


def towards_ends(setup: Setup, rows: Floats, rng: np.random.Generator) -> Floats:
    """`rows` with some numbers moved to the nearer end, and the more of them the nearer they are to it.

    Many optima lie at the end of a range, which a uniform draw never meets. In a wide space, fewer move, or
    every row would be spoilt by one of them.
    """
    ordered = ~setup.encoding.unordered
    share = setup.params.end_share * setup.params.narrowness(setup.encoding.dimensions)
    return np.where(ordered & (rng.random(rows.shape) < share * np.abs(2 * rows - 1)), rows.round(), rows)
