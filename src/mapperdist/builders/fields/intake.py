"""From whatever a user holds to a field: an array, a table, a mesh, a neuron or a graph."""

import os
from typing import Any

import numpy as np

from mapperdist.builders.fields.adjacency import checked_adjacency
from mapperdist.builders.fields.choice import chosen_field
from mapperdist.builders.fields.field import Field, checked_field, checked_simplices, checked_values
from mapperdist.builders.mapper.components import Rule
from mapperdist.builders.mapper.lenses import Lens
from mapperdist.builders.readings import state
from mapperdist.builders.sources import linkage
from mapperdist.builders.sources.domains import Mesh
from mapperdist.builders.sources.neurons import Tracing
from mapperdist.builders.sources.objects import as_domain
from mapperdist.builders.sources.pieces import checked_points
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph, as_reeb
from mapperdist.support.errors import InputError


def field_of(
    given: object,
    simplices: object,
    *,
    name: str | None,
    lens: Lens | None,
    magnitude: bool,
    periodic: object,
    neighbours: object,
    rule: Rule,
    descriptor: str,
) -> Field:
    if isinstance(given, str | os.PathLike):
        raise InputError("a field is an array or a mesh; read a file with read_graph(descriptor=)")
    if rule == "join" and isinstance(given, Tracing):
        given = given.joined()
    if (domain := as_domain(given)) is not None:
        if simplices is not None:
            raise InputError("a mesh has its own simplices; to give it values, pass them as lens")
        field = chosen_field(domain, name, lens, magnitude=magnitude, descriptor=descriptor)
    elif lens is not None and simplices is not None:
        field = chosen_field(_mesh(given, simplices), name, lens, magnitude=magnitude)
    elif lens is not None or magnitude or (name is not None and not _column_names(given)):
        raise InputError(
            "field, lens and magnitude choose the values on a mesh; an array is the values"
        )
    else:
        field = _as_given(_column(given, name), simplices)

    if field.simplices is None:
        adjacency = checked_adjacency(field.values.shape, periodic, neighbours)
        axes = " and ".join(map(str, adjacency.periodic))
        state(axes and f"periodic along axis {axes}")
        state("" if neighbours is None else f"with {neighbours} neighbours")
        return field._replace(adjacency=adjacency)
    wraps = (
        len([*periodic])
        if np.iterable(periodic)
        else periodic is not None and periodic is not False
    )
    if wraps or neighbours is not None:
        raise InputError("periodic axes and neighbours are for grids, and this has its own cells")
    outside = np.isnan(field.values)
    if outside.any() and outside[field.simplices].all():
        raise InputError("every vertex in use is NaN, so no point is in the field's domain")
    return field


def _on_graph(graph: ReebGraph) -> Field:
    """A graph is a field on its own edges. A lone vertex is an edge from itself to itself."""
    alone = np.flatnonzero(np.bincount(graph.edges.ravel(), minlength=graph.n_vertices) == 0)
    edges = np.concatenate([graph.edges, np.column_stack([alone, alone])])
    return Field(graph.values.copy(), edges.astype(np.int32), graph=graph)


def _as_given(given: Any, simplices: object) -> Field:
    if isinstance(given, MapperGraph | ReebGraph):
        if simplices is not None:
            raise InputError("a graph has its own edges, and takes no simplices")
        return _on_graph(as_reeb(given))
    if hasattr(given, "is_directed"):  # NumPy would take the names of its nodes for a signal
        raise InputError("this is another tool's graph; convert it with as_graph first")
    field = checked_field(given, simplices)
    if linkage.is_linkage(field.values):
        return _on_graph(ReebGraph(**linkage.tree_fields(field.values.astype(float))))
    state(source="signal" if simplices is None and field.values.squeeze().ndim < 2 else "field")
    return field


def _column(given: Any, name: str | None) -> Any:
    """Columns with names are variables. Numbered ones, as a pivot table has, make an image."""
    names = _column_names(given)
    if name is not None and name in names:
        state(values=f"the column {name!r}")
        return given[name]
    if name is not None or (len(names) > 1 and not all(map(_is_number, names))):
        cause = "the table has several columns" if name is None else f"no column is {name!r:.40}"
        raise InputError(
            f"{cause}; choose a column with field=, from {', '.join(map(repr, names)):.200}; "
            "or if the table is an image, pass it as a NumPy array"
        )
    return given


def _column_names(given: Any) -> list[str]:
    """Those of a data frame, an Arrow table or a record array."""
    records = getattr(getattr(given, "dtype", None), "names", None)
    names = records or getattr(given, "column_names", None) or getattr(given, "columns", ())
    return [*names] if all(isinstance(name, str) for name in names) else []


def _is_number(name: str) -> bool:
    try:
        float(name)
    except ValueError:
        return False
    return True


def _mesh(coordinates: object, simplices: object) -> Mesh:
    points = checked_values(coordinates)
    if points.ndim != 2:
        raise InputError("with a lens, give a row of coordinates for each vertex, and not a value")
    return Mesh(points=checked_points(points), simplices=checked_simplices(simplices, len(points)))
