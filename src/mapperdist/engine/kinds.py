"""The engine for each kind of graph."""

from mapperdist.base import Shape
from mapperdist.complex import MapperComplex
from mapperdist.engine.base import BaseEngine
from mapperdist.engine.runner import Engine
from mapperdist.reeb import ReebGraph


def engine_for(graph: Shape) -> type[BaseEngine]:
    if isinstance(graph, ReebGraph):
        from mapperdist.engine.real_runner import ReebEngine  # late, for start-up time

        return ReebEngine
    if isinstance(graph, MapperComplex):
        from mapperdist.engine.cube_runner import CubeEngine

        return CubeEngine
    return Engine
