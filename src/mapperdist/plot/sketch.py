"""Sketch: the dots and lines that stand for a graph of any kind, before they have colours."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.adapters import as_graph
from mapperdist.builders.sources import GraphLike
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.views import AnyGraph
from mapperdist.plot import lattice
from mapperdist.plot.lanes import LEAST_WEIGHT, lanes
from mapperdist.plot.layout import layout, rising_edges
from mapperdist.support.arrays import Floats, Ints

MOST_STRANDS = 5_000  # of a Reeb graph; a picture has fewer pixels across
_PIECES = 40  # lines from bottom to top, so that the colour can change along an edge
_BEND = np.linspace(0, np.pi / 2, 6)


@dataclass(frozen=True)
class Sketch:
    """Its marks are the vertices, and then the lines.

    Attributes:
        points: The place of each vertex.
        lines: A line for each edge, or for a Reeb graph several.
        edges, weights: For each line, its edge and how bold it is.
        heights: For each mark, the height of its middle.
        x, strands: For each cell, how far right it is, and a number for the branch that it is on.
        dots: How large each vertex's dot is, from 0 for none to 1.
        tips: The leaves of a Reeb graph's branches, from the tallest down.
        left_out: How many branches are too short to be among those drawn.
    """

    graph: AnyGraph
    points: Floats
    lines: Sequence[Floats] | Floats
    edges: Ints
    weights: Floats
    heights: Floats
    x: Floats
    strands: Ints
    dots: Floats
    tips: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    left_out: int = 0

    @property
    def width(self) -> float:
        return float(np.ptp(self.x)) if len(self.x) else 0.0

    @property
    def grain(self) -> float:
        """How far a point of a Reeb graph may be from the middle of its mark."""
        return float(np.ptp(self.heights)) / _PIECES / 2 if len(self.x) else 0.0

    @cached_property
    def cells(self) -> Ints:
        """The cell of each mark."""
        return np.concatenate([np.arange(len(self.points)), len(self.points) + self.edges])

    def moved(self, right: float) -> "Sketch":
        shift = np.array([right, 0])
        lines = [line + shift for line in self.lines]
        return replace(self, points=self.points + shift, lines=lines, x=self.x + right)


def drawable(graph: GraphLike | MapperComplex) -> AnyGraph:
    if isinstance(graph, MapperComplex) and graph.n_lenses == 1:
        return graph.axis(0)
    return graph if isinstance(graph, AnyGraph) else as_graph(graph)


def sketch(graph: AnyGraph, like: Floats | None = None) -> Sketch:
    """Lay a graph out, with the vertices that are low in `like` to the left where that is easy."""
    if isinstance(graph, MapperGraph):
        return _by_level(graph, like)
    if not graph.n_vertices:
        return replace(_by_level(MapperGraph([]), None), graph=graph)
    return _in_lanes(graph, like) if isinstance(graph, ReebGraph) else _on_grid(graph)


def _with_middles(values: NDArray[Any], edges: Ints) -> Floats:
    return np.concatenate([values, values[edges].mean(axis=1)])


def _on_grid(complex: MapperComplex) -> Sketch:
    points, edges = lattice.places(complex), complex.edges
    return Sketch(
        complex,
        points,
        points[edges],
        edges=np.arange(len(edges)),
        heights=_with_middles(complex.levels, edges),
        x=_with_middles(points[:, 0], edges),
        weights=np.full(len(edges), 0.16),
        strands=np.zeros(len(points) + len(edges), np.int64),
        dots=np.ones(len(points)),
    )


def _by_level(graph: MapperGraph, like: Floats | None) -> Sketch:
    """Parallel edges bow apart."""
    strand, x = layout(graph, like)
    points, edges = np.column_stack([x, graph.levels]), rising_edges(graph)
    lines = list(points[edges])
    _, bundle, sizes = np.unique(edges, axis=0, return_inverse=True, return_counts=True)
    order, starts = bundle.ravel().argsort(kind="stable"), sizes.cumsum() - sizes
    t = np.linspace(0, 1, 17)[:, None]
    for start, size in zip(starts[sizes > 1], sizes[sizes > 1], strict=True):
        bows = np.linspace(-1, 1, size) * min(0.42, 0.12 * size)
        for edge, bow in zip(order[start : start + size], bows, strict=True):
            low, high = lines[edge]
            # Bowing sideways alone would not part edges that run nearly sideways.
            aside = np.array([1, -np.clip(high[0] - low[0], -1, 1) * 0.8])
            lines[edge] = low + t * (high - low) + 4 * t * (1 - t) * bow * aside
    # An edge at a fork belongs to the branch, which is its end with the fewer edges.
    degrees = np.bincount(edges.ravel(), minlength=graph.n_vertices)
    ends = np.take_along_axis(graph.edges, degrees[graph.edges].argmin(axis=1)[:, None], axis=1)
    return Sketch(
        graph,
        points,
        lines,
        edges=np.arange(len(edges)),
        heights=_with_middles(graph.levels, edges),
        x=_with_middles(x, edges),
        weights=1 / sizes[bundle.ravel()],
        strands=np.concatenate([strand, strand[ends.ravel()]]),
        dots=np.ones(len(points)),
    )


def _in_lanes(graph: ReebGraph, like: Floats | None) -> Sketch:
    """An edge runs up its strand's lane, and bends aside to an end that is in another."""
    found, values, count = lanes(graph, like, MOST_STRANDS), graph.values, graph.n_vertices
    points = np.column_stack([found.x[found.strand[:count]], values])
    rising = np.take_along_axis(graph.edges, values[graph.edges].argsort(axis=1), axis=1)
    shares = np.diff(values[rising]).ravel() / (np.ptp(values) or 1)
    parts = np.ceil(shares * _PIECES).clip(1).astype(int) * (found.strand[count:] < MOST_STRANDS)
    edges = np.repeat(np.arange(graph.n_edges), parts)
    steps = (np.arange(len(edges)) - (parts.cumsum() - parts)[edges])[:, None] + [0, 1]
    along, strand = steps / parts[edges, None], found.strand[count + edges]

    ends, lane = points[rising[edges]], found.x[strand, None]
    y = ends[:, :1, 1] * (1 - along) + ends[:, 1:, 1] * along
    aside = np.where(along == [0, 1], ends[..., 0] - lane, 0)
    rise = np.diff(y) * (aside != 0) / np.count_nonzero(aside, axis=1).clip(1)[:, None]
    across = np.sign(aside) * np.minimum(np.abs(aside), 0.5 * found.weights[strand, None])
    bends = np.stack(
        [
            lane[..., None] + np.dstack([aside, across[..., None] * (1 - np.sin(_BEND))]),
            y[..., None] + (rise * [1, -1])[..., None] * np.append(0, 1 - np.cos(_BEND)),
        ],
        axis=-1,
    )

    tops = np.bincount(rising[:, 0], minlength=count) == 0
    bottoms = np.bincount(rising[:, 1], minlength=count) == 0
    is_tip = tops | bottoms
    if graph.merge_tree:
        is_tip = tops if graph.superlevel else bottoms
    tips = np.column_stack([found.starts, found.tips])[found.weights > LEAST_WEIGHT].ravel()
    return Sketch(
        graph,
        points,
        np.concatenate([bends[:, 0], bends[:, 1, ::-1]], axis=1),
        edges=edges,
        heights=np.concatenate([values, y.mean(axis=1)]),
        x=found.x[found.strand],
        weights=found.weights[strand] ** 1.3,
        strands=found.strand,
        dots=is_tip * (found.strand[:count] < MOST_STRANDS) * found.weights[found.strand[:count]],
        tips=tips[is_tip[tips]],
        left_out=max(0, len(found.x) - MOST_STRANDS),
    )
