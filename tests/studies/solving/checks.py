from fractions import Fraction

from tests.instances.jobs import jobs_of


def objectives(instance, order, completion):
    """The exact objectives of a schedule in the user's units, which must be feasible. Jobs count from 1."""
    assert sorted(order) == list(range(1, instance.size + 1))
    jobs = jobs_of(instance)
    earliness = tardiness = free = 0
    for job, end in zip(order, map(Fraction, completion), strict=True):
        p, r, d, alpha, beta = jobs[job - 1]
        assert end - p >= max(r, free)
        earliness += alpha * max(0, d - end)
        tardiness += beta * max(0, end - d)
        free = end
    return earliness, tardiness
