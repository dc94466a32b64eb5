"""Nearest-neighbour votes, averaged exactly over ties.

Equidistant neighbours come in any order with equal chance, and classes with equally many votes
share the win. Nothing here depends on the order of the items, or on a seed.
"""

import numpy as np

from mapperdist.jit import Array, lean_kernel, rule
from mapperdist.mapper.cover import Floats
from mapperdist.normalise import Ints


def chances(distances: Floats, classes: Ints, own: int, most: int) -> Floats:
    """For k = 1 to `most`, the chance that the k nearest of some voters elect the class `own`.

    It is 0 where there are fewer than k voters.
    """
    result, size = np.zeros(most), max(own, classes.max(initial=0)) + 1
    order = np.argsort(distances)
    ranked = distances[order]
    ends = ranked.searchsorted(ranked[:most], side="right")
    votes, tied = np.zeros((2, size), np.int64)
    ways = np.empty((most + 1, most + 1))
    _vote(classes[order], ends, own, votes, tied, ways, result)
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


@lean_kernel
def _vote(
    classes: Array, ends: Array, own: int, votes: Array, tied: Array, ways: Array, result: Array
) -> None:
    """Take the voters one tie at a time: the tie that starts at i ends before `ends[i]`."""
    start = 0
    while start < len(ends):
        end = ends[start]
        for voter in range(start, end):
            tied[classes[voter]] += 1
        seats = min(end, len(ends)) - start
        for friends in range(min(tied[own], seats) + 1):
            if votes[own] + friends == 0:
                continue
            _count_rivals(votes, tied, own, votes[own] + friends, seats - friends, ways)
            for drawn in range(max(friends, 1), seats + 1):
                wins = 0.0
                for equals in range(ways.shape[1]):
                    wins += ways[drawn - friends, equals] / (1 + equals)
                share = _choose(tied[own], friends) / _choose(end - start, drawn)
                result[start + drawn - 1] += wins * share
        for label in range(len(votes)):
            votes[label] += tied[label]
            tied[label] = 0
        start = end


@rule
def _count_rivals(votes: Array, tied: Array, own: int, lead: int, seats: int, ways: Array) -> None:
    """Fill ways[m, e]: the draws of m tied voters from the other classes, up to `seats`, after
    which e of those classes have `lead` votes and none has more."""
    for drawn in range(seats + 1):
        for equals in range(ways.shape[1]):
            ways[drawn, equals] = 0.0
    most_equals = (len(ways) - 1) // lead - 1
    ways[0, 0] = 1.0
    for rival in range(len(votes)):
        room = lead - votes[rival]
        if rival == own or (room > 0 and tied[rival] == 0):
            continue
        # Downwards, so that each entry is made from those that this rival has not yet changed.
        for drawn in range(seats, -1, -1):
            for equals in range(most_equals, -1, -1):
                total, draws = 0.0, 1.0
                for taken in range(min(room, tied[rival], drawn) + 1):
                    before = equals - (taken == room)
                    if before >= 0:
                        total += draws * ways[drawn - taken, before]
                    draws *= (tied[rival] - taken) / (taken + 1)
                ways[drawn, equals] = total


@rule
def _choose(n: int, k: int) -> float:
    count = 1.0
    for i in range(k):
        count = count * (n - i) / (i + 1)
    return count
