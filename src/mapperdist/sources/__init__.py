"""Sources: what a file or another tool's object holds, before any graph is built from it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapperdist.normalise import Floats
from mapperdist.sources.network import Network
from mapperdist.sources.tools import GraphLike

__all__ = ["Collection", "GraphLike", "Mask", "Network", "Points", "Saved", "Source"]


class Points(NamedTuple):
    """A row for each point: its coordinates, or its distances to the others."""

    rows: Floats

    def load(self) -> Floats:
        return self.rows


class Mask(NamedTuple):
    """A shape in pixels or voxels, left undecoded so that a collection holds one at a time."""

    load: Callable[[], NDArray[np.bool_]]


class Saved(NamedTuple):
    """One graph or its views, as the fields of our JSON."""

    fields: Any


Source = Points | Mask | Saved | Network
Collection = dict[str, Source]  # what a file of several holds, by name
