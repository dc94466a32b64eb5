"""Round to levels: the real values of Reeb graphs and merge trees, or another number of levels."""

import math
from numbers import Real
from typing import Any

import numpy as np

from mapperdist import normalise
from mapperdist.errors import InputError, whole_number
from mapperdist.graph import MapperGraph

_FLOAT_NOISE = 1e-9  # in steps: 0.3 is on the grid of step 0.1


def quantised(values: Any, edges: Any, *, at: float | None = None, **fields: Any) -> MapperGraph:
    """MapperGraph(values, edges, **fields), with the values first rounded to multiples of `at`.

    A merge tree may have its root at infinity.
    """
    if isinstance(values, list):
        if math.inf in values or "inf" in values:
            if not fields.get("merge_tree"):
                raise InputError(
                    "a level is infinite; if that is the root of a merge tree, say so "
                    "(merge_tree=True in Python, --merge-tree on the command)"
                )
            values, edges, fields = _without_roots(values, edges, fields)
        if at is not None and not fields.get("scaled_to"):
            values, fields = _rounded(values, at, fields)
        elif fraction := next((v for v in values if isinstance(v, float) and v % 1 > 0), None):
            raise InputError(
                f"the level {fraction} is not a whole number; to quantise real values, give a "
                "step (step= in Python, --step on the command)"
            )
    graph = MapperGraph(values, edges, **fields)
    if graph.merge_tree:
        _check_merge_tree(graph)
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


def _without_roots(
    values: list[Any], edges: Any, fields: dict[str, Any]
) -> tuple[list[Any], Any, dict[str, Any]]:
    """The highest finite vertex stands for the root, which rises for ever."""
    finite = [value not in (math.inf, "inf") for value in values]
    whole = MapperGraph([0] * len(values), ids=fields.get("ids"), members=fields.get("members"))
    rest = whole.subgraph(np.array(finite))
    pairs = normalise.checked_edges(edges, len(values))
    is_finite = np.array(finite)[pairs]
    number = np.cumsum(finite) - 1
    kept = [value for value, keep in zip(values, finite, strict=True) if keep]
    inner = number[pairs[is_finite.all(axis=1)]]

    tops = number[pairs[is_finite & ~is_finite[:, ::-1]]]
    component = normalise.component_labels(len(kept), inner)
    if sorted(component[tops]) != list(range(component.max(initial=-1) + 1)):
        raise InputError("a vertex at infinity must be the root of a merge tree, and this is none")
    numbers = [value if isinstance(value, int | float) else 0 for value in kept]
    top_of = dict(zip(component[tops].tolist(), tops.tolist(), strict=True))
    if any(value > numbers[top_of[c]] for value, c in zip(numbers, component, strict=True)):
        raise InputError("not a merge tree: the root at infinity is not above its highest vertex")
    return kept, inner, fields | {"ids": rest.ids, "members": rest.members}


def _check_merge_tree(graph: MapperGraph) -> None:
    lower = graph.edges[np.arange(graph.n_edges), graph.levels[graph.edges].argmin(axis=1)]
    forks = np.flatnonzero(np.bincount(lower) > 1)
    if len(forks):
        value = graph.origin + graph.step * graph.levels[forks[0]]
        raise InputError(
            f"not a merge tree: two edges rise from the vertex {graph.ids[forks[0]]!r:.40} at "
            f"{value:g}; if the root is at the bottom, negate the values"
        )
