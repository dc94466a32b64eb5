"""SciPy's linkage matrices, as merge trees."""

from typing import Any

import numpy as np

from mapperdist.builders.readings import state
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError


def is_linkage(rows: object) -> bool:
    """Whether row i joins two earlier clusters, each once, into one of the size that it states."""
    if not isinstance(rows, np.ndarray) or rows.dtype.kind not in "iuf" or rows.shape[1:] != (4,):
        return False
    count, children = len(rows), rows[:, :2]
    if not count or not np.array_equal(np.sort(children, axis=None), np.arange(2 * count)):
        return False
    sizes = np.concatenate([np.ones(count + 1), rows[:, 3]])
    are_earlier = (children.max(axis=1) <= count + np.arange(count)).all()
    return bool(are_earlier and (sizes[children.astype(int)].sum(axis=1) == rows[:, 3]).all())


def tree_fields(rows: Floats) -> dict[str, Any]:
    """The tree as in our JSON. Its vertices are SciPy's clusters: the points, at 0, come first."""
    state(source="linkage matrix", values="the heights at which clusters form")
    leaves = len(rows) + 1
    values = np.concatenate([np.zeros(leaves), rows[:, 2]])
    parents = np.repeat(np.arange(leaves, len(values)), 2)
    children = rows[:, :2].astype(np.int64).ravel()
    for edge in np.flatnonzero(values[parents] < values[children])[:1]:
        raise InputError(
            f"not a merge tree: cluster {parents[edge]} forms at {values[parents[edge]]:g}, below "
            f"its part {children[edge]}, as happens in centroid and median linkage"
        )
    return {
        "values": values.tolist(),
        "edges": np.column_stack([children, parents]).tolist(),
        "members": [[point] for point in range(leaves)] + [[]] * len(rows),
        "merge_tree": True,
    }
