"""Put graphs on one scale, or refuse to compare them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from mapperdist.graphs.kinds import module_for
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph, as_reeb
from mapperdist.graphs.views import AnyGraph
from mapperdist.support.errors import InputError, counted


def align(graphs: Sequence[AnyGraph], names: Sequence[str] | None = None) -> list[AnyGraph]:
    """The graphs of one kind, with heights that mean the same in all. Most come back unchanged."""
    names = [f"graph {i}" for i in range(len(graphs))] if names is None else names
    present = [i for i, graph in enumerate(graphs) if graph.n_vertices]
    alike = of_one_kind(graphs, names)
    _check_roots_alike([alike[i] for i in present], [names[i] for i in present])
    if not present:
        return alike
    return module_for(alike[0], "graphs.scales.{}").on_one_scale(alike, names, present)


def of_one_kind(graphs: Sequence[Any], names: Sequence[str]) -> list[Any]:
    """If any is real-valued, all become so, and a mapper graph stands at `origin + step * level`.
    Beside a graph, a complex of one lens is a graph too. What is empty has any number of lenses."""
    kinds = {*map(type, graphs)}
    if kinds == {MapperGraph}:
        return [*graphs]
    if any(issubclass(kind, MapperComplex) for kind in kinds):
        present = [i for i, graph in enumerate(graphs) if graph.n_vertices]
        lenses = [getattr(graph, "n_lenses", 1) for graph in graphs]
        for i, j in pairwise(present):
            if lenses[i] != lenses[j]:
                raise InputError(
                    f"cannot compare {names[i]} with {names[j]}: the first has "
                    f"{counted(lenses[i], 'lens', 'lenses')} and the second has {lenses[j]}; build "
                    "both with the same lenses, or compare one lens of a complex, its axis(k)"
                )
        if all(isinstance(graphs[i], MapperComplex) for i in present):
            empty = graphs[present[0]].subgraph([]) if present else MapperComplex([])
            return [graph if graph.n_vertices else empty for graph in graphs]
        graphs = [graph.axis(0) if isinstance(graph, MapperComplex) else graph for graph in graphs]
    is_real = any(issubclass(kind, ReebGraph) for kind in kinds)
    return [*map(as_reeb, graphs)] if is_real else [*graphs]


def _check_roots_alike(graphs: Sequence[AnyGraph], names: Sequence[str]) -> None:
    for (f, first), (g, second) in pairwise(zip(graphs, names, strict=True)):
        if f.merge_tree != g.merge_tree:
            cause = "only one is a merge tree, whose root rises for ever"
        elif getattr(f, "superlevel", False) != getattr(g, "superlevel", False):
            cause = "one is a sublevel tree and the other a superlevel tree"
        else:
            continue
        raise InputError(f"cannot compare {first} with {second}: {cause}")
