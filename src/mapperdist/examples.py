"""Graphs whose distances are known, and seeded random ones."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.support.errors import InputError, whole_number

__all__ = ["line", "path", "random_graph", "star", "torus"]


def path(turns: Iterable[int]) -> MapperGraph:
    """The path that runs through the given levels in order.

    Parameters
    ----------
    turns : iterable of int
        The levels of its start, of each turn and of its end.

    Returns
    -------
    MapperGraph
        It has a vertex at each level on the way.

    Examples
    --------
    >>> md.examples.path([0, 3, 1]).n_vertices
    6
    """
    levels = list(turns)
    return MapperGraph(levels, list(pairwise(range(len(levels)))))


def line(low: int, high: int) -> MapperGraph:
    """One vertex at each level from `low` to `high`.

    Parameters
    ----------
    low, high : int
        The levels of its ends.

    Returns
    -------
    MapperGraph
        A path with no turn.

    Examples
    --------
    >>> md.examples.line(0, 4).n_vertices
    5
    """
    return path([low, high])


def torus(height: int, tail: int = 1) -> MapperGraph:
    """An upright torus: a loop of the given height with a tail below and above, from level 0.

    Its distance to `line(0, height + 2 * tail)` is ceil(height / 4).

    Parameters
    ----------
    height : int
        The levels that the loop spans, at least 1.
    tail : int, default 1
        The levels that each tail spans.

    Returns
    -------
    MapperGraph
        A graph with one loop.

    Raises
    ------
    InputError
        If the height is below 1, or the tail is negative.

    Examples
    --------
    >>> md.distance(md.examples.torus(11), md.examples.line(0, 13)).value
    3
    """
    height, tail = whole_number("height", height, least=1), whole_number("tail", tail)
    levels = [0, tail, tail + height, height + 2 * tail]
    return MapperGraph(levels, [(0, 1), (1, 2), (1, 2), (2, 3)])


def star(legs: Iterable[int]) -> MapperGraph:
    """A vertex at level 0 with a leg to each of the given levels.

    Parameters
    ----------
    legs : iterable of int
        The level of each leg's tip. A negative one points down.

    Returns
    -------
    MapperGraph
        A tree with one fork.

    Examples
    --------
    >>> md.examples.star([2, 2, -1]).n_vertices
    6
    """
    levels = [0, *legs]
    return MapperGraph(levels, [(0, tip) for tip in range(1, len(levels))])


def random_graph(
    nodes: int, height: int, *, loops: int = 0, jitter: int = 0, seed: int = 0
) -> MapperGraph:
    """A random connected graph: a tree on `nodes` random levels, and `loops` more edges.

    Parameters
    ----------
    nodes : int
        The number of vertices before long edges are subdivided.
    height : int
        Their levels are drawn from 0 to this.
    loops : int, default 0
        The number of edges beyond the tree's. One within a level makes no loop.
    jitter : int, default 0
        Move each node by up to this many levels. The graph is then within this distance of the one
        with the same seed and no jitter, if no loop lies within one level.
    seed : int, default 0
        The same seed gives the same graph.

    Returns
    -------
    MapperGraph
        A graph with one component.

    Raises
    ------
    InputError
        If a number is negative, or there are too few nodes.

    Examples
    --------
    >>> f, g = (md.examples.random_graph(8, 20, jitter=jitter) for jitter in (0, 2))
    >>> md.distance(f, g).value <= 2
    True
    """
    nodes, height = whole_number("nodes", nodes, least=1), whole_number("height", height)
    loops, jitter = whole_number("loops", loops), whole_number("jitter", jitter)
    if loops and nodes < 2:
        raise InputError("a loop needs at least 2 nodes")
    random = np.random.default_rng(whole_number("seed", seed))
    levels = random.integers(0, height + 1, nodes)
    children = np.arange(1, nodes)
    tree = np.column_stack([random.integers(0, children), children])
    extra = random.integers(0, nodes, (loops, 2))
    moves = random.integers(-jitter, jitter + 1, nodes)
    return MapperGraph(levels + moves, np.concatenate([tree, extra]))
