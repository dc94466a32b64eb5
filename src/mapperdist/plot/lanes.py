"""Where to draw a Reeb graph or a merge tree, left to right.

The edges are cut into strands: paths that only rise or only fall, each as tall as it can be. A
strand has a vertical lane, and hangs from a taller one. With all that hangs from it in turn, it is
pushed against that one's outline from the left or the right. A merge tree gets no crossings.
"""

from heapq import heappop, heappush, merge
from typing import NamedTuple

import numpy as np

from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.plot.sketch import rising_edges
from mapperdist.support.arrays import Floats, Ints

LEAST_WEIGHT = 0.25
_ROWS = 96  # an outline is known to this precision


class Lanes(NamedTuple):
    """For each cell its strand. For each strand, the tallest first: its x from 0, its first and
    last vertices, and its weight: up to 1, by its height with all that hangs from it."""

    strand: Ints
    x: Floats
    starts: Ints
    tips: Ints
    weights: Floats


class _Strand(NamedTuple):
    parent: int  # -1 for the trunk of a component
    start: int
    tip: int
    low: float = 0  # the ends of it and all that hangs from it
    high: float = 0


def lanes(graph: ReebGraph, like: Floats | None, most: int) -> Lanes:
    """Lay out the `most` tallest strands. Each of the others is given the x of its parent.

    A branch goes to the side on which `like`, a number for each vertex, says that its tip lies.
    """
    values = -graph.values if graph.superlevel else graph.values
    heights = (values - values.min()) / (np.ptp(values) or 1)
    of_cells, strands = _strands(values, graph.edges)
    parent, start, tip = np.array([strand[:3] for strand in strands]).T
    low, high = (ends.tolist() for ends in np.sort(heights[np.stack([start, tip])], axis=0))
    for one, above in reversed(list(enumerate(parent.tolist()))):
        if above >= 0:
            low[above], high[above] = min(low[above], low[one]), max(high[above], high[one])
    spans = np.subtract(high, low)
    order = np.argsort(-spans, kind="stable")  # a parent stays before its children
    number = np.append(order.argsort(), -1)
    columns = number[parent], start, tip, low, high
    ranked = list(map(_Strand, *(np.take(a, order).tolist() for a in columns)))

    by_rank = (30 / np.arange(1, len(order) + 1)) ** 0.4
    weights = np.minimum(np.sqrt(4 * spans[order]), by_rank).clip(LEAST_WEIGHT, 1)
    x = _packed(ranked[:most], weights, heights, like)
    for strand in ranked[most:]:
        x.append(x[strand.parent] if strand.parent >= 0 else 0.0)
    return Lanes(number[of_cells], np.array(x), start[order], tip[order], weights)


def _strands(values: Floats, edges: Ints) -> tuple[list[int], list[_Strand]]:
    """Each cell's strand, and the strands. One ends at a leaf, or where it meets an earlier one."""
    count, ends = len(values), edges.tolist()
    value: list[float] = values.tolist()
    ways = {sign: _farthest(sign * values, edges) for sign in (1, -1)}
    at: list[list[int]] = [[] for _ in value]
    for edge, (u, v) in enumerate(ends):
        at[u].append(edge)
        at[v].append(edge)
    of_cells = [-1] * (count + len(ends))
    strands: list[_Strand] = []
    waiting: list[tuple[float, int, int, int]] = []

    def take(vertex: int, onward: int) -> None:
        of_cells[vertex] = len(strands)
        for edge in at[vertex]:
            if edge != onward and of_cells[count + edge] < 0:
                other = sum(ends[edge]) - vertex
                sign = 1 if value[other] > value[vertex] else -1
                heappush(waiting, (sign * value[vertex] - ways[sign][0][other], edge, vertex, sign))

    def follow(parent: int, start: int, edge: int, sign: int) -> None:
        vertex = start
        while edge >= 0:
            of_cells[count + edge] = len(strands)
            if of_cells[vertex := sum(ends[edge]) - vertex] >= 0:
                break
            take(vertex, edge := ways[sign][1][vertex])
        strands.append(_Strand(parent, start, vertex))

    for top in np.lexsort((-values, -values - ways[-1][0])).tolist():
        if of_cells[top] < 0:
            take(top, ways[-1][1][top])
            follow(-1, top, ways[-1][1][top], -1)
        while waiting:
            _, edge, vertex, sign = heappop(waiting)
            if of_cells[count + edge] < 0:
                follow(of_cells[vertex], vertex, edge, sign)
    return of_cells, strands


def _farthest(values: Floats, edges: Ints) -> tuple[list[float], list[int]]:
    """For each vertex, the greatest value that a rising path reaches, and its first edge or -1."""
    reach, first = values.tolist(), [-1] * len(values)
    rising = rising_edges(values, edges)
    order = np.argsort(-values[rising[:, 0]], kind="stable")
    for edge, (low, high) in zip(order.tolist(), rising[order].tolist(), strict=True):
        if reach[high] > reach[low]:
            reach[low], first[low] = reach[high], edge
    return reach, first


def _packed(
    strands: list[_Strand], weights: Floats, heights: Floats, like: Floats | None
) -> list[float]:
    """Each strand's x. Its outline is its extent to the left (0) and the right (1), row by row.

    What reaches past a strand's end could cross its link. So that goes on the right, and the whole
    is mirrored if it is hung on the left.
    """
    count, rows = len(strands), (1 + heights * (_ROWS - 3)).astype(int).tolist()
    children: list[list[int]] = [[] for _ in range(count + 1)]
    for one, strand in enumerate(strands):
        children[strand.parent].append(one)
    outlines, x = np.full((count, 2, _ROWS), -np.inf), [0.0] * count
    wanted = [0.0 if like is None else like[strand.tip] for strand in strands]
    is_handed, facing = [False] * count, [1] * count

    for one, (parent, start, tip, _, _) in reversed(list(enumerate(strands))):
        outline, past = outlines[one], rows[tip] + (1 if heights[tip] > heights[start] else -1)
        outline[:, min(rows[start], past) : max(rows[start], past) + 1] = 0
        links, own = heights[[start, tip]].tolist() if parent >= 0 else [], wanted[one]
        for child in _inner_first(children[one], strands, heights):
            _, fork, _, low, high = strands[child]
            shapes = outlines[child, :: -1 if is_handed[child] else 1], outlines[child]
            overlaps = np.add(outline, (shapes[0][1], shapes[1][0])).max(axis=1)
            gaps = weights[child] + overlaps.clip(0)
            crosses = outline[:, rows[fork] - 1 : rows[fork] + 2].min(axis=1) > 0
            against = wanted[child] > own, wanted[child] < own
            side = min(zip(crosses, against, gaps, outline.max(axis=1), (0, 1), strict=True))[-1]
            if any(low < link < high for link in links):
                side, is_handed[one], wanted[one] = 1, True, wanted[child]
            x[child] = gaps[side] * (2 * side - 1)
            facing[child] = -1 if is_handed[child] and not side else 1
            np.maximum(outline, shapes[side] + [[-x[child]], [x[child]]], out=outline)

    free = 0.0
    for trunk in sorted(children[-1], key=wanted.__getitem__):
        left, right = outlines[trunk].max(axis=1)
        x[trunk], free = free + left, free + left + right + 0.5 + weights[trunk]
    for one, (parent, *_) in enumerate(strands):
        if parent >= 0:
            x[one], facing[one] = x[parent] + facing[parent] * x[one], facing[parent] * facing[one]
    return x


def _inner_first(children: list[int], strands: list[_Strand], heights: Floats) -> list[int]:
    """Those that fall from lower down go inside, as do those that rise from higher up."""
    by_start = sorted(children, key=lambda child: (heights[strands[child].start], -child))
    rises = {c: heights[strands[c].tip] > heights[strands[c].start] for c in children}
    falling, rising = [c for c in by_start if not rises[c]], [c for c in by_start if rises[c]]
    return list(merge(falling, rising[::-1], key=lambda child: -child))
