"""Other tools' graphs, in memory."""

from typing import Any

from mapperdist.errors import InputError
from mapperdist.graph import MapperGraph

__all__ = ["as_graph"]


def as_graph(obj: Any) -> MapperGraph:
    """The MapperGraph of an object."""
    if isinstance(obj, MapperGraph):
        return obj
    raise InputError(f"expected a MapperGraph; got {type(obj).__name__}")
