"""A complete search for the mates of a few leaves, by the rules in `leaf_search`.

If these alone cannot be paired, the trees are not interleaved. It is plain backtracking: each
choice strikes what it rules out, and the next is made where options are few and failures many.
"""

from typing import NamedTuple

import numpy as np

from mapperdist.search.core.state import FOUND, GAVE_UP, REFUTED
from mapperdist.search.merge_trees.leaf_search import Grove, candidates, may_pair, misfit
from mapperdist.search.merge_trees.leaves import meeting
from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Array, Record, inline_rule, lean_kernel
from mapperdist.support.jit.records import INT, record
from mapperdist.topology.exact import is_within

SEEKER = record(
    leaf=INT,
    first=INT,
    size=INT,
    chosen=INT,
    blame=INT,
)


class Focus(NamedTuple):
    seekers: Array
    options: Array
    saved: Array  # for each depth: the seekers' sizes before the choice, and then who chose


@lean_kernel
def pair_focus(grove: Grove, focus: Focus) -> int:
    """FOUND, with each tall seeker's mate as its first option; REFUTED; or GAVE_UP."""
    progress, leaves, (seekers, options, saved) = grove.progress[0], grove.leaves, focus
    used = depth = 0
    for seeker in seekers:
        leaf, (low, high) = leaves[seeker.leaf], candidates(grove, seeker.leaf)
        seeker.first, seeker.chosen = used, is_within(leaf.birth, leaf.death, 2 * progress.n)
        if used + high - low >= len(options):
            return GAVE_UP
        for y in range(low, low if seeker.chosen else high):
            options[used] = y
            used += may_pair(leaf, leaves[y], progress.n)
        seeker.size = used - seeker.first

    while progress.work > 0 and not grove.used[0].stop:
        k = _most_pressed(seekers)
        if k == NONE:
            return FOUND
        if seekers[k].size:
            for other in range(len(seekers)):
                saved[depth, other] = seekers[other].size
            saved[depth, len(seekers)], depth = k, depth + 1
            _choose(grove, focus, seekers[k])
            continue
        if depth == 0:
            return REFUTED
        depth -= 1
        for other in range(len(seekers)):
            seekers[other].size = saved[depth, other]
        last = seekers[saved[depth, len(seekers)]]
        last.chosen, last.blame, seekers[k].blame = False, last.blame + 1, seekers[k].blame + 1
        _strike(options, last, last.first)
    return GAVE_UP


@inline_rule
def _most_pressed(seekers: Array) -> int:
    best, least = NONE, np.inf
    for k in range(len(seekers)):
        if not seekers[k].chosen and seekers[k].size / (seekers[k].blame + 1) < least:
            best, least = k, seekers[k].size / (seekers[k].blame + 1)
    return best


@inline_rule
def _choose(grove: Grove, focus: Focus, seeker: Record) -> None:
    """Take the likeliest option, and strike the others' options that clash with it."""
    progress, leaves, options, x = grove.progress[0], grove.leaves, focus.options, seeker.leaf
    best, least = seeker.first, np.inf
    for k in range(seeker.first, seeker.first + seeker.size):
        cost = misfit(grove, x, options[k], 0.0, least)
        best, least = (k, cost) if cost < least else (best, least)
    y = options[best]
    options[best], options[seeker.first], seeker.chosen = options[seeker.first], y, True
    progress.work -= len(focus.seekers) + seeker.size / 2

    for other in focus.seekers:
        if other.chosen:
            continue
        ours, theirs = (x, y) if (other.leaf < progress.middle) == (x < progress.middle) else (y, x)
        height = meeting(leaves, other.leaf, ours)
        progress.work -= other.size
        for k in range(other.first + other.size - 1, other.first - 1, -1):
            met = meeting(leaves, options[k], theirs)
            is_near = met == height or is_within(min(met, height), max(met, height), progress.n)
            if not is_near or (other.leaf == ours) != (options[k] == theirs):
                _strike(options, other, k)
        if other.size == 0:
            return


@inline_rule
def _strike(options: Array, seeker: Record, k: int) -> None:
    seeker.size -= 1
    end = seeker.first + seeker.size
    options[k], options[end] = options[end], options[k]
