"""Slow answers, written straight from the definitions, for the fast ones to agree with."""

import math
from functools import cache
from itertools import count, product

import networkx as nx


@cache
def cell_graph(graph):
    """The cells as nodes with their positions, each edge joined to its two endpoints."""
    levels = graph.levels.tolist()
    cells = nx.Graph()
    cells.add_nodes_from((v, {"position": 2 * level}) for v, level in enumerate(levels))
    for e, (u, v) in enumerate(graph.edges.tolist(), start=len(levels)):
        cells.add_node(e, position=levels[u] + levels[v])
        cells.add_edges_from([(e, u), (e, v)])
    return cells


def positions(graph):
    return dict(cell_graph(graph).nodes(data="position"))


def between(graph, low, high):
    """The components of the cells at the positions from low to high."""
    inside = [x for x, p in positions(graph).items() if low <= p <= high]
    return [frozenset(c) for c in nx.connected_components(cell_graph(graph).subgraph(inside))]


@cache
def components(graph, p, n):
    """The components of the graph in the window W(p, n)."""
    radius = 2 * n + (p % 2 == 0)
    return between(graph, p - radius, p + radius)


def component_of(graph, cell, p, n):
    return next(c for c in components(graph, p, n) if cell in c)


def natural_maps(f, g, n, allowed=lambda x, image: True):
    """Every natural map from f to g^n, as a dict from cells to components."""
    cells, position = cell_graph(f), positions(f)
    order = list(nx.dfs_preorder_nodes(cells))

    def extend(phi):
        if len(phi) == len(order):
            yield phi
            return
        x = order[len(phi)]
        for image in components(g, position[x], n):
            nested = (
                image <= phi[y] if position[x] % 2 else phi[y] <= image
                for y in cells[x]
                if y in phi
            )
            if allowed(x, image) and all(nested):
                yield from extend(phi | {x: image})

    return extend({})


def interleaved(f, g, n):
    """Try every natural phi, and for each every natural psi that closes both triangles."""
    in_f, in_g = positions(f), positions(g)
    for phi in natural_maps(f, g, n):

        def closes_triangles(y, image, phi=phi):
            own = component_of(g, y, in_g[y], 2 * n)
            return all(phi[w] <= own for w in image) and all(
                image <= component_of(f, x, in_f[x], 2 * n) for x in phi if y in phi[x]
            )

        if next(natural_maps(g, f, n, closes_triangles), None) is not None:
            return True
    return False


def distance(f, g):
    if len(between(f, -math.inf, math.inf)) != len(between(g, -math.inf, math.inf)):
        return math.inf
    return next(n for n in count() if interleaved(f, g, n))


def loop_bars(graph):
    """The loops' bars, from the number of independent cycles between each two levels."""

    def cycles(low, high):
        inside = [x for x, p in positions(graph).items() if 2 * low <= p <= 2 * high]
        return len(nx.cycle_basis(cell_graph(graph).subgraph(inside)))

    return [
        [a, b]
        for a, b in product(sorted(set(graph.levels.tolist())), repeat=2)
        for _ in range(cycles(a, b) - cycles(a + 1, b) - cycles(a, b - 1) + cycles(a + 1, b - 1))
    ]


def downward_bars(graph):
    """The bars of the sublevel sets' components that end by merging into an elder."""
    position, bars = positions(graph), []
    for level in sorted(set(graph.levels.tolist())):
        before = between(graph, -math.inf, 2 * level - 2)
        for merged in between(graph, -math.inf, 2 * level):
            births = sorted(min(position[x] for x in c) // 2 for c in before if c <= merged)
            bars += [[birth, level] for birth in births[1:]]
    return sorted(bars)
