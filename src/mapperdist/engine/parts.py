"""Parts: the components of some graphs, packed as graphs of their own."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np

from mapperdist.base import Shape
from mapperdist.engine.base import BaseEngine
from mapperdist.jit import Array
from mapperdist.jit.records import mixed_record
from mapperdist.normalise import Floats, Ints, component_labels
from mapperdist.topology.persistence import COMPONENT, KINDS, LOOP
from mapperdist.views import AnyGraph

Kind = TypeVar("Kind", bound=Shape)

# A component: its `number` in its graph, and its `form` in the pack. It may vanish from n =
# `vanish`. `twin` counts to the first part of its graph that has the same form.
PART = mixed_record("vanish", "number form twin")

_TALLEST = 2  # bars of each kind that go into a sketch


class Parts(NamedTuple):
    """Isolated vertices are left out, since they always vanish and help no other to stay."""

    kind: type[BaseEngine]
    forms: list[AnyGraph]  # cells keep the order that they have in the whole graph
    pack: Any
    sketches: Floats  # for each form, numbers that an n-interleaving moves by at most n
    slack: Floats  # for each of those, how much further rounding may move it
    parts: Array  # graph by graph, the tallest first
    starts: Ints  # where each graph starts among them


def split(graphs: Sequence[AnyGraph], kind: type[BaseEngine]) -> Parts:
    """Take aligned graphs apart. Equal components of one graph share a form."""
    forms, owner, number, form = _forms(graphs)
    packed = kind.pack(forms)
    sketches = _sketches(kind, packed)
    vanish = kind.gap(sketches[:, 0], sketches[:, 1], 2)
    vanish[[graph.merge_tree for graph in forms]] = kind.infinite
    slack = 4 * np.spacing(sketches.max(axis=0, initial=0)) * (packed.bars["low"].dtype.kind == "f")
    slack[:2] = 0  # a rounded difference of ends is no more than the least float above the true one

    order = np.lexsort((form, -vanish[form], owner))
    parts, starts = np.empty(len(order), PART), np.searchsorted(owner, np.arange(len(graphs) + 1))
    parts["number"], parts["form"], parts["vanish"] = (
        column[order] for column in (number, form, vanish[form])
    )
    parts["twin"] = np.unique(form[order], return_index=True)[1][form[order]] - starts[owner]
    return Parts(kind, forms, packed, sketches, slack, parts, starts)


def unlabelled(graph: Kind, heights: Array, cells: Ints) -> Kind:
    """A graph of the same kind and units, on cells that need no check."""
    bare = object.__new__(type(graph))
    bare.__setstate__((heights, cells, range(len(heights)), None, *graph.__getstate__()[4:]))
    return bare


def _forms(graphs: Sequence[AnyGraph]) -> tuple[list[AnyGraph], Ints, Ints, Ints]:
    """The distinct forms, and each component's graph, number in it, and form."""
    offsets = np.cumsum([0, *(graph.n_vertices for graph in graphs)])
    if not offsets[-1]:
        return [], offsets[:0], offsets[:0], offsets[:0]
    heights = np.concatenate([graph.heights for graph in graphs])
    edges = np.concatenate([graph.edges + at for graph, at in zip(graphs, offsets, strict=False)])
    component = component_labels(len(heights), edges)
    vertices, vertex_starts = _grouped(component, component.max() + 1)
    links, edge_starts = _grouped(component[edges[:, 0]], component.max() + 1)
    place = np.argsort(vertices) - vertex_starts[component]
    heights, edges = heights[vertices], place[edges[links]]
    owner = np.searchsorted(offsets, vertices[vertex_starts[:-1]], "right") - 1

    forms: list[AnyGraph] = []
    known: dict[tuple[int, bytes, bytes], int] = {}
    form = np.full(len(owner), -1)
    spans = pairwise(vertex_starts.tolist()), pairwise(edge_starts.tolist())
    for k, (graph, (a, b), (c, d)) in enumerate(zip(owner.tolist(), *spans, strict=True)):
        if c < d or graphs[graph].merge_tree:
            key = graph, heights[a:b].tobytes(), edges[c:d].tobytes()
            form[k] = known.setdefault(key, len(forms))
            if len(known) > len(forms):
                forms.append(unlabelled(graphs[graph], heights[a:b], edges[c:d]))
    number, kept = np.arange(len(owner)) - np.searchsorted(owner, owner), form >= 0
    return forms, owner[kept], number[kept], form[kept]


def _grouped(group: Ints, count: int) -> tuple[Ints, Ints]:
    order = np.argsort(group, kind="stable")
    return order, np.searchsorted(group[order], np.arange(count + 1))


def _sketches(engine: type[BaseEngine], forms: Any) -> Floats:
    """Each form's two ends, and the n at which its tallest bars of each other kind can vanish."""
    kind, low, high = (
        forms.bars["kind"],
        *(forms.bars[end].astype(float) for end in ("low", "high")),
    )
    group = np.repeat(np.arange(len(forms.bar_starts) - 1), np.diff(forms.bar_starts))
    vanish = np.where(kind == LOOP, engine.gap(low, high, 4), engine.gap(low, high, 2))
    vanish = vanish[np.lexsort((-vanish, group))]
    rank = np.arange(len(group)) - forms.bar_starts[group]
    sketches, tall = np.zeros((len(forms.bar_starts) - 1, _TALLEST)), rank < _TALLEST
    sketches[group[tall], rank[tall]] = vanish[tall]
    sketches[COMPONENT::KINDS] = np.column_stack([low, high])[kind == COMPONENT]
    return sketches.reshape(-1, KINDS * _TALLEST)
