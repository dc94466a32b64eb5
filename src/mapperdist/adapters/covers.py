"""Recover the interval that each node of another tool's graph came from, given the lens."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mapperdist.cover import Axis, span_of
from mapperdist.errors import InputError, counted
from mapperdist.normalise import MAX_SPAN, Floats, Ints
from mapperdist.notes import note
from mapperdist.sources.network import Network
from mapperdist.sources.tools import not_one_dimensional

PASS_COVER = "cover=(intervals, overlap) in Python, --intervals and --overlap on the command"
_MISFIT = (
    "the nodes do not fit the cover's intervals under this lens; give the lens and the cover that "
    "the graph was built with (in Python, cover= takes the tool's fitted cover, with its limits)"
)
_MOST_INTERVALS_TRIED = 500
_SLACK = 1e-6  # of the lens's range, for values that were rounded on saving


class Nodes(NamedTuple):
    """The nodes of a nerve, seen through the lens."""

    lens: Floats
    members: Sequence[Ints]
    low: Floats
    high: Floats

    @property
    def slack(self) -> float:
        return _SLACK * float(np.ptp(self.lens))


def through_lens(members: Sequence[Ints], lens: Any) -> Nodes:
    try:
        values = np.asarray(lens, dtype=float)
    except (TypeError, ValueError):
        raise InputError("lens must hold one number for each data point") from None
    if values.ndim == 2 and values.shape[1] > 1:
        raise not_one_dimensional(f"the values given have {values.shape[1]} columns")
    if values.ndim not in (1, 2) or not np.isfinite(values).all():
        raise InputError("lens must hold one finite number for each data point")
    values = values.ravel()
    if not all(map(len, members)):
        raise InputError("a node has no members, so the lens cannot place it")
    if (last := max(points.max() for points in members)) >= len(values):
        raise InputError(
            f"the graph has a point number {last}, but the lens has only {len(values)} values"
        )
    low, high = np.array([(values[m].min(), values[m].max()) for m in members]).T
    return Nodes(values, members, low, high)


def axis_of(network: Network, nodes: Nodes, is_giotto: bool = False) -> Axis:
    """The intervals that a tool used: as fitted, by its formula, or as the nodes show them."""
    cover = network.cover
    if getattr(cover, "centers_", None) is not None:
        if len(cover.radius_) > 1:
            raise not_one_dimensional(f"the cover has {len(cover.radius_)}")
        centres = np.ravel(cover.centers_)
        return Axis(centres - cover.radius_, centres + cover.radius_)
    if hasattr(cover, "left_limits_"):
        return Axis(cover.left_limits_, cover.right_limits_)
    if (network.intervals or 0) > MAX_SPAN:
        raise InputError(f"the cover has more intervals than the limit of {MAX_SPAN:,}")
    if network.intervals and network.overlap is not None:
        formula = Axis.inset if is_giotto else Axis.centred
        return formula(span_of(nodes.lens), network.intervals, network.overlap)
    if is_giotto:
        raise InputError(f"the lens places the nodes only with the cover ({PASS_COVER})")
    return _inferred(nodes, network.intervals)


def _inferred(nodes: Nodes, intervals: int | None) -> Axis:
    """The centred cover, of least overlap, in which each node and each shared point fits."""
    shared = np.bincount(np.concatenate(nodes.members), minlength=len(nodes.lens)) > 1
    start, span = nodes.lens.min(), np.ptp(nodes.lens) or 1.0
    low, high, seams = ((x - start) / span for x in (nodes.low, nodes.high, nodes.lens[shared]))

    def overhang(n: int) -> float:
        """How far, in steps, n intervals must reach past their own parts of the range."""
        if n == 1:
            return np.inf if len(seams) or not intervals else 0.0
        part = np.clip(np.floor(n * (low + high) / 2), 0, n - 1)
        to_seam = np.abs(n * seams - np.clip(np.round(n * seams), 1, n - 1))
        return float(np.concatenate([part - n * low, n * high - part - 1, to_seam, [0]]).max())

    counts = [intervals] if intervals else range(1, _MOST_INTERVALS_TRIED + 1)
    fits = sorted((overhang(n), n) for n in counts)
    reach, best = fits[0]
    # A few shared points fit many covers; the data must single one out.
    in_doubt = len(fits) > 1 and fits[1][0] < min(0.5, 2 * reach + _SLACK)
    if reach > 0.5 + _SLACK or in_doubt:
        raise InputError(
            "the cover cannot be worked out from this lens; check that it is the graph's own "
            f"lens, and give the cover ({PASS_COVER})"
        )
    overlap = 2 * reach / (1 + 2 * reach)
    if len(np.unique(np.clip(np.round(best * seams), 1, best - 1))) < best - 1:
        note(
            "uncertain cover",
            f"took the cover to be {best} intervals with about {overlap:.0%} overlap, which gaps "
            f"in the graph leave uncertain; if it was not, give it ({PASS_COVER})",
        )
    return Axis.centred(span_of(nodes.lens), best, overlap)


def unskipped(ranks: Ints, nodes: Nodes, axis: Axis, *, skips_repeats: bool) -> Ints:
    """The true intervals of nodes that a tool numbered with empty intervals left out."""
    ordered = np.sort(nodes.lens)
    for slack in 0, nodes.slack, -nodes.slack:  # a point on a boundary may fall on either side
        first = np.searchsorted(ordered, axis.starts - slack)
        last = np.searchsorted(ordered, axis.ends + slack, side="right")
        is_counted = first < last
        if skips_repeats:
            is_counted[1:] &= (np.diff(first) > 0) | (np.diff(last) > 0)
        true = np.flatnonzero(is_counted)
        if ranks.max() < len(true):
            lowest, highest = axis.holding(nodes.low, nodes.high, nodes.slack)
            if ((lowest <= true[ranks]) & (true[ranks] <= highest)).all():
                return true[ranks]
    raise InputError(_MISFIT)


def placed(nodes: Nodes, edges: Sequence[tuple[int, int]], axis: Axis) -> Ints:
    """Put each node in an interval that holds it, and linked nodes in different ones."""
    lowest, highest = axis.holding(nodes.low, nodes.high, nodes.slack)
    neighbours: list[list[int]] = [[] for _ in nodes.members]
    for u, v in edges:
        neighbours[u].append(v)
        neighbours[v].append(u)
    levels = np.full(len(neighbours), -1)

    def free(node: int) -> list[int]:
        taken = set(levels[neighbours[node]].tolist())
        return [level for level in range(lowest[node], highest[node] + 1) if level not in taken]

    # Forced nodes go first, and each placing may force a neighbour.
    waiting, doubtful = np.argsort(lowest - highest, kind="stable").tolist(), 0
    while waiting:
        if levels[node := waiting.pop()] >= 0:
            continue
        choices = free(node)
        if len(choices) > 1:
            choices = _least_cut(nodes, node, neighbours[node], choices, axis)
            unplaced = [other for other in neighbours[node] if levels[other] < 0]
            twins = sum(set(nodes.members[v]) == set(nodes.members[node]) for v in unplaced)
            doubtful += len(choices) > 1 + twins
        if not choices:
            raise InputError(_MISFIT)
        levels[node] = choices[0]
        waiting += [v for v in neighbours[node] if levels[v] < 0 and len(free(v)) < 2]
    if doubtful:
        note(
            "uncertain interval",
            f"the lens leaves a choice of interval for {counted(doubtful, 'node')}; "
            "took the lowest",
        )
    return levels


def _least_cut(
    nodes: Nodes, node: int, neighbours: list[int], choices: list[int], axis: Axis
) -> list[int]:
    """A cluster ends where its interval does: that holds the fewest of its neighbours' points."""
    near = np.concatenate([nodes.members[v] for v in (node, *neighbours)])
    outside = np.sort(nodes.lens[np.setdiff1d(near, nodes.members[node])])
    held = outside.searchsorted(axis.ends[choices]) - outside.searchsorted(axis.starts[choices])
    return [level for level, count in zip(choices, held, strict=True) if count == held.min()]
