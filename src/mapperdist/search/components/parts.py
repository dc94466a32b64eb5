"""Parts: the components of some graphs, packed as graphs of their own."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mapperdist.graphs.shape import side_by_side
from mapperdist.graphs.validation import component_labels
from mapperdist.graphs.views import AnyGraph
from mapperdist.search.core.engine import Engine
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.jit import Array
from mapperdist.support.jit.records import FLOAT, INT, record
from mapperdist.topology.bar_kinds import COMPONENT, KINDS, LOOP

# A component of a graph.
PART = record(
    vanish=FLOAT,  # the least n at which it may vanish
    number=INT,  # in its graph
    form=INT,  # its place in the pack
    twin=INT,  # counts to the first part of its graph that has the same form
)

_TALLEST = 2  # bars of each kind that go into a sketch


class Parts(NamedTuple):
    """Isolated vertices that may vanish are left out, since they help no other to stay."""

    kind: type[Engine]
    forms: list[AnyGraph]  # cells keep the order that they have in the whole graph
    pack: Any
    sketches: Floats  # for each form, numbers that an n-interleaving moves by at most n
    slack: Floats  # for each of those, how much further rounding may move it
    parts: Array  # graph by graph, the tallest first
    starts: Ints  # where each graph starts among them


def split(graphs: Sequence[AnyGraph], kind: type[Engine], *, partial: bool = True) -> Parts:
    """Take aligned graphs apart. Equal components of one graph share a form.

    Unless the distance is `partial`, none may vanish.
    """
    forms, owner, number, form = _forms(graphs, partial)
    packed = kind.pack(forms)
    barcodes, lenses = kind.barcodes(packed)
    by_lens = _sketches(kind, barcodes).reshape(-1, lenses, KINDS * _TALLEST)
    sketches = by_lens.reshape(-1, lenses * KINDS * _TALLEST)
    vanish = kind.gap(by_lens[..., 0], by_lens[..., 1], 2).max(axis=1)
    vanish[[graph.merge_tree or not partial for graph in forms]] = kind.infinite
    is_real = isinstance(kind.infinite, float)
    slack = 4 * np.spacing(sketches.max(axis=0, initial=0)) * is_real
    slack[:2] = 0  # a rounded difference of ends is no more than the least float above the true one

    order = np.lexsort((form, -vanish[form], owner))
    parts, starts = np.empty(len(order), PART), np.searchsorted(owner, np.arange(len(graphs) + 1))
    parts["number"], parts["form"], parts["vanish"] = (
        column[order] for column in (number, form, vanish[form])
    )
    parts["twin"] = np.unique(form[order], return_index=True)[1][form[order]] - starts[owner]
    return Parts(kind, forms, packed, sketches, slack, parts, starts)


def _forms(graphs: Sequence[AnyGraph], partial: bool) -> tuple[list[AnyGraph], Ints, Ints, Ints]:
    """The distinct forms, and each component's graph, number in it, and form."""
    if not any(graph.n_vertices for graph in graphs):
        none = np.empty(0, np.int64)
        return [], none, none, none
    heights, tables, offsets = side_by_side(graphs)
    component = component_labels(len(heights), tables[0])
    vertices, vertex_starts = _grouped(component, count := component.max() + 1)
    place = np.argsort(vertices) - vertex_starts[component]
    owner = np.searchsorted(offsets, vertices[vertex_starts[:-1]], "right") - 1
    columns = [_pieces(heights[vertices], vertex_starts)]
    for rows in tables:
        order, starts = _grouped(component[rows[:, 0]], count)
        columns.append(_pieces(place[rows[order]], starts))

    forms: list[AnyGraph] = []
    known: dict[tuple[object, ...], int] = {}
    form = np.full(len(owner), -1)
    for k, (graph, own, *cells) in enumerate(zip(owner.tolist(), *columns, strict=True)):
        if len(own) > 1 or graphs[graph].merge_tree or not partial:
            key = graph, own.tobytes(), *[rows.tobytes() for rows in cells]
            form[k] = known.setdefault(key, len(forms))
            if len(known) > len(forms):
                forms.append(graphs[graph]._with_cells(own, cells))
    number, kept = np.arange(len(owner)) - np.searchsorted(owner, owner), form >= 0
    return forms, owner[kept], number[kept], form[kept]


def _pieces(array: Array, starts: Ints) -> list[Array]:
    return [array[a:b] for a, b in pairwise(starts.tolist())]


def _grouped(group: Ints, count: int) -> tuple[Ints, Ints]:
    order = np.argsort(group, kind="stable")
    return order, np.searchsorted(group[order], np.arange(count + 1))


def _sketches(engine: type[Engine], forms: Any) -> Floats:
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
