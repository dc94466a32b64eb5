"""Network: nodes, attributes and edges, as any tool or file format holds them."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, combinations, product
from typing import Any, Self

import numpy as np

from mapperdist.builders.readings import Reading
from mapperdist.graphs.validation import check_cell_count
from mapperdist.support.arrays import Ints
from mapperdist.support.errors import InputError, counted
from mapperdist.support.notes import note

Attributes = Mapping[str, Any]

_MEMBER_KEYS = ("members", "membership", "ids", "node_elements", "indices", "vertices")


@dataclass(frozen=True)
class Network:
    """A graph whose levels are yet to be found.

    Attributes:
        names: Each node's id.
        nodes: Each node's attributes.
        edges: Pairs of node numbers.
        units: What the source knows of MapperGraph's step, origin and the like.
        intervals: The number of intervals in the cover, for all lenses or for each, if it is said.
        overlap: Likewise the fraction by which they overlap.
        boxes: If a node's `level` numbers its box in the whole cover, their count, or -1.
        lenses: The number of dimensions that the source last projected to, if it says.
        cover: The tool's own cover, if it is at hand.
        is_contracted: Whether the tool has merged nodes of different boxes.
        stated: What its format stated, for the label of its graph.
    """

    names: list[Hashable]
    nodes: list[Attributes]
    edges: list[tuple[int, int]]
    units: Attributes = field(default_factory=dict)
    intervals: tuple[int, ...] = ()
    overlap: tuple[float, ...] = ()
    boxes: int = 0
    lenses: int | None = None
    cover: Any = None
    is_contracted: bool = False
    stated: Reading | None = None

    @classmethod
    def of(
        cls,
        nodes: Iterable[tuple[Hashable, Attributes]],
        edges: Iterable[tuple[Hashable, Hashable]],
        *,
        directed: bool | Sequence[bool] = False,
        **facts: Any,
    ) -> Self:
        """The network of some named nodes, and edges between those names.

        `directed` holds for all the edges, or has an entry for each.
        """
        number: dict[Hashable, int] = {}
        attributes = []
        for name, values in nodes:
            if name in number:
                raise InputError(f"two nodes have the id {name!r:.40}")
            number[name] = len(number)
            attributes.append(values)
        try:
            pairs = [(number[u], number[v]) for u, v in edges]
        except KeyError as missing:
            raise InputError(
                f"an edge leads to the node {missing.args[0]!r:.40}, which is missing"
            ) from None
        are_arcs = directed if isinstance(directed, Sequence) else [directed] * len(pairs)
        return cls(list(number), attributes, _undirected(pairs, are_arcs), **facts)

    def with_copies(self, names: Sequence[Sequence[Hashable]]) -> Self:
        """The network with a copy of each node for each of its names, joined to the others."""
        starts = list(accumulate(map(len, names), initial=0))
        copies = list(map(range, starts, starts[1:]))
        check_cell_count(sum(len(copies[u]) * len(copies[v]) for u, v in self.edges))
        edges = [edge for u, v in self.edges for edge in product(copies[u], copies[v])]
        return replace(
            self,
            names=[name for some in names for name in some],
            nodes=[node for node, some in zip(self.nodes, names, strict=True) for _ in some],
            edges=edges + [edge for twins in copies for edge in combinations(twins, 2)],
        )

    def has(self, key: str) -> bool:
        return any(node.get(key) is not None for node in self.nodes)

    def column(self, key: str) -> list[Any]:
        """An attribute that every node must have."""
        for name, node in zip(self.names, self.nodes, strict=True):
            if node.get(key) is None:
                raise InputError(f"the node {name!r:.40} has no {key!r}")
        return [node[key] for node in self.nodes]

    def members(self) -> list[Ints] | None:
        """The numbers of each node's data points, under any of the names that tools give them."""
        for key in _MEMBER_KEYS:
            lists: list[Any] = [node.get(key) for node in self.nodes]
            if lists and all(map(_is_point_numbers, lists)):
                return [np.asarray(points, dtype=np.int64) for points in lists]
        return None

    def with_tooltips_as_members(self) -> Self:
        """KeplerMapper's page shows each node's members, unless it was given other tooltips."""
        tips = [node.get("tooltip") for node in self.nodes]
        lists: list[Any] = [isinstance(t, Mapping) and t.get("custom_tooltips") for t in tips]
        if not all(_is_point_numbers(some) and len({*some}) == len(some) > 0 for some in lists):
            return self
        pairs = zip(self.nodes, lists, strict=True)
        return replace(self, nodes=[{"members": some, **node} for node, some in pairs])


def _is_point_numbers(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 1 and value.dtype.kind in "iu" and value.min(initial=0) >= 0
    return isinstance(value, list | tuple) and all(
        isinstance(point, int | np.integer) and 0 <= point < 2**63 for point in value
    )


def _undirected(pairs: list[tuple[int, int]], are_arcs: Sequence[bool]) -> list[tuple[int, int]]:
    """An arc and its reverse are one edge written twice, not a loop."""
    unanswered: Counter[tuple[int, int]] = Counter()
    edges = []
    for (u, v), is_arc in zip(pairs, are_arcs, strict=True):
        if is_arc and unanswered[v, u]:
            unanswered[v, u] -= 1
        else:
            unanswered[u, v] += is_arc
            edges.append((u, v))
    if twice := len(pairs) - len(edges):
        note(
            "two-way arcs",
            f"{counted(twice, 'edge')} of the directed graph ran both ways, and counted once",
        )
    return edges
