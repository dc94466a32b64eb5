"""Where each fork could go, by counting the branches below it.

If a fork goes to a component, the tall branches below the fork that are still apart at some height
have images in that component that are still apart n lower. And the component's own tall branches
come back below the fork's ancestor 2n up. A *probe* is a height and a birth, and counts the
branches that are born by the one and last past the other. A fork can go only where every probe
agrees, and where both its children can go.
"""

from typing import NamedTuple

import numpy as np

from mapperdist.search.merge_trees.leaves import Branches
from mapperdist.support import tuning
from mapperdist.support.arrays import NONE, Floats, Ints
from mapperdist.support.jit import Array, inline_rule, kernel
from mapperdist.topology.exact import count_within

_PROBES = 96


class Destinations(NamedTuple):
    """`allowed[rows[x], z]` says whether the fork at which the branch x ends can go to the
    component of which z is the eldest leaf. A fork whose row is NONE was not examined."""

    rows: Ints
    allowed: Array


Allowed = list[tuple[Branches, Destinations]]  # for each of two trees, or empty


class _Tally(NamedTuple):
    """Running counts of one tree, as its branches end. A row is a component, by its eldest leaf."""

    elders: Ints
    counts: Array  # by probe. The eldest leaf counts as if it never ended,
    losses: Array  # and this is what it stops counting for once it does
    limits: Ints  # for each fork that is examined, how many branches have ended


def destinations(own: Branches, other: Branches, n: float, is_tall: Array) -> Destinations | None:
    """None if some fork can go nowhere, so that there is no n-interleaving."""
    tall = np.flatnonzero(is_tall[own.leaves])
    examined = tall[np.argsort(own.leaves[tall])]  # by age, so that no leaf is without its elder
    heights = (
        np.append(own.deaths, np.full(len(own.leaves), np.inf))[examined] - own.births[examined]
    )
    most = max(1, tuning.MOST_DESTINATIONS // len(other.leaves))
    examined = np.sort(examined[np.argsort(-heights, kind="stable")[:most]])
    rows = np.full(len(own.leaves), NONE)
    rows[examined] = np.arange(len(examined))
    forks = examined[examined < len(own.deaths)]

    arrivals = count_within(other.deaths, own.deaths[forks], n)
    homes = count_within(own.deaths, own.deaths[forks], 2 * n)
    sent, offered = _tallies(own, other, is_tall, n, forks + 1, arrivals)
    returned, taken_back = _tallies(other, own, is_tall, n, arrivals, homes)
    ages = np.argsort(np.argsort(other.births, kind="stable"))
    allowed = ages < count_within(np.sort(other.births), own.births[examined], n)[:, None]
    lifted = np.zeros(len(examined), np.int64)
    is_possible = _sweep(forks, rows, sent, offered, returned, taken_back, lifted, allowed)
    return Destinations(rows, allowed) if is_possible else None


def _tallies(
    own: Branches, other: Branches, is_tall: Array, n: float, ours: Ints, theirs: Ints
) -> tuple[_Tally, _Tally]:
    """The counts of a tree's tall branches, and of the other's branches that can stand for them.
    The probes are some of the tall bars themselves."""
    tall = np.flatnonzero(is_tall[own.leaves[: len(own.deaths)]])
    most = min(len(tall), _PROBES, tuning.MOST_DESTINATIONS // (16 * len(is_tall)))
    probes = tall[np.linspace(0, len(tall) - 1, most).astype(int)]
    births, deaths = own.births[probes], own.deaths[probes]
    ages = np.sort(other.births)
    latest = np.append(-np.inf, ages)[count_within(ages, births, n)]
    return (
        _tally(own, is_tall[own.leaves, None], births, own.deaths.searchsorted(deaths), ours),
        _tally(other, True, latest, count_within(other.deaths, deaths, -n, or_at=False), theirs),
    )


def _tally(tree: Branches, is_counted: Array, births: Floats, ended: Ints, limits: Ints) -> _Tally:
    is_born = is_counted & (tree.births[:, None] <= births)
    losses = is_born & (np.arange(len(tree.leaves))[:, None] < ended)
    return _Tally(tree.elders, is_born.astype(np.int32), losses, limits)


@kernel
def _sweep(
    forks: Array,
    rows: Array,
    sent: _Tally,
    offered: _Tally,
    returned: _Tally,
    taken_back: _Tally,
    lifted: Array,
    allowed: Array,
) -> bool:
    """Go up the forks. Until its branch ends, a row is that of the last fork on the branch, and is
    right for the first `lifted` of the other tree's branches having ended."""
    for k in range(len(forks)):
        _advance(sent, k)
        _advance(offered, k)
        _advance(returned, k)
        _advance(taken_back, k)
        elder, limit = sent.elders[forks[k]], offered.limits[k]
        home = elder
        while home < taken_back.limits[k]:
            home = taken_back.elders[home]
        younger_row, elder_row, is_possible = rows[forks[k]], rows[elder], False
        for row in younger_row, elder_row:
            for z in range(lifted[row], limit):
                allowed[row, offered.elders[z]] |= allowed[row, z]
            lifted[row] = limit
        for z in range(limit, allowed.shape[1]):
            fits = allowed[younger_row, z] and allowed[elder_row, z]
            fits = (
                fits and _covers(offered, z, sent, elder) and _covers(taken_back, home, returned, z)
            )
            allowed[younger_row, z] = allowed[elder_row, z] = fits
            is_possible |= fits
        if not is_possible:
            return False
    return True


@inline_rule
def _advance(tally: _Tally, k: int) -> None:
    for x in range(tally.limits[k - 1] if k else 0, tally.limits[k]):
        for probe in range(tally.counts.shape[1]):
            tally.counts[tally.elders[x], probe] += tally.counts[x, probe] - tally.losses[x, probe]


@inline_rule
def _covers(supply: _Tally, there: int, demand: _Tally, here: int) -> bool:
    for probe in range(supply.counts.shape[1]):
        if supply.counts[there, probe] < demand.counts[here, probe]:
            return False
    return True
