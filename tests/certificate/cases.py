"""Small pairs of every kind, each with a reference that decides an n from the definition."""

import math
from functools import cache
from itertools import permutations

import numpy as np

import mapperdist as md
from mapperdist.certificate.lower import above, below
from mapperdist.compare.pair import aligned
from tests import cube_reference, real_reference, reference

KINDS = "levels", "real", "superlevel", "complex"


def pieces(graph):
    return [graph.subgraph(graph.components() == k) for k in range(graph.n_components)]


@cache
def interleaved(f, g, n):
    if isinstance(f, md.MapperComplex):
        return cube_reference.interleaved(f, g, n)
    return (real_reference if isinstance(f, md.ReebGraph) else reference).interleaved(f, g, n)


def partly_interleaved(f, g, n):
    """Try every way to pair off the components, where None is no partner."""
    ours, theirs = pieces(f), pieces(g)

    def fits(a, b):
        if a and b:
            return interleaved(a, b, n)
        alone = a or b
        if not alone:
            return True
        rows = alone.heights.reshape(alone.n_vertices, -1).T.tolist()
        return not alone.merge_tree and all(
            math.fsum([max(row), -min(row), -2 * n]) <= 0 for row in rows
        )

    ways = set(permutations(theirs + [None] * len(ours)))
    return any(all(map(fits, ours + [None] * len(theirs), way)) for way in ways)


def holds(f, g, n, partial):
    """Whether the distance is at most n."""
    if partial:
        return partly_interleaved(f, g, n)
    return f.n_components == g.n_components and interleaved(f, g, n)


def joined(parts):
    """Graphs side by side."""
    starts = np.cumsum([0, *(part.n_vertices for part in parts)])
    edges = np.concatenate([part.edges + k for part, k in zip(parts, starts, strict=False)])
    return type(parts[0])(np.concatenate([part.heights for part in parts]), edges)


def random_pair(kind, seed):
    random = np.random.default_rng(seed)
    if kind == "complex":
        counts = 1 + (random.random(2) < 0.3)
        return aligned(
            *(
                cube_reference.random_complex(2 * seed + k, cubes=4, pieces=counts[k])
                for k in range(2)
            )
        )
    if kind == "superlevel":
        trees = real_reference.random_pair(3 * seed + 2, nodes=7)
        return [md.ReebGraph(-tree.values, tree.edges, superlevel=True) for tree in trees]
    if kind == "real":
        return real_reference.random_pair(seed, nodes=6)

    def graph():
        levels = random.integers(0, 5, 5)
        edges = [(random.integers(v), v) for v in range(1, 5) if random.random() < 0.85]
        return md.MapperGraph(levels, edges + random.integers(0, 5, (seed % 2, 2)).tolist())

    return graph(), graph()


def lookalikes(seed, real=False):
    """Graphs in pieces, which are zigzags with the same turns in other orders, so that their bars
    say little; and sometimes a speck."""
    random = np.random.default_rng(seed)
    lows, highs = random.integers(0, 3, 3), random.integers(5, 8, 2)

    def piece():
        turns = np.empty(5)
        turns[::2], turns[1::2] = random.permutation(lows), random.permutation(highs)
        edges = [(k, k + 1) for k in range(4)]
        if real:
            return md.ReebGraph(turns + random.integers(0, 3, 5) / 10, edges)
        return md.MapperGraph(turns, edges)

    def graph():
        parts = [piece() for _ in range(1 + seed % 2)]
        return joined(parts + [type(parts[0])([3, 4], [(0, 1)])] * random.integers(2))

    return graph(), graph()


def is_least(f, g, n, partial):
    return holds(f, g, n, partial) and not (n and holds(f, g, below(f, n), partial))


def radii_from(graph, n):
    return n, above(graph, n), n + 1
