"""The picture of a matching: a feature and its mate have one colour, on the graphs and the data."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba, to_rgba_array
from matplotlib.patheffects import withStroke

from mapperdist.builders.fields import branches
from mapperdist.compare.matching.matching import Matching, summary
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.plot import captions, style
from mapperdist.plot.drawing import draw, level_axes
from mapperdist.plot.scenes import Data, Scene, scenes_of, side_by_side
from mapperdist.plot.scenes.field_scenes import GridScene, MeshScene
from mapperdist.plot.sketch import Sketch, sketch
from mapperdist.support.arrays import NONE, Floats, Ints

_MOST_BADGES = 16
_LEAST_BADGED = 0.05  # of the tallest pair's height


class _Side(NamedTuple):
    """For each vertex that is a tip, and last for no tip: its branch's colour, height and value."""

    colours: Floats
    heights: Floats
    values: Floats
    badges: dict[int, int]  # the row of the table for some tips
    tips: Ints  # for each vertex, the tip of its branch


def matching(
    matching: Matching,
    ax: style.Targets = None,
    *,
    data: Sequence[Data | None] | None = None,
    names: Sequence[str] | None = None,
) -> style.Panels:
    """Draw a matching, with each branch in the colour of its mate.

    What is left alone is grey. The tallest pairs bear their rows in the table, since colours
    repeat. On a grid, a branch fades from its tip to where it joins another.

    Parameters
    ----------
    matching : Matching
        From `match`.
    ax : array of Axes or Figure, optional
        Two axes, or with `data` 2 by 2, of which the upper row is for the data. Or an empty figure
        to fill; by default a new one.
    data : pair, optional
        What the two graphs were built from: each an array, a mesh, or the name of a file.
    names : pair of str, optional
        What to call the two.

    Returns
    -------
    ndarray of Axes

    Raises
    ------
    InputError
        If a graph was not built from its data, or `ax` is the wrong number of axes.

    Examples
    --------
    >>> signals = [9, 0, 8, 2, 9], [9, 1, 8, 0, 9]
    >>> found = md.match(*map(md.merge_tree, signals))
    >>> md.plot.matching(found, data=signals).shape
    (2, 2)
    """
    style.check_type(matching, Matching)
    graphs = [matching.f, matching.g]
    scenes = scenes_of(graphs, data)
    drawn = [sketch(g, s.across if s else None) for g, s in zip(graphs, scenes, strict=True)]
    width = np.clip(6 + max(one.width for one in drawn) / 4, 10, 14)
    if aspects := [scene.aspect for scene in scenes if scene]:
        ratios = [min(4.2, width / 2.2 / min(aspects)), 3.2]
        axes = style.many_axes(ax, (width, 1.4 + sum(ratios)), (2, 2), height_ratios=ratios)
    else:
        axes = style.many_axes(ax, (width, 5.2), (2,))

    for k, (column, scene) in enumerate(zip(axes.reshape(-1, 2).T, scenes, strict=True)):
        side = _side(matching, k)
        diameter = level_axes(column[-1], graphs, drawn[k].width)
        draw(column[-1], drawn[k], diameter, side.colours[_tips_of_marks(drawn[k], side)])
        _badges(column[-1], drawn[k].points, side)
        if scene:
            scene.draw(column[0], _on_data(scene, side))
            if scene.places is not None:
                _badges(column[0], scene.places, side)
        elif aspects:
            style.frame(column[0])
            style.notice(column[0], "no data")
        captions.name_panel(column[0], k, names)
    if aspects:
        side_by_side(axes[0], scenes)
    style.headline(ax, axes, f"Matched {summary(matching)}")
    captions.readings(ax, axes.flat[0], graphs)
    return axes


def _side(matching: Matching, k: int) -> _Side:
    graph, vertices = (matching.f, matching.g)[k], matching._vertices
    rows = np.flatnonzero((matching.table["kind"] != "loop") & (vertices[:, k] != NONE))
    heights = np.full(graph.n_vertices + 1, np.inf)
    heights[vertices[rows, k]] = matching._heights[rows, k]
    rows = rows[vertices[rows, 1 - k] != NONE]
    colours = np.tile(to_rgba(style.GONE), (graph.n_vertices + 1, 1))
    # The first colour is for the tallest alone, which borders on most others.
    turns = np.append(0, 1 + np.arange(len(rows)) % (len(style.PALETTE) - 1))[: len(rows)]
    colours[vertices[rows, k]] = to_rgba_array(style.PALETTE)[turns]
    sizes = matching._heights[rows].max(axis=1)
    rows = rows[sizes >= _LEAST_BADGED * sizes.max(initial=0)]
    badges = {vertices[row, k]: row for row in rows[:_MOST_BADGES].tolist()}
    is_superlevel = getattr(graph, "superlevel", False)
    bare = ReebGraph(graph.heights, graph.edges, graph.merge_tree, superlevel=is_superlevel)
    tips = branches(bare, bare) if graph.n_vertices else np.empty(0, np.int64)
    return _Side(colours, heights, np.append(graph.heights, np.nan), badges, tips)


def _tips_of_marks(drawn: Sketch, side: _Side) -> Ints:
    """An edge between two branches is part of the shorter."""
    a, b = side.tips[drawn.graph.edges[drawn.edges]].T
    return np.concatenate([side.tips, np.where(side.heights[a] < side.heights[b], a, b)])


def _badges(ax: Axes, places: Floats, side: _Side) -> None:
    for vertex, row in reversed(side.badges.items()):
        look: dict[str, Any] = {
            "ha": "center",
            "va": "bottom",
            "color": style.INK,
            "size": style.SMALL - 1,
        }
        ax.annotate(
            str(row),
            places[vertex],
            (0, 3),
            textcoords="offset points",
            in_layout=False,
            path_effects=[withStroke(linewidth=2, foreground="white")],
            **look,
        )


def _on_data(scene: Scene, side: _Side) -> Floats:
    if isinstance(scene, GridScene):
        tips = _seen_tips(scene)
        depth = np.abs(scene.heights - side.values[tips]) / np.maximum(side.heights[tips], 1e-300)
        strength = np.nan_to_num(0.06 + 0.94 * (1 - np.minimum(1, depth)) ** 1.5)
        return 1 - strength[:, None] * (1 - side.colours[tips])
    if isinstance(scene, MeshScene) and scene.heights is not None:
        bare = _on_points(scene, scene._at, scene.heights[scene._at])
        return side.colours[branches(bare, scene.heights, scene._simplices)]
    if isinstance(scene, MeshScene):  # its field is not known
        return np.tile(to_rgba(style.PALE), (len(scene.points), 1))
    return side.colours[np.append(side.tips, NONE)[scene.holders()]]


def _seen_tips(scene: GridScene) -> Ints:
    """The branch of each pixel; in a volume, that of the voxel whose value it shows."""
    values, hidden, periods = scene._values, scene._hidden, getattr(scene.graph, "periods", None)
    # The places of a grid that is turned in space do not say which of its axes wrap.
    is_wrapped = np.array([*(periods or ()), *[0] * values.ndim][: values.ndim], bool)
    wraps = np.flatnonzero(
        is_wrapped[:: -1 if scene._is_xyz else 1] & (np.array(values.shape) > 2)
    ).tolist()
    bare = _on_points(scene, np.column_stack(scene._at), values[scene._at])
    tips = branches(bare, values, periodic=wraps or None)
    is_shown = values == np.expand_dims(scene.heights.reshape(scene._shape), hidden)
    return np.where(is_shown, tips, NONE).max(axis=hidden).ravel()


def _on_points(scene: Scene, ids: Ints, values: Floats) -> ReebGraph:
    """The graph as if it had been built from the scene's own array."""
    graph = scene.graph
    assert isinstance(graph, ReebGraph)
    return ReebGraph(values, graph.edges, graph.merge_tree, ids=ids, superlevel=graph.superlevel)
