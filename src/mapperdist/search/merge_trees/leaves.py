"""The leaves of two merge trees, arranged so that it is quick to see where any two of them meet."""

from typing import NamedTuple

import numpy as np

from mapperdist.support.arrays import DOWN, NONE, UP, Floats, Ints
from mapperdist.support.jit import Array, inline_rule, kernel
from mapperdist.support.jit.records import FLOAT, INT, record
from mapperdist.topology.exact import are_above
from mapperdist.topology.real.pack import RealPack

# Leaves are numbered tree by tree, in order of birth.
LEAF = record(
    vertex=INT,  # in the pack
    birth=FLOAT,
    death=FLOAT,  # where its branch ends,
    elder=INT,  # on the branch of this leaf
    place=INT,  # from the left, in a drawing without crossings
    first=INT,  # it and the branches that hang from it have the places first..stop
    stop=INT,
    mate=INT,  # this and the rest are for the auction
    price=FLOAT,
    tries=INT,  # how often it has bid
    next=INT,  # in the list of those that wait to bid
)

# A leaf's profile is the heights at which its component comes to have so many leaves. Unlike its
# branch, that hardly changes when two leaves swap ages.
SIZES = np.array([2, 3, 4, 6, 9, 14, 24, 50])


class Trees(NamedTuple):
    """The leaves of two merge trees, or forests."""

    leaves: Array
    middle: int  # where the second's start
    profiles: Floats
    placed: Array  # the leaf at each place


class Branches(NamedTuple):
    """Some leaves of one tree with their elders, numbered as their branches end. Roots come last,
    and have no entry in `deaths` and `elders`. So once k branches have ended, the component of a
    leaf is that of the first of its elders whose number is at least k."""

    leaves: Ints
    births: Floats
    deaths: Floats
    elders: Ints


def leaves_of(graphs: RealPack, f: int, g: int) -> Trees:
    starts = graphs.starts["vertex"]
    room = int(starts[f + 1] - starts[f] + starts[g + 1] - starts[g])
    leaves, profiles = np.empty(room, LEAF), np.empty((room, len(SIZES)))
    placed, scratch = np.empty(room, np.int32), np.empty((3, room), np.int32)
    middle = _list_leaves(graphs, f, leaves, 0, placed, profiles, scratch)
    stop = _list_leaves(graphs, g, leaves, middle, placed, profiles, scratch)
    return Trees(leaves[:stop], middle, profiles[:stop], placed[:stop])


def branches_of(leaves: Array, chosen: Ints) -> Branches:
    is_in, added = np.zeros(len(leaves) + 1, bool), np.append(chosen, NONE)  # the last is for NONE
    while len(added):
        is_in[added] = True
        elders = leaves["elder"][added[added != NONE]]
        added = elders[~is_in[elders]]
    order = np.flatnonzero(is_in[:-1])[::-1]  # of two that end together, the elder is the later
    order = order[np.argsort(leaves["death"][order], kind="stable")]
    ending, number = order[leaves["elder"][order] != NONE], numbering(order, len(leaves))
    return Branches(
        order, leaves["birth"][order], leaves["death"][ending], number[leaves["elder"][ending]]
    )


def numbering(order: Ints, count: int) -> Ints:
    """Each leaf's place in a list of some of them."""
    number = np.full(count, NONE)
    number[order] = np.arange(len(order))
    return number


def are_taller(leaves: Array, height: float) -> Array:
    return are_above(leaves["death"], leaves["birth"], height)


@kernel
def _list_leaves(
    graphs: RealPack,
    graph: int,
    leaves: Array,
    used: int,
    placed: Array,
    profiles: Array,
    scratch: Array,
) -> int:
    """Write a tree's leaves from `used` on, their places and profiles; return their end."""
    vertices, spans = graphs.vertices, graphs.spans
    first, stop = graphs.starts[graph].vertex, graphs.starts[graph + 1].vertex
    number, width, start, oldest = scratch[0], scratch[1], scratch[2], used
    for v in range(first, stop):
        vertex, edge = vertices[v], vertices[v].edges[DOWN]
        width[v - first], start[v - first] = edge == NONE, NONE
        if edge == NONE:
            leaf, number[v - first], used = leaves[used], used, used + 1
            leaf.birth, leaf.death = graphs.values[v], np.inf
            leaf.vertex, leaf.elder, leaf.first = v, NONE, NONE
            leaf.mate, leaf.tries = NONE, 0
            if vertex.elder[DOWN] != NONE:
                leaf.elder = number[vertex.elder[DOWN] - first]
                leaf.death = graphs.values[vertex.until[DOWN]]
        while edge != NONE:
            width[v - first] += width[spans[edge].ends[DOWN] - first]
            edge = spans[edge].sibling[DOWN]

    free = oldest
    for v in range(stop - 1, first - 1, -1):
        if start[v - first] == NONE:
            start[v - first], free = free, free + width[v - first]
        place, edge = start[v - first], vertices[v].edges[DOWN]
        leaf = leaves[number[vertices[v].tip[DOWN] - first]]
        if leaf.first == NONE:
            leaf.first, leaf.stop = place, place + width[v - first]
        if edge == NONE:
            leaf.place, placed[place] = place, number[v - first]
            u = v
            for k in range(len(SIZES)):
                while width[u - first] < SIZES[k] and vertices[u].edges[UP] != NONE:
                    u = spans[vertices[u].edges[UP]].ends[UP]
                profiles[number[v - first], k] = graphs.values[u]
        while edge != NONE:
            child, edge = spans[edge].ends[DOWN] - first, spans[edge].sibling[DOWN]
            start[child], place = place, place + width[child]
    return used


@inline_rule
def meeting(leaves: Array, a: int, b: int) -> float:
    """The height at which two leaves of one tree meet; infinity in different pieces of a forest."""
    height = leaves[a].birth
    while a != b and height < np.inf:
        if leaves[a].death > leaves[b].death:
            a, b = b, a
        height, a = leaves[a].death, leaves[a].elder
    return height
