"""The rows for each stage of a tuning: how the kinds of proposal are mixed."""

import numpy as np

from tuner.history.runs import Floats
from tuner.sampling.centre import climb
from tuner.sampling.cloud import cloud
from tuner.sampling.pairs import pairs
from tuner.sampling.proposal import Proposal, Situation, towards_ends
from tuner.sampling.thompson import thompson
from tuner.surrogates.posterior import Posterior
from tuner.surrogates.setup import Setup

SPARE_ROWS = 4


def opening(setup: Setup, count: int, rng: np.random.Generator) -> Floats:
    """A Latin hypercube. Every other row is drawn in towards one of the starts, if there are any."""
    strata = rng.random((count, len(setup.encoding.axes))).argsort(axis=0)
    rows = (strata + rng.random(strata.shape)) / count
    rows = towards_ends(setup, rows, rng)
    if setup.starts:
        parents = setup.encoding.stack(setup.starts)[rng.integers(len(setup.starts), size=count)]
        kept = rng.random(rows.shape) < rng.uniform(0.3, 0.9, (count, 1)) * (np.arange(count) % 2)[:, None]
        rows = np.where(kept & ~np.isnan(parents), parents, rows)
    return rows


def wave(situation: Situation, centre: Floats | None, room: int) -> Floats:
    """The new centre, and after it more than enough rows for a wave, of each kind in its share."""
    params = situation.posterior.params
    centre = climb(situation, _leaders(situation.posterior, centre), params.caution)
    drawn = params.thompson_share * params.narrowness(situation.posterior.encoding.dimensions) ** 0.5
    shares: dict[Proposal, float] = {cloud: 1 - drawn, thompson: drawn, pairs: params.pair_share}
    offers = [(propose(situation, centre, room + SPARE_ROWS), share) for propose, share in shares.items()]
    places = np.concatenate([np.arange(len(rows)) / share for rows, share in offers])
    return np.vstack([centre, np.vstack([rows for rows, _ in offers])[places.argsort(kind="stable")]])


def finalists(situation: Situation, centre: Floats | None) -> Floats:
    """The surrogate's optimum, and a more cautious one."""
    starts = _leaders(situation.posterior, centre)
    return np.array([climb(situation, starts, each) for each in situation.posterior.params.final_cautions])


def _leaders(posterior: Posterior, centre: Floats | None) -> Floats:
    """The best configurations and the last centre, which also lends its values to inactive parameters."""
    encoding, default = posterior.encoding, posterior.setup.default
    if centre is None:
        centre = np.full(len(encoding.axes), 0.5) if default is None else default.position
        centre = np.nan_to_num(centre, nan=0.5)
    rows = encoding.stack(posterior.points[each] for each in posterior.ranking[: posterior.params.parents])
    return np.vstack([np.where(np.isnan(rows), centre, rows), centre])
