"""The engine for each kind of graph."""

from mapperdist.graphs.kinds import module_for
from mapperdist.graphs.views import AnyGraph
from mapperdist.search.core.engine import Engine


def engine_for(graph: AnyGraph) -> type[Engine]:
    """The plainest engine for this kind. Every solver can work from it."""
    return module_for(graph, "search.{}.engine").ENGINE


def engine_for_pair(f: AnyGraph, g: AnyGraph) -> type[Engine]:
    """The fastest for one pair of aligned graphs."""
    return engine_for(f).for_pair(f, g)


def engine_for_many(graph: AnyGraph) -> type[Engine]:
    """The fastest for a collection of aligned graphs like this one."""
    return engine_for(graph).for_many(graph)
