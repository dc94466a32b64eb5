"""What the drawings of graphs with one lens share: heights run upwards, and maps can be shown."""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from numpy.typing import NDArray

from mapperdist.graphs.views import AnyGraph
from mapperdist.plot import style
from mapperdist.plot.sketch import Drawing, Sketch, drawing_of
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError

MOST_ARROWS = 12


class OneLensDrawing(Drawing):
    HEIGHT: ClassVar[str]  # what a height is called

    def under_lens(self, lens: int) -> tuple[Any, str]:
        return self.graph, self.HEIGHT

    def set_up(self, ax: Axes, heights: NDArray[Any], width: float) -> float:
        low, high = (heights.min(), heights.max()) if len(heights) else (0, 1)
        side, end = max(0.7, 0.04 * width, (3 - width) / 2), self.margin(low, high)
        ax.set(xlim=(-side, width + side), ylim=(low - end, high + end), ylabel=self.HEIGHT)
        style.frame(ax, "left")
        style.faint_grid(ax, axis="y")
        ax.set_axisbelow(True)
        self.set_ticks(ax.yaxis)
        across, up = style.extent(ax)
        return self.diameter(across / (width + 2 * side), up / (high - low + 2 * end))

    def set_ticks(self, axis: Axis) -> None:
        """Tick an axis of heights."""

    @abstractmethod
    def margin(self, low: float, high: float) -> float:
        """The room to leave above and below some heights."""

    @abstractmethod
    def diameter(self, lane: float, unit: float) -> float:
        """That of a vertex, given the points to a lane and to a unit of height."""

    @abstractmethod
    def reach(self, lower: float) -> tuple[float, float]:
        """How far an end may move in an interleaving below `lower`, and how much wider to shade."""

    @abstractmethod
    def locate(self, smoothing: Any, cells: Ints, heights: Floats) -> Ints:
        """The cells of a smoothing that hold some cells of its graph, at these heights."""

    @abstractmethod
    def reached(self, target: Sketch, source: Sketch, image: Ints) -> NDArray[np.bool_]:
        """Which marks of the target are images of the source's marks."""

    @abstractmethod
    def cell_colours(self, drawn: Sketch, is_reached: NDArray[np.bool_]) -> Floats:
        """A colour for each cell, which tells the strands apart."""

    @abstractmethod
    def examples(self, source: Sketch, target: Sketch, image: Ints) -> Ints:
        """The vertices from which to draw arrows."""

    def check_image(self, image: Ints) -> None:
        """Refuse a map that cannot be drawn, given where `locate` finds its images."""


def one_lens_drawing(graph: AnyGraph) -> OneLensDrawing:
    if not isinstance(drawing := drawing_of(graph), OneLensDrawing):
        raise InputError(
            "this picture is for one lens; for several, draw where the two differ "
            "(plot.difference in Python, --kind difference on the command)"
        )
    return drawing
