"""Small jobs that between them call every kernel, with every type of argument that it gets."""

from itertools import product

import numpy as np

import mapperdist as md
from mapperdist.search.real.engine import ReebEngine


def _real_values() -> None:
    loop, line = md.ReebGraph([0, 1.5], [(0, 1)] * 2), md.ReebGraph([0, 1], [(0, 1)])
    for method in "auto", "sat":
        md.distance(loop, line, method)
    md.distance(loop, line, partial=True)
    md.pairwise_distances(
        [md.examples.torus(5), md.MapperGraph([0, 1, 0, 1], [(0, 1), (2, 3)])], partial=True
    )
    loop.smoothing(0.25).locate([0], [0])


def _hard_pairs() -> None:
    trees = [md.merge_tree(row) for row in np.random.default_rng(0).normal(size=(2, 60))]
    search = ReebEngine(ReebEngine.pack(trees)).leaf_search(0, 1)
    for n in np.linspace(0.5, 1.5, 21):
        search.decide(float(n), 10**5 * len(trees[0].ids))


def _levels() -> None:
    torus, line = md.examples.torus(5), md.examples.line(0, 7)
    md.distance(torus, line, "sat", partial=True)
    md.paper.distance_matrix(torus, "vertices")


def _complexes() -> None:
    square = md.MapperComplex([(0, 0), (0, 1), (1, 0), (1, 1)], [(0, 1, 2, 3)])
    md.distance(square, square.subgraph([0, 1]), "sat")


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
