"""The working memory of `leaf_search`, for one pair of merge trees."""

import numpy as np

from mapperdist.search.core.candidates import choose_trial
from mapperdist.search.core.state import FOUND, REFUTED
from mapperdist.search.merge_trees.leaf_focus import SEEKER, Focus, pair_focus
from mapperdist.search.merge_trees.leaf_search import (
    MOST_OUSTED,
    PROGRESS,
    Grove,
    pair_leaves,
    spread_mates,
)
from mapperdist.search.merge_trees.leaves import LEAF, SIZES, list_leaves
from mapperdist.support.arrays import NONE, Floats, Ints
from mapperdist.support.jit import Array, Record
from mapperdist.topology.real.pack import RealPack

_FIRST_PATIENCE = 30  # bids by one leaf
_FIRST_FOCUS = 12  # leaves
_GROWTH = 1.25  # of both, each time that they settle nothing
_SLACK = 0.01
_MOST_FOCUS, _MOST_OPTIONS = 200, 1 << 24
_FOCUS_WORK = 500  # for each leaf in the focus, times the patience


class LeafSearch:
    """`radius` is that of the last pairing found, which `maps` makes an interleaving of."""

    def __init__(self, graphs: RealPack, f: int, g: int, halt: Array) -> None:
        self.graphs, self.places, self.radius = graphs, (f, g), np.inf
        starts = graphs.starts["vertex"]
        room = int(starts[f + 1] - starts[f] + starts[g + 1] - starts[g])
        leaves, profiles = np.empty(room, LEAF), np.empty((room, len(SIZES)))
        placed, scratch = np.empty(room, np.int32), np.empty((3, room), np.int32)
        progress = np.zeros(1, PROGRESS)
        progress["middle"] = middle = list_leaves(graphs, f, leaves, 0, placed, profiles, scratch)
        leaves = leaves[: list_leaves(graphs, g, leaves, middle, placed, profiles, scratch)]
        tallest = np.argsort(leaves["birth"] - leaves["death"], kind="stable")
        paired, ousted = np.empty(room // 64 + 1, np.int32), np.empty((MOST_OUSTED, 2), np.int32)
        self._grove = Grove(progress, leaves, profiles, placed, tallest, paired, ousted, halt)

    def narrow(self, task: Record, effort: int) -> None:
        """Pair the leaves at the task's lower bound. Where that gets stuck, search the troubled
        leaves completely: that raises the bound, or else shows how to pair them."""
        progress, leaves = self._grove.progress[0], self._grove.leaves
        progress.work, scale, trouble = effort, 1.0, np.zeros(len(leaves))
        while task.lower < task.upper and progress.work > 0 and not self._grove.used[0].stop:
            progress.patience = _FIRST_PATIENCE * scale
            if self._pairs_at(task, task.lower):
                return
            trouble = trouble / 2 + np.maximum(leaves["tries"] - 1, 0)
            before, count = task.lower, min(int(_FIRST_FOCUS * scale), _MOST_FOCUS)
            self._search_focus(task, self._with_elders(trouble, count))
            if task.lower == before:  # a pairing a little higher is a bound, and a good start
                scale = min(scale * _GROWTH, 1e6)
                slack = min(_SLACK * scale * before, (task.upper - before) / 2)
                self._pairs_at(task, before + slack)

    def _pairs_at(self, task: Record, n: float) -> bool:
        self._grove.progress[0].n = n
        is_paired = n < task.upper and pair_leaves(self._grove)
        if is_paired:
            task.upper = self.radius = float(n)
            self._mates = self._grove.leaves["mate"].copy()
        return bool(is_paired)

    def _with_elders(self, trouble: Floats, count: int) -> Ints:
        focus, elders = np.argsort(-trouble, kind="stable")[:count], self._grove.leaves["elder"]
        focus = focus[trouble[focus] > 0]
        while len(wider := np.union1d(focus, np.maximum(elders[focus], 0))) > len(focus):
            if len(focus := wider) > 4 * count:
                break
        return focus

    def _search_focus(self, task: Record, chosen: Ints) -> None:
        """Raise the lower bound as far as these leaves force it, and let them bid first."""
        grove, progress, leaves = self._grove, self._grove.progress[0], self._grove.leaves
        seekers, saved = np.zeros(len(chosen), SEEKER), np.empty((len(chosen) + 1,) * 2, np.int32)
        seekers["leaf"] = chosen
        focus = Focus(
            seekers, np.empty(min(len(chosen) * len(leaves) + 1, _MOST_OPTIONS), np.int32), saved
        )
        start, ceiling = float(task.lower), float(task.upper)
        while task.lower < ceiling and progress.work > 0:
            progress.n = choose_trial(self.graphs, *self.places, start, task.lower, ceiling)
            rest = max(progress.work - _FOCUS_WORK * len(chosen) * progress.patience, 0)
            progress.work -= rest
            answer = pair_focus(grove, focus)
            progress.work += rest
            if answer == REFUTED:
                task.lower = np.nextafter(progress.n, np.inf)
                continue
            ceiling = float(progress.n)
            if answer == FOUND:
                tall = seekers[seekers["size"] > 0]
                leaves["mate"][tall["leaf"]] = focus.options[tall["first"]]
        is_later = ~np.isin(grove.order, chosen)
        self._grove = grove._replace(order=grove.order[np.argsort(is_later, kind="stable")])

    def maps(self) -> list[Ints]:
        graphs, vertex, maps = self.graphs, self._grove.leaves["vertex"], []
        numbers = np.where(
            self._mates == NONE, NONE, graphs.vertices["number"][vertex[self._mates]]
        )
        sides = np.split(np.arange(len(vertex)), self._grove.progress["middle"])
        for graph, leaves in zip(self.places, sides, strict=True):
            first, stop = graphs.starts["vertex"][graph : graph + 2]
            mates = np.full(stop - first, NONE)
            mates[vertex[leaves] - first] = numbers[leaves]
            maps.append(
                np.empty(graphs.cell_starts[graph + 1] - graphs.cell_starts[graph], np.int64)
            )
            spread_mates(graphs, graph, mates, maps[-1])
        return maps
