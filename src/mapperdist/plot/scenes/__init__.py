"""The data that a graph was built from, ready to be drawn beside it."""

import os
from collections.abc import Sequence
from typing import Any, TypeAlias, cast

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from mapperdist.builders.fields.field import checked_simplices, checked_values
from mapperdist.builders.mapper.columns import without_labels
from mapperdist.builders.sources.domains import Domain, Grid, Mesh
from mapperdist.builders.sources.named import names_of, with_names
from mapperdist.builders.sources.objects import ForeignMesh, as_domain
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.views import AnyGraph
from mapperdist.io.reading.steps import read_data, read_domain
from mapperdist.plot import style
from mapperdist.plot.scenes.cloud_scenes import CloudScene, MaskScene
from mapperdist.plot.scenes.field_scenes import field_scene
from mapperdist.plot.scenes.scene import Scene
from mapperdist.plot.sketch import drawing_of
from mapperdist.support.atomic import StrPath
from mapperdist.support.errors import InputError
from mapperdist.support.notes import muted

__all__ = ["Data", "Scene", "scene_of", "scenes_of", "side_by_side"]

Data: TypeAlias = ArrayLike | tuple[ArrayLike, ArrayLike] | ForeignMesh | Domain | StrPath


def scene_of(graph: AnyGraph, data: Data, values: ArrayLike | None = None) -> Scene:
    """A graph with members stands on points. A Reeb graph without them stands on a field."""
    is_field = drawing_of(graph).is_of_field
    given: Any = _read(data, is_field) if isinstance(data, str | os.PathLike) else data
    domain = as_domain(given) or _as_mesh(given)
    if domain is None:
        with muted():
            given = without_labels(given)
        try:
            array = np.asarray(given)
        except ValueError:
            raise InputError("the rows of the data differ in length") from None
        if array.dtype == bool and array.ndim in (2, 3):
            return MaskScene(graph, array)
        if not is_field:
            return CloudScene(graph, with_names(array, names_of(given)))
        domain = Grid(arrays={"": checked_values(given)})
    if is_field:
        return field_scene(cast(ReebGraph, graph), domain, values)
    if isinstance(domain, Grid):
        raise InputError("a field on a grid goes with its merge tree or its Reeb graph")
    return CloudScene(graph, domain.points_in_use() if len(domain.simplices) else domain.points)


def scenes_of(graphs: Sequence[AnyGraph], data: Sequence[Data | None] | None) -> list[Scene | None]:
    """Those of a pair."""
    if data is None:
        return [None, None]
    if not isinstance(data, list | tuple) or len(data) != 2:
        raise InputError("data must be a pair: what each of the two graphs was built from")
    one, other = (None if d is None else scene_of(g, d) for g, d in zip(graphs, data, strict=True))
    if one and other:
        one.share_view(other)
    return [one, other]


def side_by_side(axes: Sequence[Axes] | style.Panels, scenes: Sequence[Scene | None]) -> None:
    """Give the panels of a pair's data the same limits, and a colour bar if they show values.

    One that has no data says so.
    """
    one, other = scenes
    if one and other and one.axes == other.axes:
        _share_limits(*axes)
    for ax, scene in zip(axes, scenes, strict=True):
        if scene is None:
            style.frame(ax)
            style.notice(ax, "no data")
        elif scene.scale:
            scene.colour_bar(ax, scene.scale)


def _share_limits(*axes: Axes) -> None:
    corners = np.concatenate([ax.dataLim.get_points() for ax in axes])
    if not len(corners := corners[np.isfinite(corners).all(axis=1)]):
        return
    low, high = corners.min(axis=0), corners.max(axis=0)
    spare = np.where(low < high, 0 if axes[0].images else 0.05 * (high - low), 0.5)
    (left, bottom), (right, top) = low - spare, high + spare
    is_stretched = any(ax.get_aspect() == "auto" for ax in axes)
    for ax in axes:
        ax.set_aspect("auto" if is_stretched else "equal", adjustable="box")
        ax.set(xlim=(left, right), ylim=(top, bottom) if ax.yaxis_inverted() else (bottom, top))


def _read(path: StrPath, is_field: bool) -> Any:
    if not os.path.exists(path):  # noqa: PTH110, since a Path refuses some text
        raise InputError(
            f"there is no file {os.fspath(path)!r:.60}; data must be a row of numbers for each "
            "point, a mask, a field, a mesh, or the name of a file that holds one"
        )
    found = read_domain(path, descriptor="reeb") if is_field else None
    if (data := found or read_data(path, descriptor="mapper")) is None:
        raise InputError(f"{path}: it holds a graph, and not the data behind one")
    return data


def _as_mesh(given: Any) -> Mesh | None:
    if not (isinstance(given, tuple) and len(given) == 2 and np.ndim(given[0]) == 2):
        return None
    points = checked_values(given[0]).astype(float)
    if points.shape[1] not in (2, 3):
        raise InputError(f"a mesh's points need 2 or 3 coordinates; they have {points.shape[1]}")
    return Mesh(points=points, simplices=checked_simplices(given[1], len(points)))
