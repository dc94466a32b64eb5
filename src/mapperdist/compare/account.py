"""Why a distance is no less: the one account that results, the command and the pictures give."""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from mapperdist.certificate.lower import below
from mapperdist.certificate.pairing import Pairing
from mapperdist.compare.clock import Clock
from mapperdist.compare.feature import NOUNS, Array, Feature, extents, of_bar, on_one_side, place
from mapperdist.compare.reasons import AnyBar, LensBar
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.views import AnyGraph
from mapperdist.support.arrays import Ints
from mapperdist.support.deadline import OutOfTime

Graphs = tuple[AnyGraph, AnyGraph]
Culprits = tuple[int | None, int | None]  # the component at issue in each graph, if it is one
Account = tuple[Feature | None, Feature | None, str]  # a feature, its partner, and a sentence

ORDINALS = "first", "second"

_SECONDS = 5.0  # for any search that an account needs
_COMPARISONS = 20_000_000  # of bars, in the search for one bar's rivals


def of_spare(graphs: Graphs, bar: AnyBar, culprits: Culprits) -> Feature:
    """A component that makes the distance infinite."""
    return of_bar(*graphs, bar, _within(graphs, culprits))


def of_unmatched(graphs: Graphs, lower: float, bar: AnyBar, culprits: Culprits) -> Account:
    """The barcodes have no matching below `lower`. At `lower` they have, so some bar has either
    become short enough to go, or come within reach of a partner."""
    within = _within(graphs, culprits)
    if bar.kind == "components":
        return _of_moved_component(graphs, lower, bar, culprits)
    bars = [_bars(graph, among, bar) for graph, among in zip(graphs, within, strict=True)]
    side, lifetime = "fg".index(bar.graph), 4 if bar.kind == "loops" else 2
    ours, theirs = bars[side], bars[1 - side]
    start = int(np.argmin(_moves(ours, np.array(bar[2:4]))))
    needs = (ours[:, 1] - ours[:, 0]) / lifetime
    k, mate, rivals = _loosened(ours, theirs, start, needs, below(graphs[0], lower), lower)

    bar = _with_ends(bar, side, ours[k])
    subject = f"{_when(graphs[0], lower)}, the {ORDINALS[side]} graph's {_named(graphs[0], bar)}"
    taken = ", since others take all that are nearer" if rivals else ""
    if mate is None:
        return of_bar(*graphs, bar, within), None, f"{subject} is left without a partner{taken}"
    partner = _with_ends(bar, 1 - side, theirs[mate])
    sentence = (
        f"{subject} is too far from its partner, the {ORDINALS[1 - side]} graph's "
        f"{_named(graphs[0], partner)}: {_move(ours[k], theirs[mate])}"
        + "; others take all that are nearer"
        * rivals
    )
    return of_bar(*graphs, bar, within), of_bar(*graphs, partner, within), sentence


def of_leftover(
    graphs: Graphs,
    lower: float,
    bar: AnyBar,
    culprits: Culprits,
    pairing: Pairing | None,
    *,
    vanishing: bool,
) -> Account:
    """A component finds no partner. One that it overlaps, and that is its mate in the witness or
    has no other, is taken for its partner, which has moved too far."""
    side = "fg".index(bar.graph)
    own, ends = culprits[side], [_ends(graph) for graph in graphs]
    assert own is not None
    mates = [pair[1 - side] for pair in pairing.paired if pair[side] == own] if pairing else []
    if pairing and not mates:
        low, high = ends[side][own]
        spare = np.array(pairing[2 - side], np.int64)
        lows, highs = ends[1 - side][spare].transpose(1, 0, 2)
        mates = spare[((lows <= high) & (highs >= low)).all(axis=1)].tolist()
    too_tall = ", and is too tall to vanish" * vanishing
    if mates:
        moves = _moves(ends[1 - side][mates], ends[side][own])
        if moves.min() > below(graphs[0], lower):
            return _of_end(graphs, lower, side, own, mates[int(np.argmin(moves))])
    sentence = (
        f"{_when(graphs[0], lower)}, the {ORDINALS[side]} graph's {_named(graphs[0], bar)} "
        f"is left without a partner{too_tall}"
    )
    return of_spare(graphs, bar, culprits), None, sentence


def of_search(graphs: Graphs, lower: float, culprits: Culprits) -> Account:
    """The few points of a refutation; or all of both graphs, if a short search finds none."""
    from mapperdist.compare.proving.telling import few_points

    within, kind = _within(graphs, culprits), "box" if graphs[0].heights.ndim > 1 else "band"
    parts = [graph.subgraph(among) for graph, among in zip(graphs, within, strict=True)]
    between = "" if None in culprits else " of components {} and {}".format(*culprits)
    if found := few_points(parts[0], parts[1], lower, Clock(_SECONDS)):
        chosen, low, high, clause = found
        within = within[0][chosen[0]], within[1][chosen[1]]
    else:
        heights = np.concatenate([part.heights for part in parts])
        low, high = heights.min(axis=0), heights.max(axis=0)
        clause = ", as a complete search shows; no small set of points to blame was found in time"
    ends = [tuple(end.tolist()) if kind == "box" else end.item() for end in (low, high)]
    feature = Feature(kind, ends[0], ends[1], *map(place, graphs, within))  # type: ignore[arg-type]
    return feature, None, f"{_when(graphs[0], lower)}, there is no interleaving{between}{clause}"


def with_partners(
    graphs: Graphs, n: float, pairing: Pairing, feature: Feature, partner: Feature
) -> Pairing:
    """With the components of a feature and its partner paired, if both vanish and need not."""
    from mapperdist.compare.proving.refuting import is_interleaved

    i, j = (
        int(graph.components()[np.concatenate([ours.vertices, theirs.vertices])[0]])
        for graph, ours, theirs in zip(graphs, feature[3:], partner[3:], strict=True)
    )
    if i in pairing.vanished_f and j in pairing.vanished_g:
        f, g = (h.subgraph(among) for h, among in zip(graphs, _within(graphs, (i, j)), strict=True))
        with suppress(OutOfTime):
            if is_interleaved(f, g, n, Clock(_SECONDS)):
                return Pairing(
                    tuple(sorted([*pairing.paired, (i, j)])),
                    tuple(k for k in pairing.vanished_f if k != i),
                    tuple(k for k in pairing.vanished_g if k != j),
                )
    return pairing


def _loosened(
    ours: Array, theirs: Array, start: int, needs: Array, n: float, lower: float
) -> tuple[int, int | None, bool]:
    """Of the bar `start` and its rivals for partners at n, one that is better off at `lower`; the
    partner that it gains, if any; and whether others take those that are nearer.

    `needs` is the radius at which each of our bars may go without a partner.
    """
    crowd, is_rival, is_taken = [start], np.zeros(len(ours), bool), np.zeros(len(theirs), bool)
    is_rival[start], edge = True, _edge(n, lower)
    most = 1 + _COMPARISONS // (len(ours) + len(theirs))
    for k in islice(crowd, most):
        near = np.flatnonzero((_moves(theirs, ours[k]) < edge) & ~is_taken)
        is_taken[near] = True
        for mate in near if np.count_nonzero(is_taken) <= most else ():
            rivals = (_moves(ours, theirs[mate]) < edge) & (needs > n) & ~is_rival
            crowd += np.flatnonzero(rivals).tolist()
            is_rival |= rivals
    for is_allowed in ~is_taken, is_taken:
        for k in crowd[:most]:
            moves = _moves(theirs, ours[k])
            has_rivals = bool((moves < edge).any())
            if len(gained := np.flatnonzero((moves >= edge) & (moves <= lower) & is_allowed)):
                return k, int(gained[0]), has_rivals
            if needs[k] <= lower:
                return k, None, has_rivals
    return start, None, len(crowd) > 1


def _edge(n: float, lower: float) -> float:
    """The least move that counts as too far at n. A difference of floats may round down to n."""
    return lower if isinstance(n, int) else n or lower


def _of_moved_component(graphs: Graphs, lower: float, bar: AnyBar, culprits: Culprits) -> Account:
    side, lens = "fg".index(bar.graph), bar.lens if isinstance(bar, LensBar) else 0
    ends = [_ends(graph)[:, :, lens] for graph in graphs]
    numbers = [
        np.arange(len(own)) if k is None else np.array([k])
        for own, k in zip(ends, culprits, strict=True)
    ]
    ours, theirs = (ends[k][numbers[k]] for k in (side, 1 - side))
    start = int(np.argmin(_moves(ours, np.nan_to_num(bar[2:4], posinf=0, neginf=0))))
    needs = np.full(len(ours), math.inf)
    k, mate, _ = _loosened(ours, theirs, start, needs, below(graphs[0], lower), lower)
    if mate is None:
        return of_leftover(graphs, lower, bar, _only(side, numbers[side][k]), None, vanishing=False)
    return _of_end(graphs, lower, side, int(numbers[side][k]), int(numbers[1 - side][mate]))


def _only(side: int, component: int) -> Culprits:
    return (None, int(component)) if side else (int(component), None)


def _of_end(graphs: Graphs, lower: float, side: int, own: int, mate: int) -> Account:
    """Of two components, the part of one that reaches beyond the other, and the other's end."""
    pair = (mate, own) if side else (own, mate)
    ends = np.array([_ends(graph)[k] for graph, k in zip(graphs, pair, strict=True)])
    gaps = np.abs(ends[0] - ends[1])
    is_top, lens = map(int, np.unravel_index(np.argmax(gaps), gaps.shape))
    reach = ends[:, is_top, lens] * (1 if is_top else -1)
    side = int(np.argmax(reach))
    features = []
    for k, among in enumerate(_within(graphs, pair)):
        heights = graphs[k].heights.reshape(graphs[k].n_vertices, -1)[among, lens]
        signed = heights if is_top else -heights
        chosen = signed > reach.min() if k == side else signed == reach.min()
        span = [heights[chosen].min().item(), heights[chosen].max().item()]
        is_cut = k == side and (graphs[k].merge_tree or not chosen.all())
        if is_cut and graphs[k]._RADIUS is float:  # an edge overhangs before a vertex does
            span[1 - is_top] = math.nextafter(ends[1 - k, is_top, lens], span[is_top])
        features.append(on_one_side(graphs, k, "component", (span[0], span[1]), among[chosen]))
    far, near = (_height(graphs[0], ends[k, is_top, lens]) for k in (side, 1 - side))
    of_lens = f" of lens {lens}" * isinstance(graphs[0], MapperComplex)
    subject, other = (
        (f"the {ORDINALS[side]} graph", f"the {ORDINALS[1 - side]}")
        if graphs[0].n_components == graphs[1].n_components == 1
        else (f"a component of the {ORDINALS[side]} graph", "its partner")
    )
    sentence = (
        f"{_when(graphs[0], lower)}, an end has moved too far: {subject} reaches "
        f"{'up' if is_top else 'down'} to {far}{of_lens}, and {other} only to {near}"
    )
    return features[side], features[1 - side], sentence


def _within(graphs: Graphs, culprits: Culprits) -> tuple[Ints, Ints]:
    ours, theirs = (
        np.arange(graph.n_vertices) if k is None else np.flatnonzero(graph.components() == k)
        for graph, k in zip(graphs, culprits, strict=True)
    )
    return ours, theirs


def _ends(graph: AnyGraph) -> Array:
    """[component, low or high, lens]. The roots of real merge trees, which are no ends, are 0."""
    lenses = getattr(graph, "n_lenses", 1)
    ends = np.stack(extents(graph), axis=1).reshape(-1, 2, lenses)
    if graph.merge_tree and graph._RADIUS is float:
        ends[:, 0 if getattr(graph, "superlevel", False) else 1] = 0
    return ends


def _bars(graph: AnyGraph, among: Ints, like: AnyBar) -> Array:
    part = graph if len(among) == graph.n_vertices else graph.subgraph(among)
    if isinstance(part, MapperComplex):
        part = part.axis(like.lens if isinstance(like, LensBar) else 0)
    return getattr(part.barcode(), like.kind)


def _with_ends(bar: AnyBar, side: int, ends: Array) -> AnyBar:
    return bar._replace(graph="g" if side else "f", low=ends[0].item(), high=ends[1].item())


def _moves(rows: Array, one: Array) -> Array:
    """How far the furthest end of each row is from that of one."""
    return np.abs(rows - one).max(axis=tuple(range(1, rows.ndim)), initial=0)


def _move(ours: Sequence[float] | Array, theirs: Sequence[float] | Array) -> str:
    low, high = (abs(a - b) for a, b in zip(ours, theirs, strict=True))
    which = "both ends have" if low == high else f"the {'bottom' if low > high else 'top'} has"
    return f"{which} moved by {max(low, high):g}"


def _when(graph: AnyGraph, lower: float) -> str:
    return f"at n = {lower - 1}" if graph._RADIUS is int else f"below {lower:g}"


def _height(graph: AnyGraph, height: float) -> str:
    return f"level {height}" if graph._RADIUS is int else f"{height:g}"


def _named(graph: AnyGraph, bar: AnyBar) -> str:
    high = bar.high if graph._RADIUS is int else f"{bar.high:g}"
    of_lens = f" of lens {bar.lens}" if isinstance(bar, LensBar) else ""
    return f"{NOUNS[bar.kind]} from {_height(graph, bar.low)} to {high}{of_lens}"
