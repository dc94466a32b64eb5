"""Scene: what a picture needs to know of a graph's data."""

from abc import ABC, abstractmethod

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import to_rgba
from numpy.typing import NDArray

from mapperdist.compare.feature import Feature, Place
from mapperdist.graphs.views import AnyGraph
from mapperdist.plot import style
from mapperdist.support.arrays import NONE, Floats, Ints


class Scene(ABC):
    """Data as flat marks: points, pixels or the vertices of a mesh.

    Attributes:
        points: Where the marks are, or the corners of the box that they fill.
        heights: Each mark's level or value; NaN if it has none. None if none is known.
        across: For each vertex of the graph, how far right its data lie, if that is known.
        places: Where each vertex of the graph is, if it stands at one point of the data.
        scale: The colours of the heights, if `tinted` has shown them.
    """

    graph: AnyGraph
    points: Floats
    heights: Floats | None = None
    across: Floats | None = None
    places: Floats | None = None
    scale: ScalarMappable | None = None

    @property
    def aspect(self) -> float:
        """Width over height; 1 if equal scales would not leave the data visible."""
        width, height = np.ptp(self.points, axis=0) if len(self.points) else (1, 1)
        return float(width / height) if self._is_squarish and height else 1.0

    @property
    def axes(self) -> tuple[object, ...]:
        """What runs right and up. Two scenes can share their axes if this is equal."""
        return (type(self),)

    def colour_bar(self, ax: Axes, scale: ScalarMappable) -> None:
        """Beside a long and low picture, it is stouter."""
        squat = max(1, self.aspect)
        style.colour_bar(ax, scale, "value", shrink=min(1, 0.7 * squat), aspect=max(6, 28 / squat))

    def share_view(self, other: "Scene") -> None:  # noqa: B027
        """Look at another scene from the same side as at this one, if it is of the same sort."""

    @abstractmethod
    def draw(self, ax: Axes, colours: Floats | str) -> None:
        """Draw the marks, in a colour each or one for all."""

    @abstractmethod
    def holders(self) -> Ints:
        """For each mark, a vertex in the component of the graph that it belongs to, or NONE."""

    @abstractmethod
    def region(self, feature: Feature, place: Place) -> NDArray[np.bool_]:
        """Which marks make up a feature."""

    def tips(self, of_vertices: Ints) -> Ints | None:
        """For each mark the tip of its branch, or NONE, given that of each vertex. None if the
        branches cannot be traced."""
        return np.append(of_vertices, NONE)[self.holders()]

    def tinted(self, colours: Floats, heights: Floats) -> Floats:
        """A quiet colour for each mark, from those of the vertices' components or on a scale that
        spans some heights."""
        own = np.vstack([1 - 0.6 * (1 - colours), to_rgba(style.PALE)])
        return own[self.holders()]

    def marked(self, colours: Floats, region: NDArray[np.bool_]) -> Floats:
        return np.where(region[:, None], to_rgba(style.MARK), colours)

    @property
    def _is_squarish(self) -> bool:
        spans = np.ptp(self.points, axis=0) if len(self.points) else np.ones(2)
        return bool(spans.max() <= 20 * spans.min())

    def _frame(self, ax: Axes) -> None:
        ax.set_aspect("equal" if self._is_squarish else "auto", adjustable="datalim")
        ax.locator_params(nbins=5)
        style.frame(ax, "left", "bottom")


def view(points: Floats, heights: Floats | None) -> list[int]:
    """The coordinates that run right, up, and towards the eye: the broadest side faces it, but one
    that the heights follow runs up."""
    if points.shape[1] < 3 or len(points) < 2:
        return [0, 1, 2]
    *broad, thin = np.argsort(-points.std(axis=0), kind="stable").tolist()
    if heights is not None and np.count_nonzero(known := np.isfinite(heights)) > 1:
        with np.errstate(invalid="ignore", divide="ignore"):
            agreement = np.nan_to_num(np.corrcoef(heights[known], points[known].T)[0, 1:])
        if agreement[up := int(agreement.argmax())] > 0.95:
            right, near = (axis for axis in (*broad, thin) if axis != up)
            return [right, up, near]
    return [*sorted(broad, key=[0, 2, 1].index), thin]
