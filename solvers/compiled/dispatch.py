"""Starting orders by the apparent-tardiness-cost rule (Vepsalainen and Morton, 1987), with release dates."""

import math

from solvers.compiled.jit import Order, Records, kernel
from solvers.compiled.operators import reinsert

_CANDIDATES = 200  # only so many of the most urgent jobs compete for each position, which keeps this linear


@kernel
def dispatch(jobs: Records, order: Order, lookahead: float) -> None:
    """Rearrange an order that is sorted by urgency. `lookahead` is in mean processing times."""
    mean = 1.0
    for index in range(len(jobs)):
        mean += jobs[index].processing / len(jobs)
    now = 0
    for position in range(len(order)):
        best, highest = position, -math.inf
        for candidate in range(position, min(position + _CANDIDATES, len(order))):
            job = jobs[order[candidate]]
            wait = max(job.release - now, 0)
            slack = max(job.due - job.processing - now - wait, 0)
            priority = math.log((job.beta + 0.01) / (job.processing + 0.01))
            priority -= (slack / lookahead + 4 * wait) / mean
            if priority > highest:
                best, highest = candidate, priority
        reinsert(order, best, position)
        now = max(now, jobs[order[position]].release) + jobs[order[position]].processing
