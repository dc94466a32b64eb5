"""How each kind of graph is put on one scale with others of its kind.

Each module has `on_one_scale(graphs, names, present)`, where `present` numbers the graphs that are
not empty. It gives the same graphs with heights that mean the same in all, or refuses them.
"""
