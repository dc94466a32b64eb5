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
from mapperdist.builders.readings import Reading
from mapperdist.builders.sources.named import names_of
from mapperdist.compare.feature import Feature, Place
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.views import AnyGraph
from mapperdist.plot import members, style
from mapperdist.plot.names import shortened, verbatim
from mapperdist.plot.scenes.scene import Scene, view
from mapperdist.support.arrays import NONE, Floats, Ints
from mapperdist.support.errors import InputError
from mapperdist.support.notes import muted

_USUAL = [
    Mapper(lens=lens, components=rule)
    for lens in ("height", "x", "y", "radial", "pca", "eccentricity")
    for rule in ("largest", "all")
]


class CloudScene(Scene):
    """Points in the plane. Those with more than three coordinates go by their principal axes."""

    _labels: list[str]

    def __init__(self, graph: AnyGraph, data: NDArray[Any]) -> None:
        self.graph, self._rows = graph, _checked_points(data)
        members.check_members(graph, len(self._rows), "points")
        if graph.members is not None:
            self.heights = members.at_points(graph, graph.heights, len(self._rows))
        self._is_turned = self._rows.shape[1] > 3 and len(self._rows) > 1
        self._names, self._is_standardised = names_of(data), _is_standardised(graph)
        self._flatten([self])

    @property
    def axes(self) -> tuple[object, ...]:
        return type(self), self._rows.shape[1], self._is_standardised

    def share_view(self, other: Scene) -> None:
        """The standardising and the principal axes are those of both clouds together."""
        if isinstance(other, CloudScene) and self.axes == other.axes:
            if sorted(self._names) == sorted(other._names) != []:
                other._rows = other._rows[:, [*map(other._names.index, self._names)]]
            self._flatten([self, other])

    def _flatten(self, scenes: list["CloudScene"]) -> None:
        rows = np.concatenate([scene._rows for scene in scenes])
        known, labels = np.nan_to_num(rows, posinf=0, neginf=0), [*self._names]
        if self._is_standardised and len(rows):
            mean, spread = known.mean(axis=0), np.where(np.ptp(known, axis=0), known.std(axis=0), 1)
            rows, known = (rows - mean) / spread, (known - mean) / spread
        if self._is_turned:
            frame, labels = Frame(known), ["first principal axis", "second"]
            rows = (rows - frame.centroid) @ frame.axes[:2].T
            rows[:, 0] *= -1 if _falls(rows[:, 0], [scene.heights for scene in scenes]) else 1
        parts = np.split(rows, [len(self._rows)])
        up = self.heights if self.heights is None or self.heights.ndim == 1 else self.heights[:, 1]
        shown = view(parts[0], up)[:2]
        for scene, part in zip(scenes, parts, strict=False):
            scene.points = part[:, shown]
            scene.across = members.like(scene.graph, scene.points[:, 0])
            scene._labels = [labels[k] if len(labels) == rows.shape[1] else "" for k in shown]

    def draw(self, ax: Axes, colours: Floats | str) -> None:
        count = len(self.points)
        order, shades = self._back_to_front(colours)
        area, (x, y) = np.clip(9000 / max(1, count), 1, 16), self.points[order].T
        ax.scatter(x, y, area, facecolors=shades, lw=0, rasterized=count > 2000)
        for axis, name in zip((ax.xaxis, ax.yaxis), self._labels, strict=True):
            label = ", ".join(
                filter(None, [shortened(name), "standardised" * self._is_standardised])
            )
            axis.set_label_text(label, **verbatim([label]))
        self._frame(ax)

    def holders(self) -> Ints:
        holders = np.full(len(self.points), NONE)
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


def _falls(along: Floats, heights: list[Floats | None]) -> bool:
    """Whether the lens falls along an axis, whose sign is arbitrary and had better agree."""
    known = [own for own in heights if own is not None and own.ndim == 1]
    if len(known) < len(heights):
        return False
    both = np.column_stack([along, np.concatenate(known)])
    both = both[np.isfinite(both).all(axis=1)]
    return bool(len(both) and both[:, 0] @ (both[:, 1] - both[:, 1].mean()) < 0)


def _is_standardised(graph: AnyGraph) -> bool:
    return any(detail.startswith("standardised") for detail in Reading.of(graph.reading).details)


def _checked_points(data: NDArray[Any]) -> Floats:
    if data.dtype.kind not in "iuf" or data.ndim not in (1, 2) or data.shape[1:] == (0,):
        raise InputError("data must be a row of numbers for each point, or a boolean mask")
    if data.ndim == 1 or data.shape[1] == 1:
        return np.column_stack([np.zeros(len(data)), data])
    return np.array(data, float)
