"""Fields on grids, meshes and neurons, at whose points the vertices of a Reeb graph stand."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba, to_rgba_array
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

from mapperdist.builders.fields import branches
from mapperdist.builders.fields.adjacency import checked_adjacency
from mapperdist.builders.fields.choice import chosen_field
from mapperdist.builders.fields.field import checked_values
from mapperdist.builders.sources.domains import Domain, Grid, Mesh, Neuron
from mapperdist.compare.feature import Feature, Place
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.validation import component_labels
from mapperdist.plot import style
from mapperdist.plot.scenes.scene import Scene, view
from mapperdist.support.arrays import NONE, Floats, Ints
from mapperdist.support.errors import InputError
from mapperdist.support.notes import muted

_LENSES = ("radial", "x", "y", "z", "path", "pca", "eccentricity", "geodesic")  # the slow last
_NEIGHBOURS = re.compile(r"; with (\d+) neighbours")  # in a graph's reading
_LIGHT = np.array([-0.35, 0.5, 0.79])


def field_scene(graph: ReebGraph, domain: Domain, given: ArrayLike | None) -> Scene:
    """The field is `given`, or else whichever array or lens has the graph's values."""
    candidates = _fields(domain) if given is None else [(domain, checked_values(given))]
    domain, values = _matching(graph, candidates) or (domain, None)
    at = _indices(graph, domain)
    if isinstance(domain, Mesh) and (values is not None or given is None):
        return MeshScene(graph, domain, at[0], values)
    if values is None:
        raise InputError("the graph was not built from this field: the values at its ids differ")
    if sum(size > 1 for size in values.shape) > 1:
        return GridScene(graph, values, at, is_xyz=isinstance(domain, Grid) and domain.is_xyz)
    x = np.arange(values.size, dtype=np.int32)
    curve = Mesh(points=np.column_stack([x, values.ravel()]), simplices=np.c_[x[:-1], x[1:]])
    return CurveScene(graph, curve, np.ravel_multi_index(at, values.shape), values.ravel())


class MeshScene(Scene):
    """A mesh from its broadest side, and upright if its field is a coordinate."""

    graph: ReebGraph

    def __init__(self, graph: ReebGraph, mesh: Mesh, at: Ints, values: Floats | None) -> None:
        self.graph, self._at, self._simplices, self.heights = graph, at, mesh.simplices, values
        self._mesh = mesh
        self._turn(view(mesh.points, values))

    @property
    def axes(self) -> tuple[object, ...]:
        return type(self), *self._view

    def share_view(self, other: Scene) -> None:
        if (
            isinstance(other, MeshScene)
            and other._mesh.points.shape[1] == self._mesh.points.shape[1]
        ):
            other._turn(self._view)

    def _turn(self, coordinates: list[int]) -> None:
        self._view = coordinates
        self._space = np.pad(self._mesh.points, [(0, 0), (0, 1)])[:, coordinates]
        self.points = self._space[:, :2]
        self.places, self.across = self.points[self._at], self.points[self._at, 0]

    def draw(self, ax: Axes, colours: Floats | str) -> None:
        shades = np.broadcast_to(to_rgba_array(colours), (len(self.points), 4))
        rows = _surface(self._mesh.simplices)
        if self.heights is not None:
            rows = rows[np.isfinite(self.heights[rows]).all(axis=1)]
        rows = rows[np.argsort(self._space[rows, 2].sum(axis=1), kind="stable")]
        corners, mixed = self._space[rows], shades[rows].mean(axis=1)
        look: dict[str, Any] = {"rasterized": len(rows) > 2000, "capstyle": "round"}
        if rows.shape[1] <= 2:
            is_marked = (mixed == to_rgba(style.MARK)).all(axis=1)
            widths = np.clip(60 / np.sqrt(len(rows) + 1), 1, 1.8) + is_marked
            ax.add_collection(LineCollection(corners[..., :2], colors=mixed, lw=widths, **look))
        else:
            mixed[:, :3] *= _lighting(corners)[:, None]
            ax.add_collection(
                PolyCollection(corners[..., :2], color=mixed, lw=0.4, snap=False, **look)
            )
        ax.autoscale_view()
        self._frame(ax)

    def holders(self) -> Ints:
        piece = self._pieces(np.ones(len(self.points), bool))
        holder = np.full(len(piece), NONE)
        holder[piece[self._at]] = np.arange(len(self._at))
        return holder[piece]

    def region(self, feature: Feature, place: Place) -> NDArray[np.bool_]:
        seeds = self._at[place.vertices]
        if self.heights is None:
            return np.isin(np.arange(len(self.points)), seeds)
        piece = self._pieces(inside := _between(self.heights, feature))
        return inside & np.isin(piece, piece[seeds])

    def tips(self, of_vertices: Ints) -> Ints | None:
        if self.heights is None:
            return None
        graph = _standing_at(self.graph, self._at, self.heights[self._at])
        return branches(graph, self.heights, self._simplices)

    def _pieces(self, inside: NDArray[np.bool_]) -> Ints:
        sides = list(combinations(range(self._simplices.shape[1]), 2)) or [(0, 0)]
        edges = self._simplices[:, sides].reshape(-1, 2).astype(np.int64)
        return component_labels(len(inside), edges[inside[edges].all(axis=1)])


class CurveScene(MeshScene):
    """A field of one dimension, as the plot of its values."""

    aspect = 1.5
    _is_squarish = False

    def __init__(self, graph: ReebGraph, curve: Mesh, at: Ints, values: Floats) -> None:
        super().__init__(graph, curve, at, values)
        if any(graph.periods or ()):  # its ends are joined, by an edge that is not drawn
            self._simplices = np.vstack([curve.simplices, (len(values) - 1, 0)])


class GridScene(Scene):
    """An image. A volume is seen along its shortest axis, by the values that make leaves."""

    graph: ReebGraph
    heights: Floats

    def __init__(
        self, graph: ReebGraph, values: Floats, at: tuple[Ints, ...], *, is_xyz: bool
    ) -> None:
        # The places of a grid that is turned in space do not say which of its axes wrap.
        periods = [*(graph.periods or ()), *[0] * values.ndim][: values.ndim]
        if is_xyz:
            values, at, periods = values.T, at[::-1], periods[::-1]
        self._periodic = [k for k, size in enumerate(values.shape) if periods[k] and size > 2]
        stated = _NEIGHBOURS.search(graph.reading or "")
        self._neighbours = int(stated[1]) if stated else None
        self.graph, self._values, self._at, self._is_xyz = graph, values, at, is_xyz
        *hidden, one, other = np.argsort(values.shape, kind="stable").tolist()
        self._hidden, (rows, columns) = tuple(hidden), sorted([one, other])
        self._is_least = graph.merge_tree and not graph.superlevel
        image = (np.fmin if self._is_least else np.fmax).reduce(values, axis=self._hidden)
        self._shape, self.heights = image.shape, image.ravel()
        self.points = np.array([(0, 0), image.shape[::-1]], float)
        self.places = np.column_stack([at[columns], at[rows]]).astype(float)
        self.across = self.places[:, 0]

    @property
    def axes(self) -> tuple[object, ...]:
        return type(self), self._is_xyz, self._hidden

    def draw(self, ax: Axes, colours: Floats | str) -> None:
        shades = np.broadcast_to(to_rgba_array(colours), (len(self.heights), 4))
        ax.imshow(
            shades.reshape(*self._shape, 4),
            origin="lower" if self._is_xyz else "upper",
            aspect="equal" if self._is_squarish else "auto",
        )
        if (depth := self._values.size // np.prod(self._shape)) > 1:
            ax.set_xlabel(f"the {'least' if self._is_least else 'greatest'} of {depth:,} slices")
        ax.locator_params(nbins=5, integer=True)
        ax.locator_params("y", nbins=5 if self.aspect < 3 else 2)
        style.frame(ax, "left", "bottom")

    def holders(self) -> Ints:
        return np.full(np.prod(self._shape), NONE)

    def tinted(self, colours: Floats, heights: Floats) -> Floats:
        self.scale = style.ramp(heights.min(), heights.max(), style.SLATE)
        return self.scale.to_rgba(self.heights)

    def marked(self, colours: Floats, region: NDArray[np.bool_]) -> Floats:
        """The values show through."""
        return 0.4 * colours + 0.6 * super().marked(colours, region)

    def region(self, feature: Feature, place: Place) -> NDArray[np.bool_]:
        piece = self._pieces(inside := _between(self._values, feature))
        inside &= np.isin(piece, piece[self._at][place.vertices])
        return inside.any(axis=self._hidden).ravel()

    def tips(self, of_vertices: Ints) -> Ints:
        """In a volume, a pixel has that of the voxel whose value it shows."""
        values, hidden = self._values, self._hidden
        graph = _standing_at(self.graph, np.column_stack(self._at), values[self._at])
        tips = branches(graph, values, periodic=self._periodic or None, neighbours=self._neighbours)
        is_shown = values == np.expand_dims(self.heights.reshape(self._shape), hidden)
        return np.where(is_shown, tips, NONE).max(axis=hidden).ravel()

    def _pieces(self, inside: NDArray[np.bool_]) -> Ints:
        """A number for each connected part of some points, with the graph's own neighbours."""
        steps = np.indices((3,) * inside.ndim) - 1
        if reach := checked_adjacency(inside.shape, None, self._neighbours).reach:
            touching = np.abs(steps).sum(axis=0) <= reach
        else:
            touching = (steps >= 0).all(axis=0) | (steps <= 0).all(axis=0)
        # Where the grid wraps, its first slice comes again after its last.
        again = [(0, int(axis in self._periodic)) for axis in range(inside.ndim)]
        labels, count = ndimage.label(np.pad(inside, again, "wrap"), touching)
        own = labels[tuple(map(slice, inside.shape))]
        differs = labels != (copies := np.pad(own, again, "wrap"))
        same = np.column_stack([labels[differs], copies[differs]]).astype(np.int64)
        return component_labels(count + 1, same)[own]


def _standing_at(graph: ReebGraph, ids: Ints, values: Floats) -> ReebGraph:
    """The graph as if it had been built from a scene's own array."""
    return ReebGraph(values, graph.edges, graph.merge_tree, ids=ids, superlevel=graph.superlevel)


def _between(values: Floats, feature: Feature) -> NDArray[np.bool_]:
    """A branch stops short of its fork, through which it would spread to the next."""
    low, high = np.array([feature.low, feature.high], float)
    above = values > low if feature.kind == "upward branch" else values >= low
    return above & (values < high if feature.kind == "downward branch" else values <= high)


def _indices(graph: ReebGraph, domain: Domain) -> tuple[Ints, ...]:
    """Where the graph's vertices are in a field's array."""
    shape = _shape(domain)
    with suppress(ValueError, TypeError):
        ids = np.asarray(graph.ids, np.int64).reshape(graph.n_vertices, len(shape))
        if isinstance(domain, Neuron):
            row = {number: row for row, number in enumerate(domain.numbers.tolist())}
            ids = np.array([row.get(number, -1) for number in ids.ravel().tolist()])[:, None]
        if ((ids >= 0) & (ids < shape)).all():
            return tuple(ids.T)
    what = f"a grid of shape {shape}" if isinstance(domain, Grid) else f"{shape[0]:,} vertices"
    raise InputError(f"the graph was not built from these data: its ids do not fit {what}")


def _shape(domain: Domain) -> tuple[int, ...]:
    if isinstance(domain, Mesh):
        return (len(domain.points),)
    for values in domain.arrays.values():
        return values.shape
    for other in domain.others.values():
        return other.values.shape[: other.values.ndim - other.is_vector]
    raise InputError("the grid has no array of values")


def _fields(domain: Domain) -> Iterator[tuple[Domain, NDArray[Any]]]:
    """Each with what it is on, which for an array on the cells is the cells' centres."""
    choices: list[dict[str, Any]] = [
        *({"name": name} for name in domain.arrays),
        *({"name": name, "magnitude": other.is_vector} for name, other in domain.others.items()),
        *({"lens": lens} for lens in _LENSES if isinstance(domain, Mesh)),
    ]
    for choice in choices:
        try:
            with muted():
                field = chosen_field(domain, **choice)
        except InputError:  # not every lens suits every mesh
            continue
        on, values = field.domain or domain, np.asarray(field.values)
        if isinstance(on, Grid):  # on one with holes, the values come as a list
            values = values if field.simplices is None else values.reshape(_shape(on))
            on = replace(on, arrays={"": values}, others={})
        yield on, values


def _matching(
    graph: ReebGraph, fields: Iterable[tuple[Domain, NDArray[Any]]]
) -> tuple[Domain, Floats] | None:
    """The first field with the graph's values, or else the first that has them once it is scaled
    from 0 to 1, so scaled."""
    scaled = None
    for domain, values in fields:
        if values.shape != _shape(domain):
            continue
        try:
            own = values[_indices(graph, domain)].astype(float)
        except InputError:
            continue
        if np.allclose(own, graph.values, rtol=1e-6, atol=0):
            return domain, values
        low, span = own.min(), np.ptp(own) or 1
        if scaled is None and np.allclose((own - low) / span, graph.values, rtol=0, atol=1e-9):
            scaled = domain, (values.astype(float) - low) / span
    return scaled


def _surface(simplices: NDArray[Any]) -> NDArray[Any]:
    """Edges and triangles as they are, and of larger simplices the triangles that are outside."""
    if simplices.shape[1] <= 3:
        return simplices
    faces = np.sort(simplices[:, list(combinations(range(simplices.shape[1]), 3))].reshape(-1, 3))
    faces = faces[np.lexsort(faces.T)]
    is_new = np.r_[True, (faces[1:] != faces[:-1]).any(axis=1), True]
    return faces[is_new[:-1] & is_new[1:]]


def _lighting(corners: Floats) -> Floats:
    """How bright each triangle is; 1 if it faces the eye."""
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    lengths = np.linalg.norm(normals, axis=1)
    facing = np.abs(normals @ _LIGHT) / np.where(lengths > 0, lengths, 1)
    return np.minimum(1, 0.6 + 0.4 * facing / _LIGHT[2])
