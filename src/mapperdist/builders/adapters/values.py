"""From a value at each vertex to a graph: kept as real values, or rounded to levels."""

import math
from numbers import Real
from typing import Any, cast

import numpy as np

from mapperdist.builders.cover import span_of
from mapperdist.builders.readings import state
from mapperdist.graphs import validation
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph, as_reeb
from mapperdist.support.errors import InputError, counted, whole_number

_FLOAT_NOISE = 1e-9  # in steps: 0.3 is on the grid of step 0.1
_PLACES = ("places", "extent", "periods")


def graph_from(
    values: Any, edges: Any, *, at: float | None = None, real: bool = False, **fields: Any
) -> MapperGraph | ReebGraph:
    """A ReebGraph if the values are or are to be `real`, unless rounded to multiples of `at`.

    `fields` are the other arguments of either type. A merge tree may have its root at infinity.
    """
    if not isinstance(values, list):
        return _levelled(values, edges, fields)  # which says what is wrong
    if at is None and (real or any(isinstance(v, float) and v % 1 > 0 for v in values)):
        return _real(values, edges, fields)
    if fields.pop("superlevel", False):
        raise InputError("a superlevel tree cannot be rounded to levels; negate its values first")
    if math.inf in values or "inf" in values:
        tree = _real(values, edges, fields | {"step": 1, "origin": 0})
        values, edges = tree.values.tolist(), tree.edges
        fields |= {"ids": tree.ids, "members": tree.members}
    if at is not None and not fields.get("scaled_to"):
        values, fields = _rounded(values, at, fields)
        state(f"rounded to multiples of {float(at):g}")
    graph = _levelled(values, edges, fields)
    if graph.merge_tree:
        as_reeb(graph)  # which checks that it is one
    return graph


def fields_of(graph: MapperGraph | ReebGraph) -> dict[str, Any]:
    """The arguments of `graph_from` that give this graph."""
    fields = dict(zip(graph._FIELDS, graph.__getstate__(), strict=True))
    fields["values"] = fields.pop(graph._FIELDS[0]).tolist()
    return fields | {"real": isinstance(graph, ReebGraph)}


def rescaled(graph: MapperGraph | ReebGraph, intervals: int) -> MapperGraph:
    """The graph with its own range spread over the levels 0 to `intervals` - 1, and rounded."""
    intervals = whole_number("intervals", intervals, least=1)
    fields: dict[str, Any] = fields_of(graph) | {"real": False}
    count, step, origin = fields.get("scaled_to"), fields.get("step", 1), fields.get("origin", 0)
    if count != intervals and graph.n_vertices:
        state(f"rescaled to {counted(intervals, 'level')}")
        values = np.array(fields["values"])
        low, high = (0, count - 1) if count else span_of(values)
        stretch = max(intervals - 1, 1) / (high - low or 1)
        exact = (values - low) * stretch
        levels = np.floor(exact + 0.5) if intervals > 1 else np.zeros_like(exact)
        moved = np.abs(exact - levels).max()
        fields |= {"values": levels.tolist(), "step": step / stretch, "origin": origin + step * low}
        fields["rounding"] += moved * step / stretch if moved > _FLOAT_NOISE else 0
    fields["scaled_to"] = intervals
    return cast(MapperGraph, graph_from(**fields))


def _levelled(values: Any, edges: Any, fields: dict[str, Any]) -> MapperGraph:
    """Places belong to a ReebGraph's vertices, and a MapperGraph has others."""
    return MapperGraph(values, edges, **{k: v for k, v in fields.items() if k not in _PLACES})


def _real(values: list[Any], edges: Any, fields: dict[str, Any]) -> ReebGraph:
    units = _units(fields)
    given = {key: fields[key] for key in ReebGraph._FIELDS if key in fields}
    graph = ReebGraph(values, edges, **given)
    is_finite = np.isfinite(validation.checked_values(values))
    roots = np.count_nonzero(~is_finite[validation.checked_edges(edges, len(values))].all(axis=1))
    if 0 < roots < graph.n_components:
        raise InputError("a vertex at infinity must be the root of a merge tree, and each has one")
    if (units.step, units.origin) == (1, 0):
        return graph
    return graph.replace(values=units.origin + units.step * graph.values)


def _units(fields: dict[str, Any]) -> MapperGraph:
    """An empty graph, for its checks."""
    return MapperGraph([], **{k: fields[k] for k in ("step", "origin", "rounding") if k in fields})


def _rounded(values: list[Any], step: float, fields: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    if isinstance(step, bool) or not isinstance(step, Real) or not 0 < step < math.inf:
        raise InputError(f"step must be a number above 0; got {step!r:.40}")
    for number, value in enumerate(values):
        if isinstance(value, bool) or not isinstance(value, Real) or not -1e300 < value < 1e300:
            raise InputError(f"vertex {number} is at {value!r:.40}, which is not a finite number")
    old = _units(fields)
    with np.errstate(over="ignore"):
        exact = (old.origin + old.step * np.array(values, dtype=float)) / float(step)
    if not (np.abs(exact) < validation.MAX_LEVEL).all():
        raise InputError(f"the step {step} is too fine for these values")
    levels = np.floor(exact + 0.5)
    moved = float(np.abs(exact - levels).max(initial=0))
    rounding = old.rounding + (moved * step if moved > _FLOAT_NOISE else 0)
    return levels, fields | {"step": step, "origin": 0.0, "rounding": rounding}
