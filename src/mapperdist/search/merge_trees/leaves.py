"""The leaves of two merge trees, arranged so that it is quick to see where any two of them meet."""

import numpy as np

from mapperdist.support.arrays import DOWN, NONE, UP
from mapperdist.support.jit import Array, inline_rule, lean_kernel
from mapperdist.support.jit.records import FLOAT, INT, record
from mapperdist.topology.real.pack import RealPack

LEAF = record(
    birth=FLOAT,
    death=FLOAT,
    price=FLOAT,
    vertex=INT,
    elder=INT,
    place=INT,
    first=INT,
    stop=INT,
    mate=INT,
    hint=INT,
    tries=INT,
    next=INT,
)

# A leaf's profile is the heights at which its component comes to have so many leaves. Unlike its
# branch, that hardly changes when two leaves swap ages.
SIZES = np.array([2, 3, 4, 6, 9, 14, 24, 50])


@lean_kernel
def list_leaves(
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
            leaf.mate = leaf.hint = NONE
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
