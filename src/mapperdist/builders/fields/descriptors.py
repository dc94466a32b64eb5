"""The merge tree and the Reeb graph of a field."""

import os

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.builders.fields import basins, grids, trees, triangulation
from mapperdist.builders.fields.choice import chosen_field
from mapperdist.builders.fields.field import Field, checked_field, checked_simplices, checked_values
from mapperdist.builders.fields.skeleton import Skeleton, Values, critical
from mapperdist.builders.mapper.lenses import Lens
from mapperdist.builders.sources.domains import Domain, Mesh
from mapperdist.builders.sources.objects import ForeignMesh, as_domain, checked_points
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.validation import finite
from mapperdist.support.errors import InputError


def merge_tree(
    values: ArrayLike | ForeignMesh | Domain,
    simplices: ArrayLike | None = None,
    *,
    superlevel: bool = False,
    simplify: float = 0.0,
    field: str | None = None,
    lens: Lens | None = None,
) -> ReebGraph:
    """The tree of the components of {f <= t}; a forest if the domain is in several pieces.

    Its vertices are the leaves, the forks and the top of each piece, from which a root rises for
    ever. Its `ids` are their grid indices or mesh vertices.

    Args:
        values: An array, which is a field on its grid; a value for each vertex of `simplices`;
            with `lens`, the coordinates of those vertices; or a PyVista, VTK, trimesh or meshio
            object. NaN marks a point outside the domain.
        simplices: Rows of vertex numbers: edges, triangles or tetrahedra. A vertex that none of
            them uses is outside the domain.
        superlevel: Follow {f >= t}. The tree keeps your values, and its root sinks.
        simplify: Remove the branches of at most this height. The tree's `rounding` is then how
            far that may have moved it: half the height of the tallest one removed.
        field: The name of one of a mesh's point arrays. The default is its only scalar one.
        lens: For a mesh, values made from its shape: any lens of `Mapper`, or "geodesic". The
            default, where there is no field, is "height".
    """
    if (simplify := finite("simplify", simplify)) < 0:
        raise InputError(f"simplify is a height, and must be at least 0; got {simplify}")
    given = _field_of(values, simplices, field, lens)
    heights = -given.values if superlevel else given.values
    if given.simplices is not None:
        graph = basins.basin_graph(heights, given.simplices)
    elif (box := _as_box(heights)) is not None:
        graph = grids.descent_graph(box)
    else:
        graph = basins.basin_graph(heights.ravel(), grids.grid_edges(heights.squeeze().shape))
    tree, tallest = trees.pruned(graph.points, trees.join_tree(graph), heights.ravel(), simplify)
    return ReebGraph(
        given.values.ravel()[tree.points],
        tree.edges,
        merge_tree=True,
        **given.labels(tree.points),
        rounding=tallest / 2,
        superlevel=superlevel,
    )


def reeb_graph(
    values: ArrayLike | ForeignMesh | Domain,
    simplices: ArrayLike | None = None,
    *,
    field: str | None = None,
    lens: Lens | None = None,
) -> ReebGraph:
    """The graph of the components of the level sets {f = t}.

    Its vertices are the critical ones, and its `ids` their grid indices or mesh vertices. The
    arguments are those of `merge_tree`.
    """
    given = _field_of(values, simplices, field, lens)
    flat = given.values.ravel()
    points, edges = critical(_reeb_skeleton(given), flat)
    return ReebGraph(flat[points], edges, **given.labels(points))


def _reeb_skeleton(field: Field) -> Skeleton:
    if field.simplices is not None:
        return triangulation.swept_complex(field.values, field.simplices)
    if (box := _as_box(field.values)) is not None and not np.isnan(box.min()):
        return grids.contour_graph(box)
    return triangulation.swept_grid(field.values)


def _as_box(values: Values) -> Values | None:
    """The array with exactly three axes, those of length 1 first; None if it needs more."""
    sizes = [size for size in values.shape if size > 1]
    return values.reshape([1, 1, 1, *sizes][-3:]) if len(sizes) <= 3 else None


def _field_of(given: object, simplices: object, name: str | None, lens: Lens | None) -> Field:
    if isinstance(given, str | os.PathLike):
        raise InputError("a field is an array or a mesh; read a file with read_graph(descriptor=)")
    if (domain := as_domain(given)) is None:
        if lens is not None and simplices is not None:
            field = chosen_field(domain := _mesh(given, simplices), name, lens)
        elif name is not None or lens is not None:
            raise InputError("field and lens choose the values on a mesh; an array is the values")
        else:
            field = checked_field(given, simplices)
    elif simplices is not None:
        raise InputError("a mesh has its own simplices; to give it values, pass them as lens")
    else:
        field = chosen_field(domain, name, lens)
    if field.simplices is not None:
        outside = np.isnan(field.values)
        if outside.any() and outside[field.simplices].all():
            raise InputError("every vertex in use is NaN, so no point is in the field's domain")
    return field._replace(domain=domain)


def _mesh(coordinates: object, simplices: object) -> Mesh:
    points = checked_values(coordinates)
    if points.ndim != 2:
        raise InputError("with a lens, give a row of coordinates for each vertex, and not a value")
    return Mesh(points=checked_points(points), simplices=checked_simplices(simplices, len(points)))
