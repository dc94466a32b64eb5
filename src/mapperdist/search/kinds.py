"""The engine for each kind of graph."""

from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.shape import Shape
from mapperdist.search.core.engine import Engine
from mapperdist.search.levels.engine import LevelEngine


def engine_for(graph: Shape) -> type[Engine]:
    if isinstance(graph, ReebGraph):
        from mapperdist.search.real.engine import ReebEngine  # late, for start-up time

        return ReebEngine
    if isinstance(graph, MapperComplex):
        from mapperdist.search.cubical.engine import CubeEngine

        return CubeEngine
    return LevelEngine
