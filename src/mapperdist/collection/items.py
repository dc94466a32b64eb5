"""Items: what is to be compared, checked and put on one scale. A lone graph has one view."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from mapperdist.builders.adapters import as_graph
from mapperdist.builders.sources import GraphLike
from mapperdist.compare.result import way_out
from mapperdist.graphs.alignment import align, of_one_kind
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.validation import component_labels
from mapperdist.graphs.views import Item, Views
from mapperdist.search.kinds import engine_for_many
from mapperdist.support.arrays import Ints
from mapperdist.support.errors import InputError, blaming

ItemLike: TypeAlias = GraphLike | Views
Collection: TypeAlias = Mapping[str, ItemLike] | Mapping[Hashable, ItemLike] | Iterable[ItemLike]


class Items(NamedTuple):
    """Items with the same lenses and poses."""

    labels: list[str]  # for messages
    graphs: list[Any]  # item by item, and view by view
    n_views: int
    combine: str
    lens_pairs: Ints  # each view of a first item with a view of a second, if some pose pairs them
    poses: Ints  # the lens pairs of each pose

    def why_infinite(self, a: int, b: int) -> str:
        """A warning that takes two items at infinite distance as its example."""
        a, b = sorted([a, b]) if self.is_symmetric() else (a, b)
        pairs = (
            (self.graphs[a * self.n_views + i], self.graphs[b * self.n_views + j])
            for i, j in self.lens_pairs.tolist()
        )
        ours, theirs = next((f, g) for f, g in pairs if f.n_components != g.n_components)
        cause = (
            "some distances are infinite, because the numbers of components differ: "
            f"{self.labels[a]} has {ours.n_components} and {self.labels[b]} has "
            f"{theirs.n_components}"
        )
        if not (ours.n_vertices and theirs.n_vertices):
            return f"{cause}; leave out or rebuild the empty graph"
        partial = way_out(ours, theirs, engine_for_many(ours))
        if isinstance(ours, ReebGraph):
            return (
                f"{cause}; {partial}; or join the pieces of each merge tree or neuron "
                '(components="join" in Python, --components join on the command), or keep the '
                'largest (components="largest" in Python, --components largest on the command)'
            )
        return (
            f"{cause}; {partial}; or keep the largest of each "
            '(Mapper(components="largest") in Python, --components largest on the command)'
        )

    def is_symmetric(self) -> bool:
        """Whether one pose is to stay in place, and each pose read backwards is again a pose."""
        lenses = range(self.poses.shape[1])
        sources = [(v, None) if v in lenses else self._original(v) for v in range(self.n_views)]
        poses = {
            frozenset((ours, *sources[theirs]) for ours, theirs in pose)
            for pose in self.lens_pairs[self.poses].tolist()
        }
        backwards = {frozenset((b, a, axis) for a, b, axis in pose) for pose in poses}
        return poses == backwards and frozenset((v, v, None) for v in lenses) in poses

    def _original(self, view: int) -> tuple[int, int | None]:
        """The lens that a view is upside down in every item, and twice the level it turns about."""
        copies = self.graphs[view :: self.n_views]
        if not all(isinstance(copy, MapperGraph) for copy in copies):  # turning would round values
            return view, None
        for lens in range(self.poses.shape[1]):
            axes: set[int] = set()
            for graph, copy in zip(self.graphs[lens :: self.n_views], copies, strict=True):
                if graph.n_vertices != copy.n_vertices or not np.array_equal(
                    graph.edges, copy.edges
                ):
                    break
                axes.update((graph.levels + copy.levels).tolist())
            else:
                if len(axes) == 1:
                    return lens, axes.pop()
        return view, None


def named(collection: Any, argument: str) -> dict[Hashable, Any]:
    """The items of a mapping by name, or of a sequence by number."""
    is_one_graph = isinstance(collection, str | bytes | os.PathLike) or hasattr(collection, "edges")
    if is_one_graph or not np.iterable(collection):
        raise InputError(
            f"{argument} must be a list of graphs, or a dict from names to graphs; "
            f"got {collection!r:.60}"
        )
    return dict(collection if isinstance(collection, Mapping) else enumerate(collection))


def labelled(collection: Mapping[Hashable, Any], argument: str) -> list[tuple[str, Any]]:
    return [
        (repr(name) if isinstance(name, str) else f"{argument}[{name}]", item)
        for name, item in collection.items()
    ]


def both_sides(
    graphs: Collection, others: Collection | None
) -> tuple[list[tuple[str, ItemLike]], int | None]:
    """The labelled items of a matrix, and how many are rows; None if all are rows and columns."""
    rows = labelled(named(graphs, "graphs"), "graphs")
    if others is None:
        return rows, None
    return rows + labelled(named(others, "others"), "others"), len(rows)


def prepare(given: Sequence[tuple[str, Any]]) -> Items:
    """Convert and align some items, each given with its label."""
    labels = [label for label, _ in given]
    items = [as_item(label, item) for label, item in given]
    plans = [_plan(item) for item in items]
    n_views, combine, poses = model = plans[0] if plans else _plan(None)
    for label, plan in zip(labels, plans, strict=True):
        if plan != model:
            raise InputError(
                f"cannot compare {labels[0]} with {label}: they differ in their lenses, their "
                "poses or how these combine; build both with the same settings"
            )

    pairs = np.array([list(enumerate(pose)) for pose in sorted(poses)])
    lens_pairs, numbers = np.unique(pairs.reshape(-1, 2), axis=0, return_inverse=True)
    graphs = [g for item in items for g in (item.graphs if isinstance(item, Views) else [item])]
    if not all(isinstance(graph, MapperGraph) for graph in graphs):
        views = [f" (view {view})" for view in range(n_views)] if n_views > 1 else [""]
        graphs = of_one_kind(graphs, [label + view for label in labels for view in views])
    # Only lenses that some pose compares need to share a scale.
    family = component_labels(n_views, lens_pairs)
    for number in np.unique(family):
        members = np.flatnonzero(np.tile(family == number, len(items))).tolist()
        aligned = align([graphs[k] for k in members], [labels[k // n_views] for k in members])
        for k, graph in zip(members, aligned, strict=True):
            graphs[k] = graph
    return Items(labels, graphs, n_views, combine, lens_pairs, numbers.reshape(len(poses), -1))


def as_item(label: str, item: Any) -> Item:
    if isinstance(item, Item):
        return item
    with blaming(label):
        return as_graph(item)


def _plan(item: Item | None) -> tuple[int, str, frozenset[tuple[int, ...]]]:
    if isinstance(item, Views) and len(item.graphs) > 1:
        return len(item.graphs), item.combine, frozenset(item.poses)
    return 1, "sum", frozenset([(0,)])
