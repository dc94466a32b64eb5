"""The figure of a pair: a column for each graph, with its data above it if there are any."""

from collections.abc import Sequence

import numpy as np

from mapperdist.graphs.views import AnyGraph
from mapperdist.plot import captions, style
from mapperdist.plot.scenes import Data, scenes_of, side_by_side
from mapperdist.plot.sketch import sketch


class PairPanels:
    """For each side its scene, its sketch, and its column of one or two axes: the graph's last."""

    def __init__(
        self, ax: style.Targets, graphs: Sequence[AnyGraph], data: Sequence[Data | None] | None
    ) -> None:
        self._given, self._graphs, self.scenes = ax, graphs, scenes_of(graphs, data)
        self.sketches = [
            sketch(graph, scene.across if scene else None)
            for graph, scene in zip(graphs, self.scenes, strict=True)
        ]
        width = np.clip(6 + max(one.width for one in self.sketches) / 4, 9, 14)
        if aspects := [scene.aspect for scene in self.scenes if scene]:
            ratios = [min(3.8, width / 2.2 / min(aspects)), 3.8]
            self._axes = style.many_axes(
                ax, (width, 1.4 + sum(ratios)), (2, 2), height_ratios=ratios
            )
        else:
            self._axes = style.many_axes(ax, (width, 5.2), (2,))
        self.columns = self._axes.reshape(-1, 2).T

    def finished(self, headline: str, names: Sequence[str] | None) -> style.Panels:
        """The axes, with their titles, and with the data on common limits."""
        for side, column in enumerate(self.columns):
            captions.name_panel(column[0], side, names)
        if any(self.scenes):
            side_by_side(self._axes[0], self.scenes)
        style.headline(self._given, self._axes, headline)
        captions.readings(self._given, self._axes.flat[0], self._graphs)
        return self._axes
