"""The bars of some graphs, each with the vertices that it belongs to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.validation import component_labels
from mapperdist.graphs.views import AnyGraph
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError
from mapperdist.topology.bar_kinds import COMPONENT, LOOP
from mapperdist.topology.real.pack import packed

OneLens = MapperGraph | ReebGraph


class BarTable(NamedTuple):
    """Bars in order of graph, then of kind, then tallest first. Superlevel trees are negated."""

    graph: Ints
    kind: Ints
    low: Floats
    high: Floats  # a merge tree's eldest bar ends at its last vertex
    vertex: Ints  # a branch's tip, a component's bottom, or a loop's top
    top: Ints  # a component's top; for other kinds, as `vertex`


def of_one_lens(graph: AnyGraph, label: str) -> OneLens:
    if isinstance(graph, OneLens):
        return graph
    if graph.n_lenses > 1:
        raise InputError(
            f"{label} is a complex of {graph.n_lenses} lenses, which has no bars to match; use one "
            "lens (its axis(k) in Python, a single --lens on the command)"
        )
    return graph.axis(0)


def as_given(aligned: OneLens, given: AnyGraph) -> OneLens:
    """A merge tree without the length that aligning added to its roots."""
    if aligned.merge_tree and aligned.n_vertices > given.n_vertices:
        return aligned.subgraph(np.arange(given.n_vertices))
    return aligned


def sign_of(graph: OneLens) -> float:
    """What turns a superlevel tree the right way up."""
    return -1.0 if getattr(graph, "superlevel", False) else 1.0


def bar_table(graphs: Sequence[OneLens]) -> BarTable:
    """The bars of graphs that are aligned, in levels or in values as the graphs are."""
    heights = np.concatenate([np.empty(0), *(sign_of(graph) * graph.heights for graph in graphs)])
    edges = np.concatenate([np.empty((0, 2), np.int64), *(graph.edges for graph in graphs)])
    counts = np.array([(graph.n_vertices, graph.n_edges) for graph in graphs], np.int64)
    n_vertices, n_edges = counts.reshape(-1, 2).T
    bars = packed(heights, edges, (n_vertices, n_edges)).bars
    bars = bars[np.lexsort((bars["low"] - bars["high"], bars["kind"], bars["graph"]))]
    owner, kind, vertex = (bars[name].astype(np.int64) for name in ("graph", "kind", "cell"))

    first_vertex, first_edge = n_vertices.cumsum() - n_vertices, n_edges.cumsum() - n_edges
    edges = edges + first_vertex.repeat(n_edges)[:, None]
    is_loop, offset = kind == LOOP, first_vertex[owner]
    a, b = edges[(vertex + (first_edge - n_vertices)[owner])[is_loop]].T
    vertex[is_loop] = np.where(heights[a] > heights[b], a, b) - offset[is_loop]

    component, upwards = component_labels(len(heights), edges), np.argsort(heights, kind="stable")
    highest = np.zeros(len(heights), np.int64)
    np.maximum.at(highest, component[upwards], np.arange(len(heights)))
    top = np.where(kind == COMPONENT, upwards[highest[component[vertex + offset]]] - offset, vertex)
    return BarTable(owner, kind, bars["low"].copy(), bars["high"].copy(), vertex, top)
