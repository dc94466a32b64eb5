"""Pictures of two graphs: their smoothings, and an interleaving."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.patches import FancyArrowPatch
from numpy.typing import NDArray

from mapperdist.compare.pair import comparable
from mapperdist.compare.result import Distance
from mapperdist.errors import InputError, counted, whole_number
from mapperdist.graph import MapperGraph
from mapperdist.interleaving.witness import Interleaving
from mapperdist.normalise import Floats, Ints
from mapperdist.plot import style
from mapperdist.plot.drawing import draw, level_axes
from mapperdist.plot.layout import Layout, layout, side_by_side
from mapperdist.topology.smoothing import Smoothing

_MOST_ARROWS = 12
_MOST_COLOURED = 48


def smoothings(f: Any, g: Any, n: int, ax: style.Targets = None) -> NDArray[Any]:
    """Draw F, F^n and F^2n above G, G^n and G^2n, on 2 by 3 axes. What smoothing adds is grey."""
    n, graphs = whole_number("n", n), comparable(f, g)
    rows = [[graph.smoothing(k * n) for k in range(3)] for graph in graphs]
    places = [_laid_out_alike(graph, row) for graph, row in zip(graphs, rows, strict=True)]
    width = max(x.max(initial=0) for row in places for x in row)
    axes = style.many_axes(ax, (np.clip(6.5 + width / 2, 8, 16), 8), (2, 3))
    for (name, colour), row, xs, panels in zip(
        style.SIDES.items(), rows, places, axes, strict=True
    ):
        for one, x, panel in zip(row, xs, panels, strict=True):
            diameter = level_axes(panel, [row[2].graph for row in rows], width)
            colours = to_rgba_array([style.PALE, colour])[_reached(one.graph, one.inclusion) * 1]
            x = x + (width - x.max(initial=0)) / 2
            draw(panel, one.graph, x, diameter, *np.split(colours, [one.graph.n_vertices]))
            style.title(panel, f"${name}$" if panel is panels[0] else f"${name}^{{{one.n}}}$")
            if not one.graph.n_vertices:
                style.notice(panel, "empty graph")
            if panel is not panels[0]:
                panel.set_ylabel("")
    return axes


def interleaving(result: Distance | Interleaving, ax: style.Targets = None) -> NDArray[Any]:
    """Draw phi from F to G^n and psi from G to F^n, on two axes.

    A cell has the colour of its image, which is at its own level. What nothing maps to is grey.
    A Distance with no witness gives the two graphs and the reason.
    """
    style.check_type(result, Distance, Interleaving)
    witness = result.interleaving if isinstance(result, Distance) else result
    if witness is None:
        assert isinstance(result, Distance)
        return _unmatched(result, ax)

    f, g, n = witness.f, witness.g, witness.n
    maps = [_Map(f, g, n, witness.phi), _Map(g, f, n, witness.psi)]
    width = max(one.width for one in maps)
    size, shape = ((14, 11), (2, 1)) if width > 50 else ((max(9.5, 7 + width / 6), 5), (1, 2))
    axes = style.many_axes(ax, size, shape).ravel()
    for one, panel, (symbol, source, target) in zip(
        maps, axes, [(r"\varphi", "F", "G"), (r"\psi", "G", "F")], strict=True
    ):
        diameter = level_axes(panel, [f, g, maps[0].target, maps[1].target], one.width)
        one.draw(panel, diameter)
        names = source, f"{target}^{{{n}}}"
        style.title(panel, rf"${symbol}\!: {names[0]} \to {names[1]}$")
        middles = one.left.x.max(initial=0) / 2, (one.shift + one.width) / 2
        panel.set_xticks(middles, [f"${name}$" for name in names], color=style.INK, size=11)
        panel.tick_params(axis="x", length=0)
        if isinstance(result, Distance) and not result.exact:
            panel.set_xlabel(f"not exact: the distance is from {result.lower} to {result.upper}")
    return axes


class _Map:
    """One half of an interleaving, as a map from a graph to the other's smoothing."""

    def __init__(self, source: MapperGraph, other: MapperGraph, n: int, cells: Ints) -> None:
        smoothing = other.smoothing(n)
        self.source, self.target = source, smoothing.graph
        self.image = smoothing.locate(cells, source.positions) if len(cells) else cells
        if (self.image < 0).any():
            raise InputError("this is no interleaving: a cell is sent outside its window")
        self.right = layout(self.target)
        self.left = layout(source, self.right.x[self.image[: source.n_vertices]])
        left, right = self.left.x.max(initial=0), self.right.x.max(initial=0)
        self.shift = left + max(2, 0.2 * (left + right))
        self.width = self.shift + right

    def draw(self, ax: Axes, diameter: float) -> None:
        if not self.source.n_vertices:
            return style.notice(ax, "empty graphs")
        reached = _reached(self.target, self.image)
        colours = _cell_colours(self.target, self.right, reached)
        colours[~reached] = to_rgba_array(style.PALE)
        for graph, x, shades in (
            (self.source, self.left.x, colours[self.image]),
            (self.target, self.right.x + self.shift, colours),
        ):
            draw(ax, graph, x, diameter, *np.split(shades, [graph.n_vertices]))
        for vertex in self._examples():
            level, image = self.source.levels[vertex], self.image[vertex]
            arrow = FancyArrowPatch(
                (self.left.x[vertex], level),
                (self.right.x[image] + self.shift, level),
                arrowstyle="-|>",
                connectionstyle="arc3,rad=-0.13",
                mutation_scale=9,
                shrinkA=diameter / 2,
                shrinkB=diameter / 2 + 1,
                color=colours[image],
                linewidth=0.9,
                alpha=0.7,
                zorder=1,
            )
            ax.add_artist(arrow)

    def _examples(self) -> Ints:
        """A vertex of each stretch that goes from one strand to one strand, near its middle."""
        levels = self.source.levels
        strands = np.column_stack([self.left.strand, self.right.strand[self.image[: len(levels)]]])
        stretch = np.unique(strands, axis=0, return_inverse=True)[1].ravel()
        lengths = np.bincount(stretch)
        chosen: list[int] = []
        if len(lengths) > 4 * _MOST_ARROWS:
            return np.array(chosen, int)  # a few arrows among so many would only be clutter
        for one in np.argsort(-lengths, kind="stable")[:_MOST_ARROWS]:
            vertices = np.flatnonzero(stretch == one)
            off_centre = np.abs(levels[vertices] - levels[vertices].mean())
            taken = np.isin(levels[vertices], levels[chosen])
            chosen.append(vertices[np.lexsort((off_centre, taken))[0]])
        return np.array(chosen)


def _cell_colours(graph: MapperGraph, places: Layout, reached: NDArray[np.bool_]) -> Floats:
    """Each strand gets a colour unlike its neighbours'; if they are many, a ramp from the left."""
    lengths = np.bincount(places.strand, reached[: graph.n_vertices])
    if np.count_nonzero(lengths) > _MOST_COLOURED:
        x = np.concatenate([places.x, places.x[graph.edges].mean(axis=1)])
        return style.RAMP(x / (x.max() or 1))
    beside = side_by_side(graph, places.x)
    neighbours: list[list[int]] = [[] for _ in lengths]
    for a, b in np.unique(places.strand[np.concatenate([beside, graph.edges])], axis=0).tolist():
        neighbours[a].append(b)
        neighbours[b].append(a)
    colour, uses = [-1] * len(lengths), [0] * len(style.PALETTE)
    for strand in np.argsort(-lengths, kind="stable").tolist():
        near = {colour[other] for other in neighbours[strand]}
        colour[strand] = min(range(len(uses)), key=lambda c: (c in near, uses[c]))
        uses[colour[strand]] += 1
    # An edge at a fork belongs to the branch, which is its end with the fewer edges.
    degrees = np.bincount(graph.edges.ravel(), minlength=graph.n_vertices)
    ends = np.take_along_axis(graph.edges, degrees[graph.edges].argmin(axis=1)[:, None], axis=1)
    strands = np.concatenate([places.strand, places.strand[ends.ravel()]])
    return to_rgba_array(style.PALETTE)[np.take(colour, strands)]


def _unmatched(result: Distance, ax: style.Targets) -> NDArray[Any]:
    axes = style.many_axes(ax, (9, 4.6), (2,))
    for (name, colour), graph, panel in zip(
        style.SIDES.items(), (result.f, result.g), axes, strict=True
    ):
        x = layout(graph).x
        diameter = level_axes(panel, [result.f, result.g], x.max(initial=0))
        draw(panel, graph, x, diameter, colour, colour)
        style.title(panel, f"${name}$: {counted(graph.n_components, 'component')}")
        panel.set_xlabel("no interleaving: the distance is infinite")
    return axes


def _laid_out_alike(graph: MapperGraph, smoothed: list[Smoothing]) -> list[Floats]:
    x = layout(graph).x
    of_cells = np.concatenate([x, x[graph.edges].mean(axis=1)])
    likes = (of_cells[one.representatives[: one.graph.n_vertices]] for one in smoothed)
    return [layout(one.graph, like).x for one, like in zip(smoothed, likes, strict=True)]


def _reached(graph: MapperGraph, cells: Ints) -> NDArray[np.bool_]:
    return np.bincount(cells, minlength=graph.n_vertices + graph.n_edges) > 0
