"""Match two sets of bars at least cost, where any bar may instead be left alone.

This is the Hungarian method by shortest augmenting paths. Leaving a bar alone is always one way to
end a path, so no copy of the diagonal is stored, and most paths end at once. Costs are worked out
as they are needed, so memory is linear.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapperdist.support.arrays import NONE, Floats, Ints
from mapperdist.support.deadline import Deadline, OutOfTime
from mapperdist.support.jit import Array, inline_rule, kernel, rule

# The columns of an array of points: the cost of being left alone, the bar's ends, and any further
# coordinates. A pair costs the squared distance between its two rows, from LOW on.
ALONE, LOW, HIGH, PLACE = range(4)

# The rows of the working arrays. A bar of the first set is a row, and one of the second a column.
_DUAL, _PRICE, _REACH, _SETTLED = range(4)
_MATE, _OWNER, _FROM, _QUEUE = range(4)

QUICK = 10_000  # pairs of bars that take too short a time to be worth a thread
_EXPONENT = 480  # of two: squares of this size can be summed, and leave the most room below
NO_MASK = np.empty((0, 0), np.bool_)


class Mates(NamedTuple):
    of_first: Ints  # for each bar of the first set, one of the second or NONE
    is_least: bool  # False if time ran out


def exponent_for(*values: Floats) -> int:
    """The power of two to multiply some values by, so that their squares do not overflow."""
    largest = max((float(np.abs(part).max(initial=0)) for part in values), default=0)
    return _EXPONENT - math.frexp(largest)[1]


def points_of(low: Floats, high: Floats) -> Floats:
    return np.column_stack([(high - low) ** 2 / 2, low, high])


def total_cost(ours: Floats, theirs: Floats, mates: Ints) -> float:
    is_free = np.ones(len(theirs), bool)
    is_free[mates[is_paired := mates != NONE]] = False
    moves = ours[is_paired, LOW:] - theirs[mates[is_paired], LOW:]
    return float((moves**2).sum() + ours[~is_paired, ALONE].sum() + theirs[is_free, ALONE].sum())


def workspace(size: int) -> tuple[Floats, Ints]:
    return np.empty((4, size)), np.empty((4, size), np.int64)


def assign(
    ours: Floats, theirs: Floats, deadline: Deadline, allowed: NDArray[np.bool_] = NO_MASK
) -> Mates:
    """The cheapest matching; or if time runs out, that of the first of `ours` with all `theirs`.

    Without a mask of the `allowed` pairs, `theirs` must be in order, tallest first; and with no
    further coordinates either, the costs must be those of `points_of`.
    """
    n, m = len(ours), len(theirs)
    points, (reals, links) = np.concatenate([ours, theirs]), workspace(max(n, m))
    stop = np.zeros(1, np.int64)

    def work() -> int:
        return _assign_once(points, n, allowed, reals, links, stop)

    try:
        done = work() if n * m <= QUICK else deadline.run(work, lambda: stop.fill(1))
    except OutOfTime:
        return Mates(np.full(n, NONE), False)
    return Mates(links[_MATE, :n], done == n)


@kernel
def _assign_once(
    points: Array, n: int, allowed: Array, reals: Array, links: Array, stop: Array
) -> int:
    return _assign(points, 0, n, n, len(points) - n, allowed, reals, links, stop)


@kernel
def add_costs(
    points: Array,
    starts: Array,
    rows: Array,
    columns: Array,
    skip: int,
    costs: Array,
    allowed: Array,
    reals: Array,
    links: Array,
    stop: Array,
) -> None:
    """Add to `costs[i, j]` the least cost between the sets `rows[i]` and `columns[j]`, for each j
    from i + `skip` on. Set k is `points[starts[k]:starts[k + 1]]`, tallest first."""
    for i in range(len(rows)):
        for j in range(max(0, i + skip), len(columns)):
            a, b = rows[i], columns[j]
            if a == b:
                continue
            n, m = starts[a + 1] - starts[a], starts[b + 1] - starts[b]
            if n > m:
                a, b, n, m = b, a, m, n
            ours, theirs = starts[a], starts[b]
            if _assign(points, ours, n, theirs, m, allowed, reals, links, stop) < n:
                return
            total = 0.0
            for row in range(n):
                mate = links[_MATE, row]
                if mate == NONE:
                    total += points[ours + row, ALONE]
                else:
                    total += _cost(points, ours + row, theirs + mate)
            for column in range(m):
                if links[_OWNER, column] == NONE:
                    total += points[theirs + column, ALONE]
            costs[i, j] += total


@inline_rule
def _cost(points: Array, a: int, b: int) -> float:
    low, high = points[a, LOW] - points[b, LOW], points[a, HIGH] - points[b, HIGH]
    cost = low * low + high * high
    for axis in range(PLACE, points.shape[1]):
        move = points[a, axis] - points[b, axis]
        cost += move * move
    return cost


@rule
def _assign(
    points: Array,
    ours: int,
    n: int,
    theirs: int,
    m: int,
    allowed: Array,
    reals: Array,
    links: Array,
    stop: Array,
) -> int:
    """Match the n points from `ours` with the m from `theirs`. Return how many were dealt with."""
    for column in range(m):
        reals[_PRICE, column], reals[_REACH, column] = -points[theirs + column, ALONE], np.inf
        links[_OWNER, column] = NONE
    for row in range(n):
        reals[_DUAL, row], links[_MATE, row] = 0.0, NONE
    for row in range(n):
        if stop[0]:
            return row
        _augment(points, ours, row, theirs, m, allowed, reals, links)
    return n


@inline_rule
def _augment(
    points: Array,
    ours: int,
    first: int,
    theirs: int,
    m: int,
    allowed: Array,
    reals: Array,
    links: Array,
) -> None:
    """Bring in one more row, by Dijkstra's search for the cheapest chain of changes.

    The best chain so far costs `limit`, and ends by giving the row `last` the column `end`, or
    none. The queue holds the columns that are settled, and then those that are only reached.
    """
    is_masked, is_placed = len(allowed) > 0, points.shape[1] > PLACE
    row, last, end, settled, queued = first, first, NONE, 0, 0
    reach, limit = 0.0, np.inf
    while True:
        a = ours + row
        base = reach - reals[_DUAL, row]
        alone, height = base + points[a, ALONE], points[a, HIGH] - points[a, LOW]
        if alone < limit:
            limit, last, end = alone, row, NONE
        for column in range(m):
            b = theirs + column
            if is_masked:
                if not allowed[row, column]:
                    continue
            elif is_placed:
                if base - points[b, ALONE] > limit:
                    break
            elif alone - height * (points[b, HIGH] - points[b, LOW]) > limit:
                break  # pairing two bars saves at most the product of their heights
            length = base + _cost(points, a, b) + reals[_PRICE, column]
            if length > limit or length >= reals[_REACH, column]:
                continue
            if links[_OWNER, column] == NONE:
                if length < limit or end == NONE:
                    limit, last, end = length, row, column
            else:
                if reals[_REACH, column] == np.inf:
                    links[_QUEUE, queued] = column
                    queued += 1
                reals[_REACH, column], links[_FROM, column] = length, row

        nearest, reach = NONE, limit
        for k in range(settled, queued):
            if reals[_REACH, links[_QUEUE, k]] < reach:
                nearest, reach = k, reals[_REACH, links[_QUEUE, k]]
        if nearest == NONE:
            break
        column = links[_QUEUE, nearest]
        links[_QUEUE, nearest], links[_QUEUE, settled] = links[_QUEUE, settled], column
        reals[_SETTLED, settled], reals[_REACH, column] = reach, -np.inf
        row, settled = links[_OWNER, column], settled + 1

    reals[_DUAL, first] = limit
    for k in range(queued):
        column = links[_QUEUE, k]
        reals[_REACH, column] = np.inf
        if k < settled:
            reals[_PRICE, column] += limit - reals[_SETTLED, k]
            reals[_DUAL, links[_OWNER, column]] += limit - reals[_SETTLED, k]
    while True:
        freed, links[_MATE, last] = links[_MATE, last], end
        if end != NONE:
            links[_OWNER, end] = last
        if last == first:
            return
        last, end = links[_FROM, freed], freed
