"""Lenses that measure how far each vertex of a mesh is from the rest."""

from itertools import combinations

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial.distance import cdist

from mapperdist.builders.sources.domains import Indices, Neuron
from mapperdist.support.arrays import Floats, Ints

LANDMARKS = 128
_TIE = 1e-5  # closer distances count as equal, so that rounding in a turned copy decides nothing


def mean_distance(points: Floats, others: Floats) -> Floats:
    """The mean straight distance from each point to all the others."""
    blocks = np.array_split(points, 1 + len(points) * len(others) // 2**22)
    return np.concatenate([cdist(block, others).mean(axis=1) for block in blocks])


def path_length(neuron: Neuron, start: Floats) -> Floats:
    """The length of the way to each sample from the root of its piece, plus that root's `start`."""
    ancestor = neuron.simplices[:, 1]
    length = np.linalg.norm(neuron.points - neuron.points[ancestor], axis=1)
    while not np.array_equal(ancestor, further := ancestor[ancestor]):
        length, ancestor = length + length[ancestor], further
    return length + start[ancestor]


def mean_geodesic(points: Floats, simplices: Indices) -> Floats:
    """The mean distance along the edges from each vertex to the rest of its piece, by area.

    Each piece is stood in for by landmarks, each the farthest vertex from those before it, and
    weighted by the area that is nearest to it.
    """
    graph = _edge_lengths(points, simplices)
    count, piece = connected_components(graph, directed=False)

    def distances(sources: Ints, limit: float = np.inf) -> Floats:
        return dijkstra(graph, indices=sources, min_only=True, limit=limit)

    def farthest(away: Floats) -> Ints:
        most = np.zeros(count)
        np.maximum.at(most, piece, away)
        tied = np.flatnonzero(away >= most[piece] * (1 - _TIE))
        return tied[np.unique(piece[tied], return_index=True)[1]]

    rounds = [farthest(distances(farthest(np.zeros(len(points)))))]
    gap, nearest = distances(rounds[0]), np.zeros(len(points), np.int64)
    while len(rounds) < LANDMARKS and gap.any():
        rounds.append(farthest(gap))
        new = distances(rounds[-1], gap.max())
        nearest[new < gap * (1 - _TIE)] = len(rounds) - 1
        gap = np.minimum(gap, new)
    weights = _vertex_measures(points, simplices)
    weights[np.bincount(piece, weights)[piece] == 0] = 1  # a piece without area
    total = np.zeros(len(points))
    for number, sources in enumerate(rounds):
        total += distances(sources) * np.bincount(piece, weights * (nearest == number))[piece]
    return total / np.bincount(piece, weights)[piece]


def _edge_lengths(points: Floats, simplices: Indices) -> csr_array:
    pairs = simplices[:, list(combinations(range(simplices.shape[1]), 2))].reshape(-1, 2)
    both_ways, shape = np.concatenate([pairs, pairs[:, ::-1]]), (len(points), len(points))
    graph = csr_array((np.ones(len(both_ways)), tuple(both_ways.T)), shape=shape)
    tails = np.repeat(np.arange(len(points)), np.diff(graph.indptr))
    graph.data = np.linalg.norm(points[tails] - points[graph.indices], axis=1)
    return graph


def _vertex_measures(points: Floats, simplices: Indices) -> Floats:
    """In proportion to the length, area or volume of the simplices at each vertex."""
    sides = points[simplices[:, 1:]] - points[simplices[:, :1]]
    sides /= np.abs(sides).max() or 1
    sizes = np.sqrt(np.abs(np.linalg.det(sides @ sides.transpose(0, 2, 1))))
    shares = np.repeat(sizes, simplices.shape[1])
    return np.bincount(simplices.ravel(), shares, len(points)).astype(float)
