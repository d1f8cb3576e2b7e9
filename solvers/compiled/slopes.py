"""A priority queue of slope changes by delay, in entries 1 to `count` of an array.

It is a binary heap, or else kept sorted, which is faster while it is short and quadratic when it is not.
"""

import numpy as np

from solvers.compiled.jit import Records, inline


@inline
def top(queue: Records, count: int, is_sorted: bool) -> Records:
    """The entry with the largest delay."""
    return queue[np.uint64(count if is_sorted else 1)]


@inline
def push(queue: Records, count: int, delay: int, slope: int, is_sorted: bool) -> int:
    hole = count + 1
    if is_sorted:
        while hole > 1 and queue[np.uint64(hole - 1)].delay > delay:
            queue[np.uint64(hole)] = queue[np.uint64(hole - 1)]
            hole -= 1
    else:
        while hole > 1 and queue[np.uint64(hole >> 1)].delay < delay:
            queue[np.uint64(hole)] = queue[np.uint64(hole >> 1)]
            hole >>= 1
    queue[np.uint64(hole)].delay, queue[np.uint64(hole)].slope = delay, slope
    return count + 1


@inline
def pop(queue: Records, count: int, is_sorted: bool) -> int:
    if is_sorted:
        return count - 1
    last, hole = queue[np.uint64(count)], 1
    while 2 * hole < count:
        child = 2 * hole + (queue[np.uint64(2 * hole + 1)].delay > queue[np.uint64(2 * hole)].delay)
        if queue[np.uint64(child)].delay <= last.delay:
            break
        queue[np.uint64(hole)] = queue[np.uint64(child)]
        hole = child
    queue[np.uint64(hole)].delay, queue[np.uint64(hole)].slope = last.delay, last.slope
    return count - 1
