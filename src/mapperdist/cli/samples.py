"""Small jobs that between them call every kernel, with every type of argument that it gets."""

from itertools import product

import numpy as np

import mapperdist as md
from mapperdist.graphs.views import AnyGraph
from mapperdist.search.core.engine import ListingEngine
from mapperdist.search.kinds import engine_for
from mapperdist.search.real.engine import ReebEngine


def _real_values() -> None:
    loop, line = md.ReebGraph([0, 1.5], [(0, 1)] * 2), md.ReebGraph([0, 1], [(0, 1)])
    _listed(loop, line)
    md.distance(loop, line, partial=True)
    md.pairwise_distances(
        [md.examples.torus(5), md.MapperGraph([0, 1, 0, 1], [(0, 1), (2, 3)])], partial=True
    )
    loop.smoothing(0.25).locate([0], [0])


def _hard_pairs() -> None:
    trees = [md.merge_tree(row) for row in np.random.default_rng(0).normal(size=(2, 12))]
    search = ReebEngine(ReebEngine.pack(trees)).leaf_search(0, 1)
    search.bid(9.0, 1000)
    search.count(0.1)
    search.decide(0.1, 5000)  # too little work to count first, so the solver is asked


def _listed(f: AnyGraph, g: AnyGraph) -> None:
    """Ask a solver about a pair, however easy."""
    md.distance(f, g)
    engine = (kind := engine_for(f))(kind.pack([f, g]))
    assert isinstance(engine, ListingEngine)
    engine.listing((0, 1), engine.next_trial(0, 1, 1, 1, 2), entries=100)


def _levels() -> None:
    torus, line = md.examples.torus(5), md.examples.line(0, 7)
    md.distance(torus, line, partial=True)
    torus.smoothing(1)
    md.paper.distance_matrix(torus, "vertices")


def _complexes() -> None:
    square = md.MapperComplex([(0, 0), (0, 1), (1, 0), (1, 1)], [(0, 1, 2, 3)])
    _listed(square, square.subgraph([0, 1]))


def _fields() -> None:
    values = np.arange(27).reshape(3, 3, 3) * 7 % 11
    for kind, build in product((np.float32, np.float64), (md.merge_tree, md.reeb_graph)):
        build(values.astype(kind))
        build(np.where(values == 5, np.nan, values).astype(kind))
    md.branches(md.merge_tree(values, simplify=1), values)
    for kind, build in product((np.float32, np.float64), (md.merge_tree, md.reeb_graph)):
        build(np.array([0, 3, 1, 2], kind), [(0, 1, 3), (1, 2, 3)])
    md.Mapper().graph(values[0] > 3)


def _learning() -> None:
    md.match(md.merge_tree([0, 5, 1, 9]), md.merge_tree([0, 5, 2, 9]))
    md.pairwise_wasserstein([md.examples.line(0, 3), md.examples.torus(5)])
    apart = [[0, 1, 5, 5], [1, 0, 5, 5], [5, 5, 0, 1], [5, 5, 1, 0]]
    _ = md.learn.evaluate(apart, list("aabb")).embedding


# The slowest to compile come first.
SAMPLES = _real_values, _levels, _complexes, _hard_pairs, _fields, _learning
