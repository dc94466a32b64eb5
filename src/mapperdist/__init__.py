"""The exact interleaving distance between mapper graphs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mapperdist.errors import InputError, MapperWarning
from mapperdist.graph import MapperGraph

__version__ = "0.1.0"

# Imported on first use, so that a command pays only for the libraries that it needs.
_HOMES = {
    "as_graph": "adapters",
    "to_networkx": "adapters",
    "Interleaving": "interleaving.witness",
    "Views": "views",
    "Distance": "compare.result",
    "distance": "compare.pair",
    "find_interleaving": "compare.pair",
    "min_loss": "compare.loss",
    "DistanceMatrix": "collection",
    "nearest": "collection",
    "pairwise_distances": "collection",
    "Mapper": "mapper",
    "read_certificate": "files",
    "read_collection": "files",
    "read_graph": "files",
    "write_certificate": "files",
    "write_collection": "files",
    "write_graph": "files",
}
_SUBPACKAGES = ("examples", "learn", "paper", "plot")

__all__ = ["InputError", "MapperGraph", "MapperWarning"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in _SUBPACKAGES:
            return import_module(f"mapperdist.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'mapperdist' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"mapperdist.{_HOMES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return sorted({*__all__, *_HOMES, *_SUBPACKAGES})
