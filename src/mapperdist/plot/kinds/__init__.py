"""How each kind of graph is drawn: a module for each geometry, whose `DRAWING` is its class."""
