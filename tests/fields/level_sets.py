"""Reeb graphs and merge trees from their definitions, slowly, and a way to compare graphs."""

from itertools import combinations, pairwise, permutations, product

import networkx as nx
import numpy as np


def grid_cells(shape):
    """The Freudenthal triangulation: from each point, a step along each axis in each order."""
    index = np.arange(np.prod(shape)).reshape(shape)
    cells = set()
    for start, axes in product(np.ndindex(*shape), permutations(range(len(shape)))):
        point, cell = list(start), [index[start]]
        for axis in axes:
            if point[axis] + 1 < shape[axis]:
                point[axis] += 1
                cell.append(index[tuple(point)])
        cells.add(tuple(map(int, cell)))
    return sorted(cells)


def torus_cells(rows, columns):
    def at(i, j):
        return i % rows * columns + j % columns

    return [
        (at(i, j), at(i + di, j + 1 - di), at(i + 1, j + 1))
        for i, j, di in product(range(rows), range(columns), (0, 1))
    ]


def reference(values, cells, sublevel=False):
    """The components of the level or sublevel set at each value, joined by those between."""
    cells = [{v for v in cell if not np.isnan(values[v])} for cell in cells]
    faces = {f for cell in cells for k in range(5) for f in combinations(sorted(cell), k + 1)}
    spans = {f: (min(values[v] for v in f), max(values[v] for v in f)) for f in faces}
    incidence = nx.Graph((f, g) for f in faces for g in combinations(f, max(1, len(f) - 1)))
    if sublevel:  # a face stays in the set until the top of its piece
        for piece in nx.connected_components(incidence):
            top = max(spans[face][1] for face in piece)
            spans |= {face: (spans[face][0], top) for face in piece}

    def parts(low, high):
        """A simplex meets a level set in a convex set, so faces connect what is connected."""
        met = [f for f, (a, b) in spans.items() if a <= low and high <= b]
        return list(nx.connected_components(incidence.subgraph(met)))

    levels = sorted({values[v] for cell in cells for v in cell})
    graph, node = nx.MultiDiGraph(), {}
    for level in levels:
        for number, part in enumerate(parts(level, level)):
            graph.add_node((level, number), value=float(level))
            node |= {(level, face): (level, number) for face in part}
    for low, high in pairwise(levels):
        for face, *_ in parts(low, high):
            graph.add_edge(node[low, face], node[high, face])
    for v in list(graph):
        if graph.in_degree(v) == graph.out_degree(v) == 1:
            graph.add_edge(*graph.predecessors(v), *graph.successors(v))
            graph.remove_node(v)
    return graph


def is_same(graph, expected, sign=1):
    """Whether a ReebGraph is the reference's graph, vertex for vertex and value for value."""
    values, found = sign * graph.values, nx.MultiDiGraph()
    found.add_nodes_from((v, {"value": value}) for v, value in enumerate(values))
    found.add_edges_from(sorted(edge, key=values.__getitem__) for edge in graph.edges.tolist())
    return nx.is_isomorphic(found, expected, node_match=dict.__eq__)
