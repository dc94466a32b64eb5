"""Graphs to test on."""

import json
import os
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from mapperdist import MapperGraph
from mapperdist.support.jit.kernels import NEVER_COMPILES


@st.composite
def graphs(draw, nodes=5, height=4, loops=2, connected=False):
    """A forest on a few nodes with some more edges, which may be long, level or parallel."""
    levels = draw(st.lists(st.integers(-1, height - 1), min_size=int(connected), max_size=nodes))
    edges = [
        (draw(st.integers(0, v - 1)), v)
        for v in range(1, len(levels))
        if connected or draw(st.integers(0, 3))
    ]
    if levels:
        vertex = st.integers(0, len(levels) - 1)
        edges += draw(st.lists(st.tuples(vertex, vertex), max_size=loops))
    return MapperGraph(levels, edges)


def side_by_side(*parts):
    """One graph with all their components, in order."""
    starts = np.cumsum([0, *(part.n_vertices for part in parts)])
    edges = [
        edge + start for part, start in zip(parts, starts, strict=False) for edge in part.edges
    ]
    return MapperGraph([level for part in parts for level in part.levels], edges)


def relabelled(graph, seed=0):
    """The same graph with its vertices and edges in another order."""
    random = np.random.default_rng(seed)
    order = random.permutation(graph.n_vertices)
    edges = random.permuted(random.permutation(np.argsort(order)[graph.edges]), axis=1)
    return MapperGraph(graph.levels[order], edges)


def known_pairs():
    """400 small pairs with their distances, barcode bounds and least losses, found by SAT."""
    text = (Path(__file__).parent / "data" / "known_pairs.json").read_text()
    pairs = json.loads(text.replace('"inf"', "Infinity"))
    return [pair | {name: MapperGraph(**pair[name]) for name in "fg"} for pair in pairs]


def sample(count):
    """How many cases to try. Interpreted kernels are a hundred times slower, and get fewer."""
    return count // 5 if NEVER_COMPILES else count


def every(step, cases):
    """A share of the known cases, for a slow method; or with MAPPERDIST_FULL=1 all of them."""
    return cases if os.environ.get("MAPPERDIST_FULL") else cases[::step]
