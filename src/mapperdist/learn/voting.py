"""Nearest-neighbour votes, averaged exactly over ties.

Equidistant neighbours come in any order with equal chance, and classes with equally many votes
share the win. Nothing here depends on the order of the items, or on a seed.
"""

import numpy as np

from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.jit import Array, kernel, rule


def chances(distances: Floats, classes: Ints, own: int, most: int) -> Floats:
    """For k = 1 to `most`, the chance that the k nearest of some voters elect the class `own`.

    It is 0 where there are fewer than k voters.
    """
    result, size = np.zeros(most), max(own, classes.max(initial=0)) + 1
    order = np.argsort(distances)
    ranked = distances[order]
    ends = ranked.searchsorted(ranked[:most], side="right")
    votes, tied = np.zeros((2, size), np.int64)
    work = np.empty((most + 3, most + 1))
    _vote(classes[order], ends, own, votes, tied, work, result)
    return result


def nearest_shares(distances: Floats, classes: Ints, n_classes: int) -> Floats:
    """The share that each class has of the nearest voters."""
    nearest = classes[distances == distances.min()]
    return np.bincount(nearest, minlength=n_classes) / len(nearest)


def expected_hits(distances: Floats, wanted: Array, count: int) -> float:
    """The mean number of wanted items among the `count` nearest."""
    if count >= len(distances):
        return float(wanted.sum())
    last = np.partition(distances, count - 1)[count - 1]
    sure = distances < last
    return float(wanted[sure].sum() + (count - sure.sum()) * wanted[distances == last].mean())


@kernel
def _vote(
    classes: Array, ends: Array, own: int, votes: Array, tied: Array, work: Array, result: Array
) -> None:
    """Take the voters one tie at a time: the tie that starts at i ends before `ends[i]`."""
    of_all, of_friends, scratch, ways = work[0], work[1], work[2], work[3:]
    start = 0
    while start < len(ends):
        end = ends[start]
        for voter in range(start, end):
            tied[classes[voter]] += 1
        seats = min(end, len(ends)) - start
        _binomials(end - start, seats, of_all)
        _binomials(tied[own], seats, of_friends)
        for friends in range(0 if votes[own] else 1, min(tied[own], seats) + 1):
            lead = votes[own] + friends
            level = ways[: (start + seats) // lead, : seats - friends + 1]
            _count_rivals(votes, tied, own, lead, level, scratch)
            for drawn in range(max(friends, 1), seats + 1):
                for equals in range(len(level)):
                    chance = level[equals, drawn - friends] * of_friends[friends] / of_all[drawn]
                    result[start + drawn - 1] += chance / (1 + equals)
        for label in range(len(votes)):
            votes[label] += tied[label]
            tied[label] = 0
        start = end


@rule
def _count_rivals(
    votes: Array, tied: Array, own: int, lead: int, ways: Array, draws: Array
) -> None:
    """Fill ways[e, m]: the draws of m tied voters from the other classes after which e of those
    classes have `lead` votes and none has more."""
    seats = ways.shape[1] - 1
    harmless = 0  # classes that cannot catch up count as one
    for rival in range(len(votes)):
        if rival != own and votes[rival] + min(tied[rival], seats) < lead:
            harmless += tied[rival]
    _binomials(harmless, seats, draws)
    for equals in range(len(ways)):
        for drawn in range(seats + 1):
            ways[equals, drawn] = 0.0 if equals else draws[drawn]

    for rival in range(len(votes)):
        room = lead - votes[rival]
        if rival == own or room > min(tied[rival], seats):
            continue
        _binomials(tied[rival], room, draws)
        # Downwards, so that each entry is made from those that this rival has not yet changed.
        for equals in range(len(ways) - 1, -1, -1):
            for drawn in range(seats, -1, -1):
                total = 0.0
                for taken in range(min(room, drawn + 1)):
                    total += draws[taken] * ways[equals, drawn - taken]
                if equals and 0 <= room <= drawn:
                    total += draws[room] * ways[equals - 1, drawn - room]
                ways[equals, drawn] = total


@rule
def _binomials(n: int, most: int, row: Array) -> None:
    """Fill row[k] with the number of ways to choose k of n, for k up to `most`."""
    row[0] = 1.0
    for k in range(most):
        row[k + 1] = row[k] * (n - k) / (k + 1)
