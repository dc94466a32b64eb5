"""Mapper graphs, drawn level by level."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_rgba_array
from matplotlib.ticker import ScalarFormatter
from numpy.typing import NDArray

from mapperdist.certificate.pairing import VANISHED
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.plot import style
from mapperdist.plot.kinds.one_lens import MOST_ARROWS, OneLensDrawing
from mapperdist.plot.layout import layout, side_by_side
from mapperdist.plot.sketch import Sketch, rising_edges, with_middles
from mapperdist.plot.thumbnails import centred
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError

_MOST_COLOURED = 48


class LevelDrawing(OneLensDrawing):
    HEIGHT, PAIR_PICTURE = "level", "interleaving"
    graph: MapperGraph

    def sketch(self, like: Floats | None) -> Sketch:
        """Parallel edges bow apart."""
        graph = self.graph
        strand, x = layout(graph, like)
        points, edges = np.column_stack([x, graph.levels]), rising_edges(graph.levels, graph.edges)
        lines = list(points[edges])
        _, bundle, sizes = np.unique(edges, axis=0, return_inverse=True, return_counts=True)
        order, starts = bundle.ravel().argsort(kind="stable"), sizes.cumsum() - sizes
        t = np.linspace(0, 1, 17)[:, None]
        for start, size in zip(starts[sizes > 1], sizes[sizes > 1], strict=True):
            bows = np.linspace(-1, 1, size) * min(0.42, 0.12 * size)
            for edge, bow in zip(order[start : start + size], bows, strict=True):
                low, high = lines[edge]
                # Bowing sideways alone would not part edges that run nearly sideways.
                aside = np.array([1, -np.clip(high[0] - low[0], -1, 1) * 0.8])
                lines[edge] = low + t * (high - low) + 4 * t * (1 - t) * bow * aside
        # An edge at a fork belongs to the branch, which is its end with the fewer edges.
        degrees = np.bincount(edges.ravel(), minlength=graph.n_vertices)
        ends = np.take_along_axis(graph.edges, degrees[graph.edges].argmin(axis=1)[:, None], axis=1)
        return Sketch(
            graph,
            points,
            lines,
            edges=np.arange(len(edges)),
            heights=with_middles(graph.levels, edges),
            x=with_middles(x, edges),
            weights=1 / sizes[bundle.ravel()],
            strands=np.concatenate([strand, strand[ends.ravel()]]),
            dots=np.ones(len(points)),
        )

    def size(self, width: float) -> tuple[float, float]:
        levels = self.graph.levels
        return width, np.clip(np.ptp(levels) / 6, 4.2, 7) if len(levels) else 4.6

    def margin(self, low: float, high: float) -> float:
        return max(0.5, 0.03 * (high - low))

    def diameter(self, lane: float, unit: float) -> float:
        return min(11, 0.62 * lane, 0.62 * unit)

    def set_ticks(self, axis: Axis) -> None:
        axis.set_major_locator(style.whole_ticks())
        axis.set_major_formatter(plain := ScalarFormatter(useOffset=False))
        plain.set_scientific(False)

    def add_units(self, ax: Axes) -> None:
        step, origin = self.graph.step, self.graph.origin
        if (step, origin) == (1, 0):
            return
        both_ways: Any = lambda level: origin + step * level, lambda value: (value - origin) / step
        lens = ax.secondary_yaxis("right", functions=both_ways)
        lens.set_ylabel("lens", color=style.GREY, fontsize=style.SMALL)
        lens.spines["right"].set_color(style.PALE)
        lens.tick_params(color=style.PALE, labelcolor=style.GREY, labelsize=style.SMALL)

    def reach(self, lower: float) -> tuple[float, float]:
        return lower - 1, 0.15

    def thumbnail(self, down: Callable[[NDArray[Any]], Ints]) -> Iterator[str]:
        graph, y = self.graph, down(self.graph.levels)
        strand, across = layout(graph, moves=300)
        x, lane = centred(across)
        bundles = Counter(map(tuple, rising_edges(graph.levels, graph.edges).tolist()))
        above = {u: v for (u, v), count in bundles.items() if count == 1 and strand[u] == strand[v]}
        for start in np.setdiff1d(np.arange(graph.n_vertices), list(above.values())).tolist():
            end = start
            while end in above:
                end = above[end]
            yield f"M{x[start]} {y[start]}V{y[end]}"
        for (u, v), count in bundles.items():
            if count > 1:
                middle = (x[u] + x[v]) / 2, (y[u] + y[v]) / 2
                for bow in np.linspace(-0.5, 0.5, min(count, 5)) * lane:
                    yield f"M{x[u]} {y[u]}Q{middle[0] + bow:.0f} {middle[1]:.0f} {x[v]} {y[v]}"
            elif above.get(u) != v:
                yield f"M{x[u]} {y[u]}L{x[v]} {y[v]}"

    def locate(self, smoothing: Any, cells: Ints, heights: Floats) -> Ints:
        return smoothing.locate(cells, 2 * heights)

    def check_image(self, image: Ints) -> None:
        if (image < 0).any():
            raise InputError("this is no interleaving: a cell is sent outside its window")

    def reached(self, target: Sketch, source: Sketch, image: Ints) -> NDArray[np.bool_]:
        return np.isin(target.cells, image)

    def cell_colours(self, drawn: Sketch, is_reached: NDArray[np.bool_]) -> Floats:
        """Each strand is unlike its neighbours; if they are many, on a ramp from the left."""
        graph, palette = self.graph, to_rgba_array(style.PALETTE)
        strand = drawn.strands[: graph.n_vertices]
        lengths = np.bincount(strand, is_reached[: graph.n_vertices])
        if np.count_nonzero(lengths) > _MOST_COLOURED:
            return style.RAMP((drawn.x - drawn.x.min()) / (drawn.width or 1))
        beside = side_by_side(graph, drawn.points[:, 0])
        neighbours: list[list[int]] = [[] for _ in lengths]
        for a, b in np.unique(strand[np.concatenate([beside, graph.edges])], axis=0).tolist():
            neighbours[a].append(b)
            neighbours[b].append(a)
        colour, uses = [-1] * len(lengths), [0] * len(palette)
        for one in np.argsort(-lengths, kind="stable").tolist():
            near = {colour[other] for other in neighbours[one]}
            colour[one] = min(range(len(uses)), key=lambda c: (c in near, uses[c]))
            uses[colour[one]] += 1
        return palette[np.array(colour, int)[drawn.strands]]

    def examples(self, source: Sketch, target: Sketch, image: Ints) -> Ints:
        """The middle of each stretch that maps alike."""
        levels = source.points[:, 1]
        kept = np.flatnonzero(image[: len(levels)] != VANISHED)
        strands = np.column_stack([source.strands[kept], target.strands[image[kept]]])
        stretch = np.unique(strands, axis=0, return_inverse=True)[1].ravel()
        lengths = np.bincount(stretch)
        chosen: list[int] = []
        if len(lengths) > 4 * MOST_ARROWS:
            return np.array(chosen, int)  # a few arrows among so many would only be clutter
        for one in np.argsort(-lengths, kind="stable")[:MOST_ARROWS]:
            vertices = kept[stretch == one]
            off_centre = np.abs(levels[vertices] - levels[vertices].mean())
            taken = np.isin(levels[vertices], levels[chosen])
            chosen.append(vertices[np.lexsort((off_centre, taken))[0]])
        return np.array(chosen)


DRAWING = LevelDrawing
