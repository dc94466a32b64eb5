"""Merge trees and Reeb graphs of scalar fields: on grids, meshes and neurons.

`intake` makes a `Field` of what was given. Each method then cuts it down to a `Skeleton`:

* The tree of an array up to 3-D (`grids`): one pass finds the points whose lower neighbours are not
  one connected set, and only those are sorted. It takes 7 bytes a point; 24 for white noise.
* The Reeb graph of such an array has no loops, so its two trees are merged (`trees`). It takes 9
  bytes a point; 41 for white noise.
* A tree on simplices (`basins`): each vertex drains to a minimum, and only the rims of these basins
  are sorted. So are trees in 4-D, and those with too few neighbours to hold the triangulation.
* Any other Reeb graph (`sweep`): on simplices, in 4-D, or with NaN or periodic axes, which may make
  loops. Only the level set is held, about 41 bytes a point for a smooth volume. But it visits 12
  triangles a point in no order of memory, and so is some hundred times slower.
"""

from mapperdist.builders.fields.descriptors import branches, merge_tree, reeb_graph

__all__ = ["branches", "merge_tree", "reeb_graph"]
