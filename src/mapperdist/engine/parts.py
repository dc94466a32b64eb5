"""Parts: the components of some graphs, packed as graphs of their own."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from mapperdist.base import Shape
from mapperdist.engine.state import INFINITE
from mapperdist.graph import MapperGraph
from mapperdist.jit import Array, record
from mapperdist.normalise import Ints, component_labels
from mapperdist.topology.pack import Pack, pack
from mapperdist.topology.persistence import COMPONENT, KINDS, LOOP

Kind = TypeVar("Kind", bound=Shape)

# A component: its `number` in its graph, and its `form` in the pack. It may vanish from n =
# `vanish`. `twin` counts to the first part of its graph that has the same form.
PART = record("number form vanish twin", np.int64)

_TALLEST = 2  # bars of each kind that go into a sketch


class Parts(NamedTuple):
    """Isolated vertices are left out, since they always vanish and help no other to stay."""

    forms: list[MapperGraph]  # cells keep the order that they have in the whole graph
    pack: Pack
    sketches: Ints  # for each form, numbers that an n-interleaving moves by at most n
    parts: Array  # graph by graph, the tallest first
    starts: Ints  # where each graph starts among them


def split(graphs: Sequence[MapperGraph]) -> Parts:
    """Take aligned graphs apart. Equal components of one graph share a form."""
    forms, owner, number, form = _forms(graphs)
    packed = pack(forms)
    sketches = _sketches(packed)
    vanish = (sketches[:, 1] - sketches[:, 0] + 1) // 2
    vanish[[graph.merge_tree for graph in forms]] = INFINITE

    order = np.lexsort((form, -vanish[form], owner))
    parts, starts = np.empty(len(order), PART), np.searchsorted(owner, np.arange(len(graphs) + 1))
    parts["number"], parts["form"], parts["vanish"] = (
        column[order] for column in (number, form, vanish[form])
    )
    parts["twin"] = np.unique(form[order], return_index=True)[1][form[order]] - starts[owner]
    return Parts(forms, packed, sketches, parts, starts)


def unlabelled(graph: Kind, heights: Array, cells: Ints) -> Kind:
    """A graph of the same kind and units, on cells that need no check."""
    bare = object.__new__(type(graph))
    bare.__setstate__((heights, cells, range(len(heights)), None, *graph.__getstate__()[4:]))
    return bare


def _forms(graphs: Sequence[MapperGraph]) -> tuple[list[MapperGraph], Ints, Ints, Ints]:
    """The distinct forms, and each component's graph, number in it, and form."""
    offsets = np.cumsum([0, *(graph.n_vertices for graph in graphs)])
    if not offsets[-1]:
        return [], offsets[:0], offsets[:0], offsets[:0]
    levels = np.concatenate([graph.levels for graph in graphs])
    edges = np.concatenate([graph.edges + at for graph, at in zip(graphs, offsets, strict=False)])
    component = component_labels(len(levels), edges)
    vertices, vertex_starts = _grouped(component, component.max() + 1)
    links, edge_starts = _grouped(component[edges[:, 0]], component.max() + 1)
    place = np.argsort(vertices) - vertex_starts[component]
    levels, edges = levels[vertices], place[edges[links]]
    owner = np.searchsorted(offsets, vertices[vertex_starts[:-1]], "right") - 1

    forms: list[MapperGraph] = []
    known: dict[tuple[int, bytes, bytes], int] = {}
    form = np.full(len(owner), -1)
    spans = pairwise(vertex_starts.tolist()), pairwise(edge_starts.tolist())
    for k, (graph, (a, b), (c, d)) in enumerate(zip(owner.tolist(), *spans, strict=True)):
        if c < d or graphs[graph].merge_tree:
            key = graph, levels[a:b].tobytes(), edges[c:d].tobytes()
            form[k] = known.setdefault(key, len(forms))
            if len(known) > len(forms):
                forms.append(unlabelled(graphs[graph], levels[a:b], edges[c:d]))
    number, kept = np.arange(len(owner)) - np.searchsorted(owner, owner), form >= 0
    return forms, owner[kept], number[kept], form[kept]


def _grouped(group: Ints, count: int) -> tuple[Ints, Ints]:
    order = np.argsort(group, kind="stable")
    return order, np.searchsorted(group[order], np.arange(count + 1))


def _sketches(forms: Pack) -> Ints:
    """Each form's two ends, and the n at which its tallest bars of each other kind can vanish."""
    kind, low, high = (forms.bars[field].astype(np.int64) for field in ("kind", "low", "high"))
    group = np.repeat(np.arange(len(forms.bar_starts) - 1), np.diff(forms.bar_starts))
    vanish = -((low - high) // np.where(kind == LOOP, 4, 2))
    vanish = vanish[np.lexsort((-vanish, group))]
    rank = np.arange(len(group)) - forms.bar_starts[group]
    sketches, tall = np.zeros((len(forms.bar_starts) - 1, _TALLEST), np.int64), rank < _TALLEST
    sketches[group[tall], rank[tall]] = vanish[tall]
    sketches[COMPONENT::KINDS] = np.column_stack([low, high])[kind == COMPONENT]
    return sketches.reshape(-1, KINDS * _TALLEST)
