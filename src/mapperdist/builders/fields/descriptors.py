"""The merge tree and the Reeb graph of a field, and the way back from their branches to it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.builders.fields import (
    basins,
    grids,
    segments,
    simplification,
    trees,
    triangulation,
)
from mapperdist.builders.fields.field import Field
from mapperdist.builders.fields.intake import field_of
from mapperdist.builders.fields.skeleton import Skeleton, Values, critical, in_order
from mapperdist.builders.mapper.components import Rule, checked_rule, trimmed
from mapperdist.builders.mapper.lenses import Lens
from mapperdist.builders.readings import state, with_reading
from mapperdist.builders.sources.domains import Domain, Indices
from mapperdist.builders.sources.neurons import Tracing
from mapperdist.builders.sources.objects import ForeignMesh
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph, sum_upwards
from mapperdist.graphs.validation import height_or_share
from mapperdist.support.arrays import NONE, Ints
from mapperdist.support.errors import InputError, counted
from mapperdist.support.notes import muted, note

FieldLike = ArrayLike | ForeignMesh | Domain | ReebGraph | MapperGraph


@with_reading
def merge_tree(
    values: FieldLike,
    simplices: ArrayLike | None = None,
    *,
    superlevel: bool = False,
    simplify: float | str = 0.0,
    field: str | None = None,
    lens: Lens | None = None,
    magnitude: bool = False,
    periodic: Sequence[int] | None = None,
    neighbours: int | None = None,
    components: Rule = "all",
) -> ReebGraph:
    """Build the merge tree of a field: how the parts of {f <= t} join as t rises.

    Parameters
    ----------
    values : array_like, mesh or graph
        An array of 1 to 4 dimensions, which is a field on its grid; a value for each vertex of
        `simplices`, or with `lens` their coordinates; a PyVista, VTK, trimesh or meshio object; a
        data frame, with `field`; SciPy's linkage matrix; or a graph, such as a tree to simplify.
        A point that is NaN or masked is outside the domain. An infinite value is refused.
    simplices : array_like, optional
        Rows of vertex numbers: edges, triangles or tetrahedra, which may be mixed. A row of four
        is never a square. A vertex that none of them uses is outside the domain.
    superlevel : bool, default False
        Follow {f >= t}, so that the leaves are the peaks. The tree keeps your values, and its
        root sinks. A merge tree that is given as `values` stays the way up that it is.
    simplify : float or str, default 0
        Remove the branches of at most this height, or of a share of the range such as "5%". That
        moves the tree by at most half the tallest one removed, which is added to its `rounding`.
    field : str, optional
        The name of a mesh's array or a table's column. The default is a mesh's only scalar array.
    lens : str, int, array_like or callable, optional
        For a mesh, values made from its shape: a direction, an axis, "radial", "eccentricity",
        "pca", "geodesic", a value for each vertex, or a function of their coordinates. The
        default, where there is no field, is "height".
    magnitude : bool, default False
        Take the length of the vectors in a mesh's array.
    periodic : list of int, optional
        The axes of a grid that wrap round, so that the last point is next to the first.
    neighbours : int, optional
        How many points of a grid touch each one: 4 or 8 in an image; 6, 18 or 26 in a volume.
        Then a mirror image has the same tree. By default the grid is cut into simplices along one
        diagonal: two points touch when their indices differ by a vector of 0s and 1s.
    components : {"all", "largest", "join"} or int, default "all"
        For a domain in pieces, keep a tree for each; only the tree with the most vertices; or
        those with at least this many. Or "join" them at the end of the range, as if the missing
        points had that value.

    Returns
    -------
    ReebGraph
        Its vertices are the leaves, the forks and the top of each piece, from which a root goes
        on for ever. Its `ids` are their grid indices or mesh vertices, and its `places` their
        coordinates. A plateau is named by one of its points.

    Raises
    ------
    InputError
        If the values are no field, or an option does not suit the domain.

    Examples
    --------
    >>> md.merge_tree([1, 4, 2, 9, 0]).values
    array([0., 1., 2., 4., 9.])
    >>> md.merge_tree([1, 4, 2, 9, 0], periodic=[0]).values
    array([0., 2., 4., 9.])
    >>> md.merge_tree([1, 4, 2, 9, 0], simplify="25%").values
    array([0., 1., 9.])
    """
    rule = checked_rule(components)
    given = field_of(
        values,
        simplices,
        name=field,
        lens=lens,
        magnitude=magnitude,
        periodic=periodic,
        neighbours=neighbours,
        rule=rule,
        descriptor="superlevel" if superlevel else "sublevel",
    )
    if given.graph is not None and given.graph.merge_tree:
        if superlevel and not given.graph.superlevel:
            raise InputError("this is a sublevel tree already, and cannot be turned over")
        superlevel = given.graph.superlevel
    if not given.values.size:
        return ReebGraph([], merge_tree=True, superlevel=superlevel)
    heights = -given.values if superlevel else given.values
    graph = _sublevel_skeleton(given, heights)
    above = trees.join_tree(graph)
    if rule == "join" and np.count_nonzero(above == NONE) > 1:
        state("with its pieces joined")
        above = trees.with_one_root(above)
    height = _height(simplify, given, graph)
    tree, tallest = trees.pruned(graph.points, above, heights.ravel(), height)
    return _finished(tree, given, rule, tallest / 2, merge_tree=True, superlevel=superlevel)


@with_reading
def reeb_graph(
    values: FieldLike,
    simplices: ArrayLike | None = None,
    *,
    simplify: float | str = 0.0,
    field: str | None = None,
    lens: Lens | None = None,
    magnitude: bool = False,
    periodic: Sequence[int] | None = None,
    components: Rule = "all",
) -> ReebGraph:
    """Build the Reeb graph of a field: how the parts of {f = t} split and join as t rises.

    Parameters
    ----------
    values : array_like, mesh or graph
        An array of 1 to 4 dimensions, which is a field on its grid; a value for each vertex of
        `simplices`, or with `lens` their coordinates; a PyVista, VTK, trimesh or meshio object; a
        data frame, with `field`; or a graph to simplify. A point that is NaN or masked is outside
        the domain. Two points of a grid touch when their indices differ by a vector of 0s and 1s.
    simplices : array_like, optional
        Rows of vertex numbers: edges, triangles or tetrahedra, which may be mixed. A row of four
        is never a square. A vertex that none of them uses is outside the domain.
    simplify : float or str, default 0
        Remove the branches and loops of at most this height, or of a share of the range such as
        "5%". Short components stay. A bound on how far the graph moved is added to its `rounding`:
        half the tallest feature removed if those were plain twigs, and never more than the height
        asked for. Rarely a taller feature is left shorter than that height.
    field : str, optional
        The name of a mesh's array or a table's column. The default is a mesh's only scalar array.
    lens : str, int, array_like or callable, optional
        For a mesh, values made from its shape: a direction, an axis, "radial", "eccentricity",
        "pca", "geodesic", a value for each vertex, or a function of their coordinates. The
        default, where there is no field, is "height".
    magnitude : bool, default False
        Take the length of the vectors in a mesh's array.
    periodic : list of int, optional
        The axes of a grid that wrap round, so that the last point is next to the first.
    components : {"all", "largest"} or int, default "all"
        For a domain in pieces, keep the graph of each; only the one with the most vertices; or
        those with at least this many.

    Returns
    -------
    ReebGraph
        Its vertices are the tips and the forks. Its `ids` are their grid indices or mesh
        vertices, and its `places` their coordinates.

    Raises
    ------
    InputError
        If the values are no field, or an option does not suit the domain.

    References
    ----------
    Parsa, "A deterministic O(m log m) time algorithm for the Reeb graph", 2013.

    Carr, Snoeyink and Axen, "Computing contour trees in all dimensions", 2003.

    Examples
    --------
    >>> ring = md.reeb_graph([0, 2, 1, 8, 3], periodic=[0])
    >>> ring.n_vertices, ring.n_loops
    (4, 1)
    >>> square = [(0, 1), (1, 2), (2, 3), (3, 0)]
    >>> md.reeb_graph([0, 1, 5, 2], square, simplify=5).n_loops
    0
    """
    rule = checked_rule(components)
    given = field_of(
        values,
        simplices,
        name=field,
        lens=lens,
        magnitude=magnitude,
        periodic=periodic,
        neighbours=None,
        rule=rule,
        descriptor="reeb",
    )
    if not given.values.size:
        return ReebGraph([])
    flat, moved = given.values.ravel(), 0.0
    graph = critical(_reeb_skeleton(given), flat)
    if height := _height(simplify, given, graph):
        graph, moved = simplification.simplified(graph, flat, height)
    return _finished(graph, given, rule, moved)


def branches(
    graph: ReebGraph,
    values: FieldLike,
    simplices: ArrayLike | None = None,
    *,
    field: str | None = None,
    lens: Lens | None = None,
    magnitude: bool = False,
    periodic: Sequence[int] | None = None,
    neighbours: int | None = None,
    components: Rule = "all",
) -> Ints:
    """Find the branch of a field's graph that each of its points lies on.

    Where two branches meet, the one with the farther tip goes on, and has the points at the fork.
    Those of a branch that was simplified away go to the one that it grew from. A Reeb graph's
    trunk, with its loops, is the branch of the lowest vertex.

    Parameters
    ----------
    graph : ReebGraph
        The merge tree or Reeb graph of the field.
    values : array_like or mesh
        The array, table or mesh that the graph was built from.
    simplices : array_like, optional
        Rows of vertex numbers, if the graph was built with them.
    field : str, optional
        The name of the array or column that it was built from.
    lens : str, int, array_like or callable, optional
        The lens that it was built with.
    magnitude : bool, default False
        Whether it was built from the lengths of vectors.
    periodic : list of int, optional
        The axes that wrap round. The default is those that the graph records.
    neighbours : int, optional
        The number of neighbours that it was built with.
    components : {"all", "largest", "join"} or int, default "all"
        Say "join" if its pieces were joined.

    Returns
    -------
    ndarray of int
        In the shape of the field, the number of the vertex at the tip of each point's branch. It
        is -1 outside the domain, and in a piece that the graph leaves out.

    Raises
    ------
    InputError
        If the graph is not that of these values.

    Examples
    --------
    >>> signal = [5, 1, 3, 4, 2, 0, 6]
    >>> tree = md.merge_tree(signal)
    >>> tree.values[md.branches(tree, signal)]
    array([0., 1., 1., 0., 0., 0., 0.])
    """
    if not isinstance(graph, ReebGraph):
        raise InputError(
            f"branches are found for a merge tree or a Reeb graph; got {type(graph).__name__}"
        )
    rule, side = checked_rule(components), "superlevel" if graph.superlevel else "sublevel"
    with muted():
        given = field_of(
            values,
            simplices,
            name=field,
            lens=lens,
            magnitude=magnitude,
            periodic=periodic,
            neighbours=neighbours,
            rule=rule,
            descriptor=side if graph.merge_tree else "reeb",
        )
    if periodic is None and graph.periods:
        given = given.with_periods(graph.periods)
    found = segments.tips(given, graph, given.points_of(graph), join=rule == "join")
    return found.reshape(given.shape)


def _sublevel_skeleton(field: Field, heights: Values) -> Skeleton:
    adjacency = field.adjacency
    if field.simplices is not None:
        return basins.basin_graph(heights, field.simplices)
    if (box := _as_box(heights)) is not None and adjacency.has_triangulation(heights.shape):
        return grids.descent_graph(box, adjacency.shortcuts(heights, triangulated=True))
    return basins.basin_graph(heights.ravel(), adjacency.edges(heights))


def _reeb_skeleton(field: Field) -> Skeleton:
    if field.graph is not None:  # as simplices, parallel edges would be one
        points, node = in_order(field.values, field.inside())
        return Skeleton(points, np.sort(node[field.graph.edges], axis=1))
    if field.simplices is not None:
        return triangulation.swept_complex(field.values, field.simplices)
    box, periodic = _as_box(field.values), field.adjacency.periodic
    if box is not None and not periodic and not np.isnan(box.min()):
        return grids.contour_graph(box)
    return triangulation.swept_grid(field.values, periodic)


def _as_box(values: Values) -> Values | None:
    """The array with exactly three axes, those of length 1 first; None if it needs more."""
    sizes = [size for size in values.shape if size > 1]
    return values.reshape([1, 1, 1, *sizes][-3:]) if len(sizes) <= 3 else None


def _height(simplify: float | str, field: Field, graph: Skeleton) -> float:
    """In the field's units, from a height or a share of the graph's range."""
    number, is_share = height_or_share("simplify", simplify)
    if number:
        state(f"simplified by {number:g}{'% of its range' * is_share}")
    if not is_share:
        return number
    first, last = field.values.ravel()[graph.points[[0, -1]]].tolist()
    return float(abs(last - first) * number / 100)


def _finished(graph: Skeleton, field: Field, rule: Rule, moved: float, **kind: Any) -> ReebGraph:
    rounding = sum_upwards(moved, 0.0 if field.graph is None else field.graph.rounding)
    values, labels = field.values.ravel()[graph.points], field.labels(graph.points)
    built = ReebGraph(values, graph.edges, rounding=rounding, **labels, **kind)
    if field.graph is not None and field.graph.members is not None:
        members = _members(field, field.graph.members, built, graph.points, join=rule == "join")
        built = built.replace(members=members, row_names=field.graph.row_names)
    if rule == "largest" and (piece := _piece_with_soma(field, built, graph.points)) is not None:
        state("only the piece with the soma")
        note("components", f"kept 1 of {counted(built.n_components, 'component')}")
        return piece
    return trimmed(built, rule)


def _piece_with_soma(field: Field, graph: ReebGraph, points: Indices) -> ReebGraph | None:
    """None, unless the field is on a neuron that has a soma and is in pieces."""
    neuron = field.domain
    if not (isinstance(neuron, Tracing) and neuron.has_soma and graph.n_components > 1):
        return None
    tip, component = segments.tips(field, graph, points)[neuron.root], graph.components()
    return None if tip == NONE else graph.subgraph(component == component[tip])


def _members(
    field: Field, old: Sequence[Ints], graph: ReebGraph, points: Indices, *, join: bool
) -> list[Ints]:
    """A vertex that is gone leaves its members to the tip of the branch that it lay on."""
    heir = segments.tips(field, graph, points, join=join)
    heir[points] = np.arange(len(points))
    owners = np.repeat(heir, [len(some) for some in old])
    owners, held = np.unique([owners, np.concatenate(old)], axis=1)
    return np.split(held, owners.searchsorted(np.arange(len(points))))[1:]
