"""The loss, written straight from its definition, on components as sets of cells."""

import math
from itertools import product

from tests.reference import component_of, components, positions


def apart(graph, a, b, p, n):
    """The thickening distance at p between the components in W(p, n) of the cells a and b."""
    reach = max(abs(q - p) for q in positions(graph).values())
    joined = (k for k in range(reach + 1) if b in component_of(graph, a, p, n + k))
    return next(joined, math.inf)


def half(distance):
    return distance if distance == math.inf else math.ceil(distance / 2)


def by_cell(f, g, n, phi, phi_n, psi_n):
    """The table's terms that start in f, as {name: {cell: loss}}.

    phi_n and psi_n are dicts from (position, component) to a cell of the other graph.
    """
    position, terms = positions(f), {}
    for e, ends in enumerate(f.edges.tolist(), start=f.n_vertices):
        for end, v in zip(("down", "up"), sorted(ends, key=position.get), strict=True):
            terms.setdefault(end, {})[e] = apart(g, phi[v], phi[e], position[v], n)
    for x, p in position.items():
        cells = "edges" if p % 2 else "vertices"
        thickened = phi_n[p, component_of(f, x, p, n)]
        terms.setdefault(f"thickening {cells}", {})[x] = apart(g, thickened, phi[x], p, 2 * n)
        returned = psi_n[p, component_of(g, phi[x], p, n)]
        terms.setdefault(f"triangle {cells}", {})[x] = half(apart(f, x, returned, p, 2 * n))
    return terms


def repair(g, n, phi, phi_n):
    """The repair at its fullest: over every component, and every cell in it."""
    losses = (apart(g, y, phi[w], p, 2 * n) for (p, held), y in phi_n.items() for w in held)
    return max(losses, default=0)


def on_components(graph, n, values):
    """A map on the cells of the smoothing, as a dict from (position, component)."""
    smoothing = graph.smoothing(n)
    cells = zip(smoothing.graph.positions.tolist(), smoothing.representatives.tolist(), strict=True)
    return {(p, component_of(graph, x, p, n)): y for (p, x), y in zip(cells, values, strict=True)}


def loss(f, g, n, phi, psi, phi_n, psi_n):
    worst = max(repair(g, n, phi, phi_n), repair(f, n, psi, psi_n))
    for terms in by_cell(f, g, n, phi, phi_n, psi_n), by_cell(g, f, n, psi, psi_n, phi_n):
        worst = max([worst, *(max(term.values()) for term in terms.values())])
    return worst


def blocks(f, g, n):
    """For each cell of f, one cell of each component that it may go to."""
    return [[min(c) for c in components(g, p, n)] for p in positions(f).values()]


def least_loss(f, g, n):
    """The least loss over every phi and psi, each thickened through one cell of a component."""

    def thickened(graph, images):
        nearby = {p + k for p in positions(graph).values() for k in range(-2 * n, 2 * n + 1)}
        return {(p, c): images[min(c)] for p in nearby for c in components(graph, p, n)}

    pairs = product(product(*blocks(f, g, n)), product(*blocks(g, f, n)))
    losses = (loss(f, g, n, a, b, thickened(f, a), thickened(g, b)) for a, b in pairs)
    return min(losses, default=math.inf)
