"""Where to draw each vertex, left to right.

A strand is a rising path, drawn as a vertical line. It passes twigs, and ends at an even fork.
The strands are ordered by sifting, from a few spectral starts:
each in turn moves to a place where it has the fewest crossings. They are then spaced so that the
edges between them are short.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.validation import MAX_SPAN, component_labels
from mapperdist.plot.sketch import rising_edges
from mapperdist.support.arrays import Floats, Ints

_MOST_PAIRS = 2_000_000  # of edges that could cross; with more, no order is easy to read
_STARTS = 4
_ROUNDS = 15


class Layout(NamedTuple):
    """For each vertex its strand and its x, from 0. Those of one level are at least 1 apart."""

    strand: Ints
    x: Floats


def layout(graph: MapperGraph, like: Floats | None = None, *, moves: int = 12_000) -> Layout:
    """Lay a graph out, in at most so many moves of a strand.

    It starts from the order of `like`, a number for each vertex, if that is given.
    """
    if not graph.n_vertices:
        return Layout(np.empty(0, np.int64), np.empty(0))
    edges = np.unique(rising_edges(graph.levels, graph.edges), axis=0)
    inner = _leads(edges, graph.levels) & _leads(edges[:, ::-1], -graph.levels)
    strand = component_labels(graph.n_vertices, edges[inner])
    links, rivals = strand[edges[~inner]], _rivals(strand[edges], graph.levels[edges[:, 0]])
    component = component_labels(int(strand.max()) + 1, links)

    row = np.unique(graph.components() * 2 * MAX_SPAN + graph.levels, return_inverse=True)[1]
    guesses = smooth_guesses(row, edges, _STARTS)
    starts = [_ranks(_means(strand, guess), component) for guess in guesses]
    if like is not None:
        wanted = _means(strand, like)
        starts = [_ranks(starts[0], wanted, component, _means(component, wanted)[component])]
    rank = _sifted(starts, rivals, moves)
    rank = _ranks(rank, component, _means(component, starts[0])[component])

    beside = np.unique(strand[side_by_side(graph, rank[strand])], axis=0)
    x = _spaced(links, beside, rank)[strand]
    if like is not None and np.dot(x - x.mean(), like) < 0:
        x = -x
    return Layout(strand, x - x.min())


def side_by_side(graph: MapperGraph, x: Ints | Floats) -> Ints:
    """The pairs (left, right) of vertices that are neighbours in a level."""
    order = np.lexsort((x, graph.levels))
    return np.column_stack([order[:-1], order[1:]])[np.diff(graph.levels[order]) == 0]


def _leads(edges: Ints, levels: Ints) -> NDArray[np.bool_]:
    """Whether each edge leads on more than half as far again as any other with its first end."""
    reach = [0] * len(levels)
    for start, end in edges[np.argsort(-levels[edges[:, 0]])].tolist():
        reach[start] = max(reach[start], reach[end] + 1)
    start, end = edges.T
    far = 3 * (np.take(reach, end) + 1) >= 2 * np.take(reach, start)
    return far & (np.bincount(start, far, len(levels))[start] == 1)


def _ranks(*keys: Ints | Floats) -> Ints:
    """Each item's place when sorted by the keys, the last of which counts most."""
    return np.lexsort(keys).argsort()


def _means(groups: Ints, values: Ints | Floats) -> Floats:
    return np.bincount(groups, values) / np.bincount(groups)


def _identity(count: int) -> Any:
    """Dense if small: a report lays out thousands of graphs, and sparse calls are slow to start."""
    return np.eye(count) if count <= 150 else sparse.eye_array(count, format="csr")


def _solver(matrix: Any) -> Callable[[Floats], Floats]:
    if sparse.issparse(matrix):
        return splu(matrix.tocsc()).solve
    return np.linalg.inv(matrix).dot


def _differences(pairs: Ints, count: int) -> Any:
    """The matrix that takes a value for each item to the difference across each pair."""
    identity = _identity(count)
    return identity[pairs[:, 1]] - identity[pairs[:, 0]]


def _stretch(pairs: Ints, count: int) -> Any:
    """The Laplacian of some pairs, made invertible by a faint pull towards 0."""
    differences = _differences(pairs, count)
    return differences.T @ differences + 1e-4 * _identity(count)


def smooth_guesses(row: Ints, edges: Ints, count: int) -> Floats:
    """Ways to give each vertex an x that differs within a row and little along an edge."""
    solve = _solver(_stretch(edges, len(row)))
    guesses = np.random.default_rng(0).normal(size=(count, len(row)))
    for x in guesses:
        for _ in range(12):  # inverse iteration
            x[:] = solve(x - _means(row, x)[row])
            x /= np.abs(x).max() or 1
    return guesses


def _rivals(ends: Ints, level: Ints) -> Ints:
    """The pairs of edges that could cross, as rows of strands: (low, low', high, high')."""
    order = level.argsort(kind="stable")
    ends, level = ends[order], level[order]
    is_link = ends[:, 0] != ends[:, 1]
    links = np.flatnonzero(is_link)
    first = level.searchsorted(level[links])
    counts = level.searchsorted(level[links], side="right") - first
    if counts.sum() > _MOST_PAIRS:
        return np.empty((0, 4), np.int64)
    one = links.repeat(counts)
    other = np.arange(counts.sum()) + (first - counts.cumsum() + counts).repeat(counts)
    kept = (ends[one] != ends[other]).all(axis=1) & (~is_link[other] | (one < other))
    return np.stack([ends[one[kept]], ends[other[kept]]], axis=2).reshape(-1, 4)


def _crossings(rank: Ints, rivals: Ints) -> int:
    low, other_low, high, other_high = rank[rivals.T]
    return int(np.count_nonzero((low < other_low) != (high < other_high)))


def _sifted(starts: list[Ints], rivals: Ints, moves: int) -> Ints:
    """The best order found from some starts. Ties fall at random, so as to cross plateaus."""
    # A row says: when `mover` passes `passed`, the far ends of two edges are `near` and `far`.
    views = [(0, 1, 2, 3), (1, 0, 3, 2), (2, 3, 0, 1), (3, 2, 1, 0)]
    mover, passed, near, far = np.concatenate([rivals[:, view] for view in views]).T
    near, far = (np.where(end == mover, passed, end) for end in (near, far))
    order = mover.argsort(kind="stable")
    movers, firsts = np.unique(mover[order], return_index=True)
    passes = np.split(np.stack([passed, near, far])[:, order], firsts[1:], axis=1)

    random = np.random.default_rng(0)
    starts = sorted(starts, key=lambda start: _crossings(start, rivals))
    best, fewest = starts[0], _crossings(starts[0], rivals)
    for turn in range(min(_ROUNDS * len(starts), moves // max(1, len(movers)))):
        if not fewest:
            break
        if turn % _ROUNDS == 0:
            rank = starts[turn // _ROUNDS].copy()
        for i in random.permutation(len(movers)):
            rank -= rank > rank[movers[i]]
            at, near, far = rank[passes[i]]
            cost = np.bincount(at + 1, np.sign(far - near), len(rank)).cumsum()
            places = np.flatnonzero(cost == cost.min())
            place = places[random.integers(len(places))]
            rank += rank >= place
            rank[movers[i]] = place
        if (count := _crossings(rank, rivals)) < fewest:
            best, fewest = rank.copy(), count
    return best


def _spaced(links: Ints, beside: Ints, rank: Ints) -> Floats:
    """Least squares on the links' widths, with ever stiffer springs between crowded neighbours."""
    pull, gaps = _stretch(links, len(rank)), _differences(beside, len(rank))
    x = np.zeros(len(rank))
    for stiffness in np.geomspace(1, 1e4 + 10 * len(rank) ** 2, 20) if len(beside) else ():
        tight = gaps[np.flatnonzero(gaps @ x < 1)]
        x = _solver(pull + stiffness * tight.T @ tight)(stiffness * tight.sum(axis=0))
    for left, right in beside[rank[beside[:, 0]].argsort()].tolist():
        x[right] = max(x[right], x[left] + 1)
    return x
