from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from solvers.compiled.archive import new_archive, offer, with_room
from solvers.compiled.jit import compiled
from solvers.compiled.operators import reinsert, shuffle, two_point
from solvers.compiled.points import new_points
from solvers.compiled.rng import new_generator
from tests.solvers.oracles import non_dominated

ORDERS = st.permutations(range(8))


@given(ORDERS, st.integers(0, 7), st.integers(0, 7))
def test_reinsert_extracts_and_inserts(jobs, source, target):
    order = np.array(jobs, np.uint32)
    reinsert(order, source, target)
    jobs.insert(target, jobs.pop(source))
    assert order.tolist() == jobs


@given(ORDERS, ORDERS, st.sets(st.integers(0, 8), min_size=2, max_size=2), st.booleans())
def test_crossover_keeps_one_part_in_place_and_the_rest_in_the_mates_order(parent, mate, cuts, between):
    start, stop = sorted(cuts)
    kept = {job for place, job in enumerate(parent) if (start <= place < stop) == between}
    rest = (job for job in mate if job not in kept)
    child = np.zeros(8, np.uint32)
    two_point(np.array(parent), np.array(mate), start, stop, between, child, np.zeros(8, np.uint8))
    assert child.tolist() == [job if job in kept else next(rest) for job in parent]


def test_every_starting_order_is_equally_likely():
    order, rng, seen = np.zeros(4, np.uint32), new_generator(1, "test"), Counter()
    for _ in range(4800):
        compiled(shuffle)(order, rng)
        seen[tuple(order)] += 1
    assert len(seen) == 24
    assert stats.chisquare(list(seen.values())).pvalue > 0.001


@pytest.mark.parametrize(("seed", "spread"), [(0, 10), (1, 100), (2, 5000)])
def test_the_archive_holds_the_non_dominated_points_with_their_genotypes(seed, spread):
    rng, archive, offered = np.random.default_rng(seed), new_archive(1, 3, timed=False), []
    for number in range(1500):
        earliness = rng.integers(spread, size=3)
        offered.append(
            non_dominated(zip(earliness, spread - earliness + rng.integers(9, size=3), strict=True))
        )
        points = new_points(len(offered[-1]))
        points[:] = [(*point, 0) for point in offered[-1]]
        archive = with_room(archive)
        compiled(offer)(archive, points, np.array([number], np.uint32), np.zeros(0, np.int64))
    held = archive.points[: archive.tally["points"][0]].tolist()
    assert [point[:2] for point in held] == non_dominated(point for own in offered for point in own)
    assert all(point[:2] in offered[archive.orders[point[2], 0]] for point in held)
    assert len(archive.slots) <= 4 * len(held) + 48
