"""Other tools' graphs, in memory. None of those tools is imported to convert one."""

from typing import TYPE_CHECKING

from mapperdist.builders.adapters.convert import as_graph

if TYPE_CHECKING:
    from mapperdist.builders.adapters.export import to_networkx

__all__ = ["as_graph", "to_networkx"]


def __getattr__(name: str) -> object:
    if name != "to_networkx":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from mapperdist.builders.adapters.export import to_networkx  # NetworkX is slow to load

    return to_networkx
