"""Take a graph apart, least feature first, to learn which vertices matter at which radius.

Two steps are repeated. A vertex with one edge on each side is *skipped*: a path takes the place of
its two spans, as their `parent`, with the vertex as its `middle`. A leaf is *folded* on to a
monotone path that leaves its neighbour the same way and goes further. If the leaf's span is at
most 2n tall, that moves no point out of its home, so it need not be searched for: it can go where
the path beside it goes.

A vertex `folds` at the greatest height folded up to its own removal. Its `sleep` counts down as the
graph shrinks, and is 0 if it stays. It keeps the `spans` that it had last.
An edge has the `sleep` of the leaf that took it away.
"""

import numpy as np

from mapperdist.support.arrays import DOWN, NONE, UP
from mapperdist.support.jit import Array, Record, inline_rule, kernel
from mapperdist.topology.exact import is_within


@kernel
def fold_branches(
    values: Array, vertices: Array, spans: Array, starts: Array, ranked: Array, sleepers: Array
) -> None:
    """Fill in the fields above, and list the vertices that go in `sleepers`."""
    for graph in range(len(starts) - 1):
        start, stop = starts[graph], starts[graph + 1].vertex
        for v in range(start.vertex, stop):
            vertex = vertices[ranked[v]]
            vertex.rank, vertex.sleep, vertex.folds = v - start.vertex, 0, np.inf
            for way in range(2):
                vertex.degree[way] = vertex.spans[way] = 0
            sleepers[v] = NONE
        for edge in range(start.span, start.path):
            spans[edge].middle = NONE
            _attach(vertices, spans, edge, 1)

        sleep = stop - start.vertex - 1
        for k in range(stop - start.vertex):
            v = ranked[stop - 1 - k]
            height = vertices[v].height
            while height < np.inf and _can_go(values, vertices, spans, v, height):
                vertices[v].sleep, vertices[v].folds = sleep, height
                sleepers[start.vertex + sleep] = v
                v, sleep = _remove(vertices, spans, start, v), sleep - 1
        for k in range(start.stop - start.span):
            span = spans[start.stop - 1 - k]
            if span.parent != NONE:
                span.sleep = spans[span.parent].sleep


@inline_rule
def _attach(vertices: Array, spans: Array, index: int, change: int) -> None:
    """Add a span to its ends, or take it off. Each keeps the exclusive or of its spans on either
    side, which names the span when only one is left."""
    span = spans[index]
    span.parent, span.sleep = NONE, 0
    for way in range(2):
        vertex = vertices[span.ends[1 - way]]
        vertex.degree[way] += change
        vertex.spans[way] ^= index


@inline_rule
def _can_go(values: Array, vertices: Array, spans: Array, v: int, height: float) -> bool:
    vertex = vertices[v]
    if max(vertex.degree[DOWN], vertex.degree[UP]) != 1:
        return False
    if vertex.degree[DOWN] == vertex.degree[UP]:
        return True
    way = vertex.degree[DOWN]  # in which the leaf points
    ends = spans[vertex.spans[1 - way]].ends
    is_short = is_within(values[ends[DOWN]], values[ends[UP]], height)
    return is_short and vertices[ends[1 - way]].tip[way] != v


@inline_rule
def _remove(vertices: Array, spans: Array, start: Record, v: int) -> int:
    """Skip or fold a vertex, and return the one that may be next to go."""
    vertex = vertices[v]
    lower = vertex.spans[DOWN] if vertex.degree[DOWN] else NONE
    upper = vertex.spans[UP] if vertex.degree[UP] else NONE
    if lower == NONE or upper == NONE:
        only = max(lower, upper)
        _attach(vertices, spans, only, -1)
        spans[only].sleep, vertex.spans[DOWN], vertex.spans[UP] = vertex.sleep, lower, upper
        return spans[only].ends[DOWN if upper == NONE else UP]

    path = spans[start.stop]
    path.ends[DOWN], path.ends[UP], path.middle = spans[lower].ends[DOWN], spans[upper].ends[UP], v
    _attach(vertices, spans, start.stop, 1)
    for way in range(2):
        _attach(vertices, spans, upper if way == UP else lower, -1)
    spans[lower].parent = spans[upper].parent = start.stop
    start.stop += 1
    vertex.spans[DOWN], vertex.spans[UP] = lower, upper
    for way in range(2):
        end = vertices[path.ends[way]]
        if end.degree[DOWN] + end.degree[UP] == 1:
            return path.ends[way]
    return v
