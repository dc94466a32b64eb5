"""The picture of a matching: a feature and its mate have one colour, on the graphs and the data."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.colors import to_rgba, to_rgba_array

from mapperdist.builders.fields import branches
from mapperdist.compare.matching.matching import Matching, summary
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.plot import style
from mapperdist.plot.drawing import draw, level_axes, tag_vertices
from mapperdist.plot.pair_panels import PairPanels
from mapperdist.plot.scenes import Data, Scene
from mapperdist.plot.scenes.field_scenes import GridScene
from mapperdist.plot.sketch import Sketch
from mapperdist.support.arrays import NONE, Floats, Ints
from mapperdist.support.notes import muted

_MOST_NUMBERED = 16
_LEAST_NUMBERED = 0.05  # of the tallest pair's height


class _Side(NamedTuple):
    """For each vertex that is a tip, and last for no tip: its branch's colour, height and value."""

    colours: Floats
    heights: Floats
    values: Floats
    numbered: dict[int, str]  # the row of the table for some tips; the tallest last, to be on top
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
        The axes that were drawn on.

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
    panels = PairPanels(ax, graphs, data)
    for k, column in enumerate(panels.columns):
        side, drawn = _side(matching, k), panels.sketches[k]
        diameter = level_axes(column[-1], graphs, drawn.width)
        draw(column[-1], drawn, diameter, side.colours[_tips_of_marks(drawn, side)])
        tag_vertices(column[-1], drawn, side.numbered)
        if scene := panels.scenes[k]:
            scene.draw(column[0], _on_data(scene, side))
            if scene.places is not None:
                for tip, row in side.numbered.items():
                    style.tag(column[0], scene.places[tip], row)
    key = "\nA number is a pair's row in the table." * bool(side.numbered)
    return panels.finished(f"Matched {summary(matching)}{key}", names)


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
    rows = rows[sizes >= _LEAST_NUMBERED * sizes.max(initial=0)]
    numbered = {vertices[row, k]: str(row) for row in rows[:_MOST_NUMBERED][::-1]}
    is_superlevel = getattr(graph, "superlevel", False)
    bare = ReebGraph(graph.heights, graph.edges, graph.merge_tree, superlevel=is_superlevel)
    tips = branches(bare, bare) if graph.n_vertices else np.empty(0, np.int64)
    return _Side(colours, heights, np.append(graph.heights, np.nan), numbered, tips)


def _tips_of_marks(drawn: Sketch, side: _Side) -> Ints:
    """An edge between two branches is part of the shorter."""
    a, b = side.tips[drawn.graph.edges[drawn.edges]].T
    return np.concatenate([side.tips, np.where(side.heights[a] < side.heights[b], a, b)])


def _on_data(scene: Scene, side: _Side) -> Floats:
    with muted():  # a picture takes no options that could answer a note
        tips = scene.tips(side.tips)
    if tips is None:
        return np.tile(to_rgba(style.PALE), (len(scene.points), 1))
    if not isinstance(scene, GridScene):
        return side.colours[tips]
    depth = np.abs(scene.heights - side.values[tips]) / np.maximum(side.heights[tips], 1e-300)
    strength = np.nan_to_num(0.06 + 0.94 * (1 - np.minimum(1, depth)) ** 1.5)
    return 1 - strength[:, None] * (1 - side.colours[tips])
