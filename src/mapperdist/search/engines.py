"""Which engine is the faster, for mapper graphs: they have two, whose results are the same.

`LevelEngine` starts at once. `ChainEngine` costs more to set up, and then works on the critical
vertices alone.
"""

from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.views import AnyGraph
from mapperdist.search.core.engine import Engine
from mapperdist.search.kinds import engine_for

_FEW_VERTICES = 2_000  # in a pair
_CRITICAL_SHARE = 0.25


def for_many(graph: AnyGraph) -> type[Engine]:
    """For a collection of graphs of this kind."""
    if not isinstance(graph, MapperGraph):
        return engine_for(graph)
    from mapperdist.search.real.chains import ChainEngine  # late, for start-up time

    return ChainEngine


def for_pair(f: AnyGraph, g: AnyGraph) -> type[Engine]:
    size = f.n_vertices + g.n_vertices
    if size > _FEW_VERTICES and isinstance(f, MapperGraph):
        from mapperdist.search.real.chains import chains

        if sum(len(chains(h.heights, h.edges).kept) for h in (f, g)) <= _CRITICAL_SHARE * size:
            return for_many(f)
    return engine_for(f)
