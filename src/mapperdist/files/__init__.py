"""Read graphs from files of any kind, and write them in our own formats."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mapperdist.files.images import read_mask
from mapperdist.files.native import (
    read_certificate,
    write_certificate,
    write_collection,
    write_graph,
)
from mapperdist.files.reading import read_collection, read_graph

__all__ = [
    "read_certificate",
    "read_collection",
    "read_graph",
    "read_mask",
    "read_matrix",
    "write_certificate",
    "write_collection",
    "write_graph",
    "write_matrix",
]

if TYPE_CHECKING:
    from mapperdist.files.matrices import read_matrix, write_matrix
else:

    def __getattr__(name: str) -> Any:
        # Matrices bring the solvers with them, which `mapperdist verify` must not need.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module("mapperdist.files.matrices"), name)
