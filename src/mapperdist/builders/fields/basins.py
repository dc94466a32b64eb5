"""The sublevel tree of a field on any simplicial complex, cut down before anything is sorted.

Each vertex drains to some minimum. Only an edge between two such basins can join two branches.
"""

import numpy as np

from mapperdist.builders.fields.skeleton import Skeleton, Values, in_order
from mapperdist.builders.sources.domains import Indices
from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Array, inline_rule, kernel


def basin_graph(values: Values, simplices: Indices) -> Skeleton:
    """A small graph with the field's sublevel tree, on its extrema and the rims of its basins."""
    basin, has_higher = np.full(len(values), NONE, np.int32), np.zeros(len(values), np.bool_)
    edges = np.empty((simplices.size, 2), np.int32)  # the pages never touched cost nothing
    _drain(values, simplices, basin, has_higher)
    edges = edges[: _between_basins(values, simplices, basin, edges)]
    chosen = (basin == np.arange(len(values))) | ((basin != NONE) & ~has_higher)
    chosen[edges[:, 1]] = True
    node = np.empty_like(basin)
    points, node[chosen] = in_order(values, chosen)
    return Skeleton(points, node[np.concatenate([edges, np.column_stack([basin[points], points])])])


@kernel
def _drain(values: Array, simplices: Array, basin: Array, has_higher: Array) -> None:
    for simplex in range(len(simplices)):
        lowest, highest = _extremes(values, simplices, simplex)
        for vertex in simplices[simplex]:
            if not np.isnan(values[vertex]):
                has_higher[vertex] |= vertex != highest
                if vertex != lowest or basin[vertex] == NONE:
                    basin[vertex] = lowest
    for vertex in range(len(basin)):
        end = on_way = np.int64(vertex)
        while basin[end] != end and basin[end] != NONE:
            end = basin[end]
        while on_way != end:
            following, basin[on_way] = basin[on_way], end
            on_way = following


@kernel
def _between_basins(values: Array, simplices: Array, basin: Array, edges: Array) -> int:
    count = 0
    for simplex in range(len(simplices)):
        lowest, _ = _extremes(values, simplices, simplex)
        for vertex in simplices[simplex]:
            if basin[vertex] != NONE and basin[vertex] != basin[lowest]:
                edges[count, 0], edges[count, 1] = basin[lowest], vertex
                count += 1
    return count


@inline_rule
def _extremes(values: Array, simplices: Array, simplex: int) -> tuple[int, int]:
    """A simplex's lowest and highest corner in the domain, with ties broken by number."""
    lowest = highest = simplices[simplex, 0]
    for corner in range(1, simplices.shape[1]):
        vertex = simplices[simplex, corner]
        if np.isnan(values[lowest]) or _is_below(values, vertex, lowest):
            lowest = vertex
        if np.isnan(values[highest]) or _is_below(values, highest, vertex):
            highest = vertex
    return lowest, highest


@inline_rule
def _is_below(values: Array, a: int, b: int) -> bool:
    return (values[a] < values[b]) | ((values[a] == values[b]) & (a < b))
