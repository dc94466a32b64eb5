"""The three kinds of graph, their checks, and how two are put on one scale."""
