"""Check an interleaving against the definition: a module for each kind of graph."""
