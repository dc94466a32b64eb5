"""Graphs as bare SVG paths, small and quick enough to give one to each of thousands of items."""

from collections import Counter

import numpy as np

from mapperdist.graph import MapperGraph
from mapperdist.plot.layout import layout, rising_edges

SIDE = 100
_MARGIN = 5


def thumbnail(graph: MapperGraph, low: int, high: int) -> str:
    """The path of a graph in a square of `SIDE` units that spans the levels `low` to `high`."""
    strand, x = layout(graph, moves=300)
    room, width = SIDE - 2 * _MARGIN, x.max(initial=0)
    lane = min(30, room / (width + 0.5))
    x = (SIDE / 2 + (x - width / 2) * lane).round().astype(int)
    y = (_MARGIN + room * (high - graph.levels) / max(1, high - low)).round().astype(int)

    bundles = Counter(map(tuple, rising_edges(graph).tolist()))
    above = {u: v for (u, v), count in bundles.items() if count == 1 and strand[u] == strand[v]}
    moves = []
    for start in np.setdiff1d(np.arange(graph.n_vertices), list(above.values())).tolist():
        end = start
        while end in above:
            end = above[end]
        moves.append(f"M{x[start]} {y[start]}V{y[end]}")
    for (u, v), count in bundles.items():
        if count > 1:
            middle = (x[u] + x[v]) / 2, (y[u] + y[v]) / 2
            for bow in np.linspace(-0.5, 0.5, min(count, 5)) * lane:
                moves.append(f"M{x[u]} {y[u]}Q{middle[0] + bow:.0f} {middle[1]:.0f} {x[v]} {y[v]}")
        elif above.get(u) != v:
            moves.append(f"M{x[u]} {y[u]}L{x[v]} {y[v]}")
    return "".join(dict.fromkeys(moves))
