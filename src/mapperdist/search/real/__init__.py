"""The geometry of Reeb graphs and merge trees: "A finite problem" in docs/mathematics.md.

A variable is a *point*: a vertex, or a *cut* in an edge that spans a loop. Its values are the
*arcs* of the other graph's smoothing at its height, which `topology.real.arcs` sweeps out.
`variables` places the cuts, links neighbouring points, and lets those sleep that
`topology.real.folding` can fold away at this radius. No smoothing at 2n is built:
`topology.real.history` says which vertices are connected in any window, and so what a point's home
is.

In `geometry`, naturality is `_list_beside`, which follows monotone paths of arcs. The triangle is
`_representatives` and `_comes_home`, and the count of tall tips is `_claim`. `topology.exact`
compares shifted floats without rounding, and `core.candidates` chooses the radii to try.

`tracing` extends a solution to every cell, with *turns* where an edge's image changes. `engine`
owns the memory, and `chains` lets mapper graphs use all this by their critical vertices.
"""
