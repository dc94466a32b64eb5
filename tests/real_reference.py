"""The distance between real-valued graphs, by reducing each question to one about levels.

At n > 0 write each value as q n + r with 0 <= r < n, and rank the m distinct remainders. Putting
the vertex on the level q m + rank(r) keeps the order of all values after any shifts by n, which
become shifts by m.
"""

import math
from fractions import Fraction

import numpy as np

import mapperdist as md
from mapperdist.compare import routes
from mapperdist.compare.bracket import Bracket


def interleaved(f, g, n):
    n, sign = Fraction(n), -1 if f.superlevel else 1
    parts = [
        [divmod(Fraction(value), n) if n else (0, value) for value in (sign * h.values).tolist()]
        for h in (f, g)
    ]
    ranks = {r: k for k, r in enumerate(sorted({r for part in parts for _, r in part}))}
    graphs = [
        md.MapperGraph(
            [q * len(ranks) + ranks[r] for q, r in part], h.edges, merge_tree=h.merge_tree
        )
        for part, h in zip(parts, (f, g), strict=True)
    ]
    return md.find_interleaving(*graphs, len(ranks) if n else 0, time_limit=None) is not None


def is_distance(f, g, n):
    """Whether n is the least float at which the graphs are interleaved."""
    if n == math.inf:
        return f.n_components != g.n_components
    return interleaved(f, g, n) and not (n and interleaved(f, g, math.nextafter(n, 0)))


def solved(f, g, route=routes.by_search):
    """The engine's distance, with its witness verified."""
    bracket = Bracket(f, g, None)
    routes.close(bracket, route)
    assert bracket.settled
    if bracket.upper < math.inf:
        assert bracket.witness.n == bracket.upper
        bracket.witness.verify()
    return bracket.upper


def random_pair(seed, nodes=8):
    """By turns trees, graphs with loops and merge trees; with and without ties; some in pieces."""
    random = np.random.default_rng(seed)
    pieces = 1 + (seed % 7 == 0)

    def graph():
        count = random.integers(pieces, nodes + 1)
        values = random.integers(0, 9, count) if seed % 2 else 8 * random.random(count)
        edges = [(random.integers(v % pieces, v), v) for v in range(pieces, count)]
        edges = [(u - (u - v) % pieces, v) for u, v in edges]
        if seed % 3 == 2:
            return md.ReebGraph(np.sort(values)[::-1], edges, merge_tree=True)
        ends = random.integers(0, count, (random.integers(1, 4) * (seed % 3), 2)).tolist()
        return md.ReebGraph(values, edges + [(u, v) for u, v in ends if (u - v) % pieces == 0])

    return graph(), graph()
