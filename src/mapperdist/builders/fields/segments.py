"""The branch that each point of a field lies on."""

from itertools import combinations

import numpy as np

from mapperdist.builders.fields.field import Field
from mapperdist.builders.fields.skeleton import Skeleton, Values, in_order
from mapperdist.builders.fields.trees import join_tree, with_one_root
from mapperdist.builders.sources.domains import Indices
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.support.arrays import NONE, Floats, Ints
from mapperdist.support.jit import Array, kernel
from mapperdist.support.notes import note


def tips(field: Field, graph: ReebGraph, points: Indices, *, join: bool = False) -> Ints:
    """For each point, the vertex at the tip of its branch. The vertices are at `points`.

    In a Reeb graph a point may lie on a branch that points down and on one that points up. Then one
    grows out of the other, and it is the shorter's.
    """
    if graph.merge_tree:
        return _eldest_tips(field, graph, points, -1 if graph.superlevel else 1, join)[0]
    down, depths = _eldest_tips(field, graph, points, 1, join=False)
    up, heights = _eldest_tips(field, graph, points, -1, join=False)
    return np.where(heights[up] < depths[down], up, down)


def _eldest_tips(
    field: Field, graph: ReebGraph, points: Indices, sign: int, join: bool
) -> tuple[Ints, Floats]:
    """The elder rule on the sublevel sets, and the height of each tip's branch: inf for a trunk."""
    values = sign * field.values
    node = np.full(values.size, NONE, np.int32)
    order, node[inside] = in_order(values.ravel(), inside := field.inside())
    above = join_tree(Skeleton(order, np.sort(node[_edges(field, values)], axis=1)))
    above = with_one_root(above) if join else above

    ends = sign * graph.values[graph.edges]
    uppers = np.where(ends[:, 0] < ends[:, 1], graph.edges[:, 1], graph.edges[:, 0])
    leaves = np.setdiff1d(np.arange(graph.n_vertices), uppers)
    leaves = leaves[np.argsort(node[points[leaves]])]
    eldest, deaths = np.full(len(order), len(leaves), np.int32), np.full(len(leaves) + 1, NONE)
    eldest[node[points[leaves]]] = np.arange(len(leaves))
    ordered = values.ravel()[order]
    _inherit(above, ordered == ordered[above], eldest, deaths)

    tip, heights = np.full(values.size, NONE), np.full(graph.n_vertices + 1, np.inf)
    tip[order] = np.append(leaves, NONE)[eldest]
    mortal, deaths = leaves[deaths[:-1] != NONE], deaths[:-1][deaths[:-1] != NONE]
    heights[mortal] = ordered[deaths].astype(float) - ordered[node[points[mortal]]]
    if graph.merge_tree and not np.isin(ordered[deaths], ordered[node[points[uppers]]]).all():
        note(
            "other forks",
            "the tree's branches do not end where those of these values do; give the neighbours "
            "and the periodic axes that it was built with",
        )
    return tip, heights


def _edges(field: Field, values: Values) -> Indices:
    """Enough to connect each sublevel set of `values`, with both ends in the domain."""
    if field.simplices is None:
        edges = field.adjacency.edges(values)
    else:
        pairs = [*combinations(range(field.simplices.shape[1]), 2)] or [(0, 0)]
        edges = field.simplices[:, pairs].reshape(-1, 2)
    is_known = ~np.isnan(values.ravel())
    return edges[is_known[edges[:, 0]] & is_known[edges[:, 1]] & (edges[:, 0] != edges[:, 1])]


@kernel
def _inherit(above: Array, is_level: Array, eldest: Array, deaths: Array) -> None:
    """A node takes the eldest leaf below it; with none, that of the branch which its own joins.
    A plateau goes as one, with its last node."""
    for node in range(len(above)):
        fork = above[node]
        if fork != NONE:
            deaths[max(eldest[fork], eldest[node])] = fork
            eldest[fork] = min(eldest[fork], eldest[node])
    for node in range(len(above) - 1, -1, -1):
        if above[node] != NONE and (is_level[node] or eldest[node] == len(deaths) - 1):
            eldest[node] = eldest[above[node]]
