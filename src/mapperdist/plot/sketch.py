"""Sketch, the dots and lines that stand for a graph, and Drawing, which each kind supplies."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from mapperdist.builders.adapters import as_graph
from mapperdist.builders.sources import GraphLike
from mapperdist.graphs.kinds import module_for
from mapperdist.graphs.shape import Shape
from mapperdist.graphs.views import AnyGraph
from mapperdist.plot import style
from mapperdist.support.arrays import Floats, Ints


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

    @cached_property
    def cells(self) -> Ints:
        """The cell of each mark."""
        return np.concatenate([np.arange(len(self.points)), len(self.points) + self.edges])

    def moved(self, right: float) -> "Sketch":
        shift = np.array([right, 0])
        lines = [line + shift for line in self.lines]
        return replace(self, points=self.points + shift, lines=lines, x=self.x + right)


class Drawing(ABC):
    """All that differs between the pictures of one kind of graph and those of another."""

    THUMBNAIL_VERTICES: ClassVar[int] = 500  # a thumbnail of more is a blot
    PAIR_PICTURE: ClassVar[str] = "difference"  # what shows two of this kind best
    HAS_LONG_EDGES: ClassVar[bool] = False  # so that a feature may end part of the way along one

    def __init__(self, graph: Any) -> None:
        self.graph = graph

    def plainest(self) -> AnyGraph:
        """The graph, as the simplest kind that can hold it."""
        return self.graph

    @property
    def is_of_field(self) -> bool:
        """Whether the vertices stand at points of a field, and not for clusters of points."""
        return False

    @abstractmethod
    def sketch(self, like: Floats | None) -> Sketch:
        """Lay out a graph that is not empty."""

    @abstractmethod
    def size(self, width: float) -> tuple[float, float]:
        """That of a figure, in inches, given the width that its lanes ask for."""

    @abstractmethod
    def set_up(self, ax: Axes, heights: NDArray[Any], width: float) -> float:
        """Set up axes for these heights and x from 0 to `width`. Return a vertex's diameter."""

    @abstractmethod
    def thumbnail(self, down: Callable[[NDArray[Any]], Ints]) -> Iterator[str]:
        """The moves of an SVG path. `down` says how far down the square a height is."""

    @abstractmethod
    def under_lens(self, lens: int) -> tuple[Any, str]:
        """The graph under one lens, and what to call its heights."""

    def line_widths(self, room: float, weights: Floats) -> Floats:
        """In points, from the width that there is room for and how bold each line is."""
        return np.clip(room * weights, 0.4, 2)

    def colouring(self, low: Any, high: Any) -> Callable[[Floats], Floats]:
        """The way from a height to its colour."""
        return style.ramp(low, high).to_rgba

    def decorate(  # noqa: B027
        self, ax: Axes, drawn: Sketch, colours: Floats, width: float, raster: bool
    ) -> None:
        """Draw what this kind has besides dots and lines."""

    def add_units(self, ax: Axes) -> None:  # noqa: B027
        """Show the lens's units, if the heights are not in them."""


def drawing_of(graph: AnyGraph) -> Drawing:
    return module_for(graph, "plot.kinds.{}").DRAWING(graph)


def drawable(graph: GraphLike | AnyGraph) -> AnyGraph:
    return drawing_of(graph if isinstance(graph, Shape) else as_graph(graph)).plainest()  # type: ignore[arg-type]


def sketch(graph: AnyGraph, like: Floats | None = None) -> Sketch:
    """Lay a graph out, with the vertices that are low in `like` to the left where that is easy."""
    drawing, none, nothing = drawing_of(graph), np.empty(0, np.int64), np.empty(0)
    if graph.n_vertices:
        return drawing.sketch(like)
    return Sketch(graph, np.empty((0, 2)), [], none, nothing, nothing, nothing, none, nothing)


def rising_edges(heights: Ints | Floats, edges: Ints) -> Ints:
    """Each edge as (lower end, upper end)."""
    return np.take_along_axis(edges, heights[edges].argsort(axis=1), axis=1)


def with_middles(values: NDArray[Any], edges: Ints) -> Floats:
    """A value for each vertex, and then for the middle of each edge."""
    return np.concatenate([values, values[edges].mean(axis=1)])
