"""Interleavings that need no search, and so the upper bounds of last resort."""

from typing import Any

import numpy as np

from mapperdist.certificate.interleaving import Interleaving
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.search.kinds import engine_for
from mapperdist.support.arrays import Ints


def collapse(f: Any, g: Any) -> Interleaving | None:
    """The interleaving that needs no search: pair off the components, and send each to a vertex
    of its partner, with windows so wide that they hold the whole of both. None if their
    numbers differ."""
    (in_f, low_f, high_f, vertex_f), (in_g, low_g, high_g, vertex_g) = outline(f), outline(g)
    if len(vertex_f) != len(vertex_g):
        return None
    gap = engine_for(f).gap
    n = np.maximum(gap(low_g, high_f), gap(low_f, high_g)).max(initial=0).item()
    return Interleaving(f, g, n, vertex_g[in_f], vertex_f[in_g])


def outline(graph: Any) -> tuple[Ints, Ints, Ints, Ints]:
    """Each cell's component, ranked by middle level; and each component's ends and a vertex."""
    component = graph.components()
    vertex = np.unique(component, return_index=True)[1]
    low, high = graph.heights[vertex], graph.heights[vertex]
    np.minimum.at(low, component, graph.heights)
    np.maximum.at(high, component, graph.heights)
    order = np.lexsort(np.atleast_2d((low + high).T))
    ranks = np.argsort(order)[component[graph._corners()]]
    return ranks, low[order], high[order], vertex[order]


def coarse_interleaving(f: MapperGraph, g: MapperGraph, core: int) -> Interleaving | None:
    """An interleaving whose images lie in the windows W(p, core), or None if there is none.

    Pair off components whose ends are within `core`, send each cell to the nearest position of
    its partner, and take windows that hold the whole of both.
    """
    in_f, low_f, high_f, _ = outline(f)
    in_g, low_g, high_g, _ = outline(g)
    partners = _partners(np.column_stack([low_f, high_f]), np.column_stack([low_g, high_g]), core)
    if partners is None:
        return None
    n = np.maximum(high_f - low_g[partners], high_g[partners] - low_f).max(initial=0)
    phi = _nearest(g, in_g, partners[in_f], f.positions, low_g, high_g)
    psi = _nearest(f, in_f, np.argsort(partners)[in_g], g.positions, low_f, high_f)
    return Interleaving(f, g, max(int(n), core), phi, psi)


def _partners(ours: Ints, theirs: Ints, reach: int) -> Ints | None:
    """A perfect matching of two lists of (low, high) that moves no end by more than `reach`."""
    if len(ours) != len(theirs):
        return None
    if int(np.abs(ours - theirs).max(initial=0)) <= reach:
        return np.arange(len(ours))
    if len(ours) == 1:
        return None

    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow
    from scipy.spatial import KDTree

    # Equal components are one node of the network, so that many specks make few arcs.
    (a, of_a, supply), (b, of_b, demand) = (
        np.unique(ends, axis=0, return_inverse=True, return_counts=True) for ends in (ours, theirs)
    )
    near = KDTree(a).sparse_distance_matrix(KDTree(b), reach, np.inf, output_type="ndarray")
    source, sink = len(a) + len(b), len(a) + len(b) + 1
    tails = np.concatenate([np.full(len(a), source), near["i"], len(a) + np.arange(len(b))])
    heads = np.concatenate([np.arange(len(a)), len(a) + near["j"], np.full(len(b), sink)])
    room = np.concatenate([supply, supply[near["i"]], demand])
    room, tails, heads = np.array([room, tails, heads], np.int32)
    best = maximum_flow(csr_array((room, (tails, heads)), shape=(sink + 1,) * 2), source, sink)
    if best.flow_value < len(ours):
        return None
    flow = best.flow[: len(a), len(a) : source].tocoo()
    senders, takers = np.repeat(flow.row, flow.data), np.repeat(flow.col, flow.data)
    partners = np.empty(len(ours), np.int64)
    sent = np.argsort(of_a.ravel())[np.argsort(np.argsort(senders))]
    partners[sent[np.argsort(takers)]] = np.argsort(of_b.ravel())
    return partners


def _nearest(
    graph: MapperGraph, component: Ints, wanted: Ints, positions: Ints, low: Ints, high: Ints
) -> Ints:
    """For each wanted component and position, a cell of that component as near it as any."""
    lengths = 2 * (high - low) + 1
    starts = np.cumsum(lengths) - lengths - 2 * low
    cell_at = np.empty(lengths.sum(), np.int64)
    cell_at[starts[component] + graph.positions] = np.arange(len(component))
    return cell_at[starts[wanted] + positions.clip(2 * low[wanted], 2 * high[wanted])]
