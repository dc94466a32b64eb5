"""The lenses and poses that let a comparison ignore how a shape is turned or mirrored."""

from typing import Literal

import numpy as np

from mapperdist.builders.mapper.lenses import Direction, Parsed
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.views import Views
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError

MAX_ROTATIONS = 72


class Poses:
    """Equal turns in the plane of the first two coordinates, each also mirrored if asked.

    `lenses` has the given ones, then the other directions that the motions take them to: without
    those the distance would not be symmetric. Opposite directions count as one, because turning
    two graphs upside down leaves their distance as it is.
    """

    def __init__(self, lenses: list[Parsed], dimension: int, turns: int, mirror: bool) -> None:
        angles = 2 * np.pi * np.arange(turns) / turns
        self._motions = [
            np.array([[side * cos, -sin], [side * sin, cos]])
            for side in ((1, -1) if mirror else (1,))
            for cos, sin in zip(np.cos(angles), np.sin(angles), strict=True)
        ]
        self.lenses: list[Parsed] = []
        given = [_as_direction(lens, dimension) for lens in lenses]
        images = [_moved(lens, motion) for lens in given for motion in self._motions]
        for lens in given + [image for image in images if isinstance(image, Direction)]:
            if not isinstance(lens, Direction) or self._find(lens) is None:
                self.lenses.append(lens)

    def views(self, graphs: list[MapperGraph], combine: Literal["sum", "max"]) -> Views:
        """The graphs of `lenses`, followed by those that some pose needs upside down."""
        places = [(view, 1) for view in range(len(graphs))]
        poses = []
        for motion in self._motions:
            pose = [
                self._find(_moved(lens, motion)) or (view, 1)
                for view, lens in enumerate(self.lenses)
            ]
            places += [place for place in pose if place not in places]
            poses.append(tuple(map(places.index, pose)))
        flipped = [_upside_down(graphs[view]) for view, _ in places[len(graphs) :]]
        return Views((*graphs, *flipped), combine, tuple(dict.fromkeys(poses)))

    def _find(self, lens: Parsed) -> tuple[int, int] | None:
        """The number of the lens that lies along a direction, and 1, or -1 if it is opposite."""
        for view, known in enumerate(self.lenses):
            if not isinstance(lens, Direction) or not isinstance(known, Direction):
                continue
            if (lens.principal, len(lens.vector)) == (known.principal, len(known.vector)):
                cosine = np.dot(lens.vector, known.vector)
                if abs(cosine) > 1 - 1e-12:
                    return view, round(cosine)
        return None


def _as_direction(lens: Parsed, dimension: int) -> Parsed:
    if dimension < 2:
        raise InputError("rotations and reflections need data of two dimensions or more")
    if isinstance(lens, int) and -dimension <= lens < dimension:
        return Direction(tuple(float(axis == lens % dimension) for axis in range(dimension)))
    if isinstance(lens, Direction) and len(lens.vector) == 1 and lens.principal:
        return lens._replace(vector=(*lens.vector, 0.0))
    return lens


def _moved(lens: Parsed, motion: Floats) -> Parsed:
    if not isinstance(lens, Direction):
        return lens
    turned = (motion @ lens.vector[:2]).round(15).tolist()
    return lens._replace(vector=(*turned, *lens.vector[2:]))


def _upside_down(graph: MapperGraph) -> MapperGraph:
    """The graph under the negative of its lens."""
    top = (graph.scaled_to or 1) - 1
    return graph.replace(levels=top - graph.levels, origin=-graph.origin - top * graph.step)
