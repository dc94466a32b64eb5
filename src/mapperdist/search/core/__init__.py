"""The search for an interleaving, whatever the kind of graph."""
