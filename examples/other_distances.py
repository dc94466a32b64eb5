"""Accuracy and CPU time of the interleaving distance beside other distances, on the same graphs.

It needs GUDHI and POT. Every distance runs on one thread, and compares repeated items once.
"""

import time
from collections.abc import Callable, Hashable, Sequence
from itertools import combinations
from typing import Any

import gudhi
import networkx as nx
import numpy as np
import ot
from common import halves, paper_graphs, parser_with_images

import mapperdist as md
from mapperdist.examples import line, torus

Graphs = Sequence[md.MapperGraph]
Method = Callable[[Graphs], np.ndarray]

EDIT_SECONDS = 0.2  # for a pair


def interleaving(graphs: Graphs) -> np.ndarray:
    """A pair that is not proved exact in the default time limit raises a warning."""
    return md.pairwise_distances(graphs, n_jobs=1, progress=False).upper


def barcode_bound(graphs: Graphs) -> np.ndarray:
    return md.pairwise_barcode_bounds(graphs, n_jobs=1)


def wasserstein(graphs: Graphs) -> np.ndarray:
    return md.pairwise_wasserstein(graphs, n_jobs=1)


def bottleneck(graphs: Graphs) -> np.ndarray:
    """The greatest over the four diagrams of extended persistence."""
    diagrams = [[bars.astype(float) for bars in graph.barcode()] for graph in graphs]
    return each_pair(diagrams, lambda f, g: max(map(gudhi.bottleneck_distance, f, g, [0] * 4)))


def gromov_wasserstein(graphs: Graphs) -> np.ndarray:
    """Between the vertices' path metrics, with uniform weights. It sees no levels."""
    return each_pair([paths(graph) for graph in graphs], ot.gromov.gromov_wasserstein2)


def fused_gromov_wasserstein(graphs: Graphs) -> np.ndarray:
    """The same, with equal weight on the squared differences of level."""

    def distance(f: Any, g: Any) -> float:
        moves = np.subtract.outer(f[0], g[0]) ** 2.0
        return ot.gromov.fused_gromov_wasserstein2(moves, f[1], g[1], alpha=0.5)

    return each_pair([(graph.levels, paths(graph)) for graph in graphs], distance)


def edit(graphs: Graphs) -> np.ndarray:
    """The cheapest edit found in the time. A vertex or an edge costs 1, and so does each level
    that a vertex moves."""
    costs = {"node_subst_cost": lambda u, v: abs(u["level"] - v["level"])}

    def distance(f: nx.Graph, g: nx.Graph) -> float:
        best = nx.graph_edit_distance(f, g, timeout=EDIT_SECONDS, **costs)
        return next(nx.optimize_graph_edit_distance(f, g, **costs)) if best is None else best

    return each_pair([nx.Graph(md.to_networkx(graph)) for graph in graphs], distance)


def paths(graph: md.MapperGraph) -> np.ndarray:
    return nx.floyd_warshall_numpy(nx.Graph(md.to_networkx(graph)))


def each_pair(items: Sequence[Any], distance: Callable[[Any, Any], float]) -> np.ndarray:
    matrix = np.zeros((len(items), len(items)))
    for i, j in combinations(range(len(items)), 2):
        # Rounded, so that float noise breaks no tie.
        matrix[i, j] = matrix[j, i] = max(0, round(float(distance(items[i], items[j])), 6))
    return matrix


def summed_over_lenses(method: Method, items: Sequence[Any]) -> np.ndarray:
    views = [item.graphs if isinstance(item, md.Views) else [item] for item in items]
    return sum(without_repeats(method, graphs) for graphs in zip(*views, strict=True))


def without_repeats(method: Method, graphs: Graphs) -> np.ndarray:
    def key(graph: md.MapperGraph) -> Hashable:
        by_bars = method in (barcode_bound, wasserstein, bottleneck)
        arrays = graph.barcode() if by_bars else (graph.levels, graph.edges)
        return tuple(array.tobytes() for array in arrays)

    first: dict[Hashable, int] = {}
    originals = [first.setdefault(key(graph), number) for number, graph in enumerate(graphs)]
    distinct, place = np.unique(originals, return_inverse=True)
    return method([graphs[number] for number in distinct])[np.ix_(place, place)]


def compare(title: str, graphs: dict[str, Any], *others: Method) -> None:
    print(f"\n{title:<36}{'1-NN':>8}{'bullseye':>10}{'CPU seconds':>13}")
    items, matrices = list(graphs.values()), {}
    for method in (interleaving, barcode_bound, wasserstein, *others):
        start = time.process_time()
        matrices[method] = summed_over_lenses(method, items)
        seconds = time.process_time() - start
        found = md.learn.evaluate(matrices[method], names=list(graphs))
        name = method.__name__.replace("_", " ")
        print(f"  {name:<34}{found.accuracy:8.2%}{found.bullseye:10.2%}{seconds:13.3f}", flush=True)
    gaps = (matrices[interleaving] - matrices[barcode_bound])[np.triu_indices(len(items), 1)]
    print(
        f"  the bound is too low for {np.count_nonzero(gaps):,} of {len(gaps):,} pairs, "
        f"by {gaps.max():g} at most"
    )


def main() -> None:
    parser = parser_with_images(__doc__)
    sets = ["paper", "height", "radial", "shapes"]
    parser.add_argument("--only", choices=sets, nargs="+", default=sets)
    args = parser.parse_args()
    md.distance(line(0, 9), torus(7), "sat")  # loads the kernels, and the next line the rest
    interleaving([line(0, 9), torus(7)])

    for name in args.only:
        if name == "paper":
            slow = gromov_wasserstein, fused_gromov_wasserstein, edit
            compare("the paper's 60 graphs", paper_graphs(args.images), bottleneck, *slow)
        elif name == "shapes":
            graphs = md.read_collection(args.images, mapper=md.Mapper.preset(name))
            labels = {item: item.rpartition("-")[0] for item in graphs}
            unseen = halves(labels.values())[1]
            graphs = {item: graphs[item] for item in graphs if labels[item] in unseen}
            compare("the last 35 classes, by the preset", graphs, bottleneck)
        else:
            graphs = md.read_collection(args.images, mapper=md.Mapper(lens=name))
            compare(f"all shapes, {name} lens", graphs, bottleneck)


if __name__ == "__main__":
    main()
