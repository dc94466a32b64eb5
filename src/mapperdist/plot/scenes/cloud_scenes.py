"""Clouds and masks, whose points are the members of a graph's vertices."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba, to_rgba_array
from numpy.typing import NDArray

from mapperdist.builders.cover import Intervals, Span
from mapperdist.builders.mapper import Mapper
from mapperdist.builders.mapper.lenses import Frame, parse
from mapperdist.builders.mapper.masks import Pixels
from mapperdist.compare.feature import Feature, Place
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.views import AnyGraph
from mapperdist.plot import members, style
from mapperdist.plot.scenes.scene import Scene, view
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError
from mapperdist.support.notes import muted

_USUAL = [
    Mapper(lens=lens, components=rule)
    for lens in ("height", "x", "y", "radial", "pca", "eccentricity")
    for rule in ("largest", "all")
]


class CloudScene(Scene):
    """Points in the plane. Those with more than three coordinates go by their principal axes."""

    def __init__(self, graph: AnyGraph, data: NDArray[Any]) -> None:
        self.graph, self._rows = graph, _checked_points(data)
        members.check_members(graph, len(self._rows), "points")
        if graph.members is not None:
            self.heights = members.at_points(graph, graph.heights, len(self._rows))
        self._is_turned = self._rows.shape[1] > 3 and len(self._rows) > 1
        self._flatten(self._rows)

    def share_axes(self, other: "CloudScene") -> None:
        """Show two clouds of many coordinates along the principal axes of both together."""
        if self._is_turned and other._rows.shape[1] == self._rows.shape[1]:
            pooled = np.concatenate([self._rows, other._rows])
            self._flatten(pooled)
            other._flatten(pooled)

    def _flatten(self, pooled: Floats) -> None:
        rows = self._rows
        if self._is_turned:
            frame = Frame(np.nan_to_num(pooled, posinf=0, neginf=0))
            rows = (rows - frame.centroid) @ frame.axes[:2].T
        up = self.heights if self.heights is None or self.heights.ndim == 1 else self.heights[:, 1]
        self.points = rows[:, view(rows, up)[:2]]
        self.across = members.like(self.graph, self.points[:, 0])

    def draw(self, ax: Axes, colours: Floats | str) -> None:
        count = len(self.points)
        order, shades = self._back_to_front(colours)
        area, (x, y) = np.clip(9000 / max(1, count), 1, 16), self.points[order].T
        ax.scatter(x, y, area, facecolors=shades, lw=0, rasterized=count > 2000)
        if self._is_turned:
            ax.set(xlabel="first principal axis", ylabel="second")
        self._frame(ax)

    def holders(self) -> Ints:
        holders = np.full(len(self.points), -1)
        vertices, points = members.memberships(self.graph)
        holders[points] = vertices
        return holders

    def region(self, feature: Feature, place: Place) -> NDArray[np.bool_]:
        vertices, points = members.memberships(self.graph)
        return np.isin(np.arange(len(self.points)), points[np.isin(vertices, place.vertices)])

    def _back_to_front(self, colours: Floats | str) -> tuple[Ints, Floats]:
        """The points in an order in which none hides one that is marked, and their colours."""
        shades = np.broadcast_to(to_rgba_array(colours), (len(self.points), 4))
        order = np.argsort((shades == to_rgba(style.MARK)).all(axis=1), kind="stable")
        return order, shades[order]


class MaskScene(CloudScene):
    """Pixels, or voxels from the front."""

    def __init__(self, graph: AnyGraph, mask: NDArray[np.bool_]) -> None:
        self._shape = mask.shape[0], mask.shape[-1]
        super().__init__(with_pixels(graph, mask), np.argwhere(mask)[:, [-1, 0]])

    def draw(self, ax: Axes, colours: Floats | str) -> None:
        order, shades = self._back_to_front(colours)
        image, (height, width) = np.zeros((*self._shape, 4), np.uint8), self._shape
        image[tuple(self.points[order, ::-1].T.astype(int))] = 255 * shades
        ax.imshow(image, extent=(-0.5, width - 0.5, -0.5, height - 0.5))
        style.frame(ax, "left", "bottom")


def with_pixels(
    graph: AnyGraph, mask: NDArray[np.bool_], mappers: Iterable[Mapper] = _USUAL
) -> AnyGraph:
    """A mask's graph is built without members. Find them, if one of some mappers gives it again."""
    if not isinstance(graph, MapperGraph) or graph.members is not None or not graph.n_vertices:
        return graph
    for mapper in mappers if mask.any() else ():
        with muted(), suppress(InputError):  # not every lens suits every mask
            if (found := _pixels(graph, mask, mapper)) is not None:
                return graph.replace(members=found)
    return graph


def _pixels(graph: MapperGraph, mask: NDArray[np.bool_], mapper: Mapper) -> list[Ints] | None:
    step, start = graph.step, graph.origin - graph.step / 2

    def axis_of(own: Span) -> Intervals:
        inside = own[0] + 1e-9 * step, own[1] - 1e-9 * step  # rounding must not add a level
        return Intervals.centred(inside, 1, mapper.overlap or 0, (start, start + step))

    solid = Pixels(mask, mapper.components or "largest")
    lens = solid.read(parse("height" if mapper.lens is None else mapper.lens))
    if graph.scaled_to and not np.allclose(
        solid.span(lens), [start, start + graph.scaled_to * step]
    ):
        return None
    again = solid.graph(lens, axis_of)
    if graph.replace(levels=again.levels, edges=again.edges, ids=None) != graph:
        return None
    pixels, holders = solid.holders(lens, axis_of)
    points = np.flatnonzero(mask).searchsorted(np.ravel_multi_index(tuple(pixels.T), mask.shape))
    ends = np.bincount(holders, minlength=graph.n_vertices).cumsum()[:-1]
    return np.split(points[holders.argsort()], ends)


def _checked_points(data: NDArray[Any]) -> Floats:
    if data.dtype.kind not in "iuf" or data.ndim not in (1, 2) or data.shape[1:] == (0,):
        raise InputError("data must be a row of numbers for each point, or a boolean mask")
    if data.ndim == 1 or data.shape[1] == 1:
        return np.column_stack([np.zeros(len(data)), data])
    return data.astype(float)
