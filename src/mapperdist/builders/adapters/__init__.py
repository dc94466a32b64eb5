"""Other tools' graphs, in memory. None of those tools is imported."""

from mapperdist.builders.adapters.convert import as_graph, to_networkx

__all__ = ["as_graph", "to_networkx"]
