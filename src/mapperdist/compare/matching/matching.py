"""Matching: which feature of one graph is which of another."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from mapperdist.certificate.interleaving import Interleaving
from mapperdist.compare import pair
from mapperdist.compare.matching import leaf_pairings
from mapperdist.compare.matching.bar_table import OneLens
from mapperdist.compare.matching.leaf_pairings import LeafTree
from mapperdist.compare.matching.tabular import Columns, Tabular, axis_names, objects
from mapperdist.compare.matching.tips import periods_of, places_of, shortest, tips_of
from mapperdist.compare.result import Distance
from mapperdist.support.arrays import NONE, Floats, Ints
from mapperdist.support.errors import counted
from mapperdist.support.pickling import picklable

By = Literal["shape", "place"]


@picklable
@dataclass(frozen=True, eq=False)
class Matching(Tabular):
    """Which feature of one graph is which of another. `match` makes it.

    A feature is a tip, which is a minimum or a maximum, or a loop. Its height is that of its bar.
    A loop is named and placed by its highest vertex.

    Attributes
    ----------
    f, g : MapperGraph or ReebGraph
        The graphs, on one scale.
    by : {"shape", "place"}
        How they were matched.
    least : bool
        False if the search stopped short, so that a cheaper matching may exist.

    Examples
    --------
    >>> found = md.match(md.merge_tree([0, 5, 1, 9]), md.merge_tree([9, 2, 5, 0]))
    >>> found
    <Matching: by shape, 2 pairs, 0 and 0 alone, distortion 1>
    >>> found.table["shift"]
    array([0., 1.])
    >>> found.interleaving.verify()
    """

    f: OneLens
    g: OneLens
    by: By
    least: bool
    # A row for each row of the table; and but for the kinds, a column for each graph.
    _kinds: tuple[str, ...]
    _vertices: Ints
    _heights: Floats
    _time_limit: float | None = 60
    _distance: Distance | None = None

    @property
    def pairs(self) -> list[tuple[Hashable, Hashable]]:
        """The id in `f` and the id in `g` of each matched tip, tallest first."""
        return [(self.f.ids[a], self.g.ids[b]) for a, b in self._tips if NONE not in (a, b)]

    @property
    def alone(self) -> tuple[list[Hashable], list[Hashable]]:
        """The ids of the tips that have no mate, in `f` and in `g`."""
        tips = self._tips
        ours, theirs = ({row[k] for row in tips if NONE not in row} for k in range(2))
        return (
            [self.f.ids[a] for a, b in tips if b == NONE and a not in ours],
            [self.g.ids[b] for a, b in tips if a == NONE and b not in theirs],
        )

    @property
    def _tips(self) -> list[tuple[int, int]]:
        """Once each, though a lone vertex is both a minimum and a maximum."""
        rows = zip(self._kinds, self._vertices.tolist(), strict=True)
        return [*dict.fromkeys((a, b) for kind, (a, b) in rows if kind != "loop")]

    @cached_property
    def table(self) -> Columns:  # type: ignore[override]
        """A row for each pair of features, and then for each that is alone, as a dict of columns.

        The columns are `kind`; `id_f`, `value_f`, `height_f` and any coordinates `x_f`, `y_f`,
        `z_f`; the same for `g`; `shift`, the change in value; and `move`, the distance between the
        places. What is missing is None or NaN. A mapper graph's values are levels.
        """
        table: Columns = {"kind": objects(self._kinds)}
        for side, (name, graph) in enumerate([("f", self.f), ("g", self.g)]):
            vertices = self._vertices[:, side]
            ids = (None if v == NONE else graph.ids[v] for v in vertices.tolist())
            table[f"id_{name}"] = objects(ids)
            table[f"value_{name}"] = np.append(graph.heights, np.nan)[vertices]
            table[f"height_{name}"] = self._heights[:, side].copy()
            places = self._places(side)
            for axis, column in zip(axis_names(places.shape[1]), places.T, strict=True):
                table[f"{axis}_{name}"] = column
        table["shift"] = table["value_g"] - table["value_f"]
        if periods_of(self.f) == periods_of(self.g) != ():
            moves = shortest(self._places(1) - self._places(0), periods_of(self.f))
            table["move"] = np.hypot.reduce(np.abs(moves), axis=1)
        return table

    def _places(self, side: int) -> Floats:
        places = places_of((self.f, self.g)[side])
        return np.vstack([places, np.full(places.shape[1], np.nan)])[self._vertices[:, side]]

    @cached_property
    def distance(self) -> Distance:
        """The interleaving distance. It is found on first use, unless the matching needed it."""
        return self._distance or pair.distance(self.f, self.g, time_limit=self._time_limit)

    @cached_property
    def distortion(self) -> float | None:
        """For merge trees, the least n at which these pairs give an n-interleaving; else None.

        It is never below the distance, and for a tight matching equals it.
        """
        if not (self.f.merge_tree or self.g.merge_tree):
            return None
        n = leaf_pairings.distortion(*self._leaf_pairing())
        return math.ceil(n) if self.f._RADIUS is int and n < math.inf else n

    @cached_property
    def interleaving(self) -> Interleaving | None:
        """The interleaving at the distortion, if finite. Levels become real values in it."""
        if self.distortion is None or self.distortion == math.inf:
            return None
        return leaf_pairings.interleaving_from(*self._leaf_pairing(), self.distortion)

    def _leaf_pairing(self) -> tuple[LeafTree, LeafTree, Ints]:
        f, g = tips_of([self.f, self.g])
        leaves = np.append(leaf_pairings.inverse(g.vertex, self.g.n_vertices), NONE)
        mate = np.full(self.f.n_vertices + 1, NONE)
        mate[self._vertices[:, 0]] = leaves[self._vertices[:, 1]]
        return LeafTree(f), LeafTree(g), mate[f.vertex]

    def __repr__(self) -> str:
        return f"<Matching: {summary(self)}>"


def summary(matching: Matching) -> str:
    """Loops count here, beside the tips."""
    loops = matching._vertices[[kind == "loop" for kind in matching._kinds]] != NONE
    paired = int(loops.all(axis=1).sum())
    ours, theirs = loops.sum(axis=0) - paired + [*map(len, matching.alone)]
    parts = [
        f"by {matching.by}",
        counted(len(matching.pairs) + paired, "pair"),
        f"{ours:,} and {theirs:,} alone",
        "" if matching.least else "perhaps not the least",
        "" if matching.distortion is None else f"distortion {matching.distortion:g}",
    ]
    return ", ".join(filter(None, parts))
