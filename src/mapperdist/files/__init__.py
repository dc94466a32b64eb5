"""Read graphs from files of any kind, and write them in our own formats."""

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
    "write_certificate",
    "write_collection",
    "write_graph",
]
