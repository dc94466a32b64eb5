"""The geometry of mapper graphs, cell by cell. It follows "Cells and windows" and "Interleavings"
in docs/mathematics.md to the letter.

A variable is a cell of F or G. Its values are the cells at its position in the other graph's
smoothing, and its home is a cell of its own graph's smoothing at 2n. `topology.levels.layers`
builds each smoothing once, as a *layer* of a cache, so one integer names a cell of any of them.

In `geometry`, naturality is `_next_link`, which steps between an edge and its ends, and the
triangle is `_comes_home`. `engine` owns the cache. This is the only geometry that can state the
paper's loss, by keeping images within a smaller window, the *core*.
"""
