"""Find the code that belongs to a kind of graph.

Each kind names its geometry: "levels" for mapper graphs, "real" for Reeb graphs and merge trees,
and "cubical" for complexes. A part that treats the kinds differently has a module for each name.
"""

from functools import cache
from importlib import import_module
from types import ModuleType

from mapperdist.support.errors import InputError


def geometry_of(graph: object) -> str:
    geometry = getattr(graph, "_GEOMETRY", None)
    if not isinstance(geometry, str):
        raise InputError(
            f"expected a MapperGraph, ReebGraph or MapperComplex; got {type(graph).__name__}"
        )
    return geometry


def module_for(graph: object, path: str) -> ModuleType:
    """The module at a path such as "search.{}.engine". Other kinds' modules stay unloaded."""
    return _module(path, geometry_of(graph))


@cache
def _module(path: str, geometry: str) -> ModuleType:
    return import_module(f"mapperdist.{path.format(geometry)}")


class LateModule:
    """A module of a higher layer that is imported on first use, in a call or an annotation."""

    def __init__(self, path: str) -> None:
        self._path = path

    def __getattr__(self, name: str) -> object:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(import_module(f"mapperdist.{self._path}"), name)
