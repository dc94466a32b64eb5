"""Sources: what a file or another tool's object holds, before any graph is built from it.

Each keeps what its format `stated` while it was parsed, for the label of its graph.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.readings import Reading
from mapperdist.builders.sources.domains import Domain, Grid, Mesh
from mapperdist.builders.sources.network import Network
from mapperdist.builders.sources.tools import GraphLike
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError

__all__ = ["Collection", "GraphLike", "Mask", "Network", "Points", "Saved", "Scalars", "Source"]


class Points(NamedTuple):
    """A row for each point: its coordinates, or its distances to the others."""

    rows: Floats
    are_distances: bool = False  # if the file says so
    stated: Reading | None = None

    def load(self) -> Floats:
        return self.rows


class Mask(NamedTuple):
    """A shape in pixels or voxels, left undecoded so that a collection holds one at a time."""

    load: Callable[[], NDArray[np.bool_]]
    stated: Reading | None = None


class Scalars(NamedTuple):
    """A grid, mesh or neuron, of which a merge tree or a Reeb graph is wanted."""

    load: Callable[[], Domain]
    stated: Reading | None = None

    @classmethod
    def of_array(cls, load: Callable[[], NDArray[Any]], name: str = "") -> "Scalars":
        return cls(lambda: Grid(arrays={name: load()}))


class Saved(NamedTuple):
    """One graph or its views, as the fields of our JSON."""

    fields: Any
    stated: Reading | None = None


Source = Points | Mask | Scalars | Saved | Network
Collection = dict[str, Source]  # what a file of several holds, by name


def source_of(domain: Domain, descriptor: str | None) -> Points | Scalars:
    """A mesh is a cloud if it has no faces, or if its mapper graph is wanted."""
    if isinstance(domain, Mesh) and not len(domain.simplices):
        return Points(domain.points)
    if isinstance(domain, Grid):
        check_for_grid(descriptor)
    elif descriptor == "mapper":
        return Points(domain.points_in_use())
    return Scalars(lambda: domain)


def check_for_grid(descriptor: str | None) -> None:
    if descriptor == "mapper":
        raise InputError("a field on a grid has no mapper graph; use another descriptor")
