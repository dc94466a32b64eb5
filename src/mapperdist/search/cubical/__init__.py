"""The geometry of complexes: "Complexes" in docs/mathematics.md.

A variable is a cube, and its position, with an entry for each lens, is its *site*. Its values are
the components of the other complex in the window about that site. `topology.cubical.windows` finds
those for all sites at once, by halving the sites again and again.

In `geometry`, naturality is `_next_link`, which steps between a cube and its faces, and the
triangle is `_comes_home`. The lower bound is the greatest barcode bound of the lenses' own graphs.
No lens can tell which components go together, so `engine` has `search.components` pair them first.
"""
