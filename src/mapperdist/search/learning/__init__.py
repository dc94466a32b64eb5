"""A search that learns from its dead ends: conflict-driven clause learning, with counting.

A `Formula` has *choices*, each of which takes at most one of its *options*; clauses over those
options; and *counts*, which say that some choices must take options in different *slots*. `solver`
is the usual loop of deciding, propagating, learning a clause and jumping back. `counting` is why a
library will not do: a SAT solver learns that nine branches do not fit in eight places by trying
every way, where a matching shows it at once, and yields one clause to learn.
"""
