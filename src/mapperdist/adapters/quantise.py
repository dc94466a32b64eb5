"""Round to levels: the real values of Reeb graphs and merge trees, or another number of levels."""

import math
from numbers import Real
from typing import Any

import numpy as np

from mapperdist import normalise
from mapperdist.errors import InputError, whole_number
from mapperdist.graph import MapperGraph
from mapperdist.reeb import ReebGraph

_FLOAT_NOISE = 1e-9  # in steps: 0.3 is on the grid of step 0.1


def quantised(values: Any, edges: Any, *, at: float | None = None, **fields: Any) -> MapperGraph:
    """MapperGraph(values, edges, **fields), with the values first rounded to multiples of `at`.

    A merge tree may have its root at infinity.
    """
    if isinstance(values, list):
        if math.inf in values or "inf" in values:
            ids, members = fields.get("ids"), fields.get("members")
            tree = ReebGraph(
                values, edges, fields.get("merge_tree", False), ids=ids, members=members
            )
            if len(edges) - tree.n_edges < tree.n_components:
                raise InputError("a vertex at infinity must be the root of a merge tree")
            values, edges = tree.values.tolist(), tree.edges
            fields |= {"ids": tree.ids, "members": tree.members}
        if at is not None and not fields.get("scaled_to"):
            values, fields = _rounded(values, at, fields)
        elif fraction := next((v for v in values if isinstance(v, float) and v % 1 > 0), None):
            raise InputError(
                f"the level {fraction} is not a whole number; to quantise real values, give a "
                "step (step= in Python, --step on the command)"
            )
    graph = MapperGraph(values, edges, **fields)
    if graph.merge_tree:
        ReebGraph(graph.levels, graph.edges, merge_tree=True, ids=graph.ids)  # which checks it
    return graph


def rescaled(graph: MapperGraph, intervals: int) -> MapperGraph:
    """The graph with its own range spread over the levels 0 to `intervals` - 1, and rounded."""
    intervals = whole_number("intervals", intervals, least=1)
    if graph.scaled_to == intervals or not graph.n_vertices:
        return graph.replace(scaled_to=intervals)
    low, high = (0, graph.scaled_to - 1) if graph.scaled_to else np.sort(graph.levels)[[0, -1]]
    stretch = max(intervals - 1, 1) / max(high - low, 1)
    exact = (graph.levels - low) * stretch
    levels = np.floor(exact + 0.5) if intervals > 1 else np.zeros_like(exact)
    step, moved = graph.step / stretch, np.abs(exact - levels).max()
    return graph.replace(
        levels=levels,
        step=step,
        origin=graph.origin + graph.step * low,
        scaled_to=intervals,
        rounding=graph.rounding + (moved * step if moved > _FLOAT_NOISE else 0),
    )


def _rounded(values: list[Any], step: float, fields: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    if isinstance(step, bool) or not isinstance(step, Real) or not 0 < step < math.inf:
        raise InputError(f"step must be a number above 0; got {step!r:.40}")
    for number, value in enumerate(values):
        if isinstance(value, bool) or not isinstance(value, Real) or not -1e300 < value < 1e300:
            raise InputError(f"vertex {number} is at {value!r:.40}, which is not a finite number")
    old = MapperGraph([], **{k: fields[k] for k in ("step", "origin", "rounding") if k in fields})
    with np.errstate(over="ignore"):
        exact = (old.origin + old.step * np.array(values, dtype=float)) / float(step)
    if not (np.abs(exact) < normalise.MAX_LEVEL).all():
        raise InputError(f"the step {step} is too fine for these values")
    levels = np.floor(exact + 0.5)
    moved = float(np.abs(exact - levels).max(initial=0))
    rounding = old.rounding + (moved * step if moved > _FLOAT_NOISE else 0)
    return levels, fields | {"step": step, "origin": 0.0, "rounding": rounding}
