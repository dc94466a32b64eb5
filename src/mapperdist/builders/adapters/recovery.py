"""Given the lens, recover the cover that another tool used, and the box of each node."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from mapperdist.builders.cover import Cover, Intervals, span_of
from mapperdist.builders.sources.network import Network
from mapperdist.graphs.cubes import MAX_LENSES
from mapperdist.graphs.validation import MAX_SPAN
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError, counted
from mapperdist.support.notes import note

PASS_COVER = "cover=(intervals, overlap) in Python, --intervals and --overlap on the command"

_MISFIT = (
    "the nodes do not fit the cover under this lens; give the lens and the cover that the graph "
    "was built with (cover= takes the tool's fitted cover with its limits in Python)"
)
_MOST_INTERVALS_TRIED = 500
_SLACK = 1e-6  # of the lens's range, for values that were rounded on saving
_COARSE = 500  # times as much, for values that were saved with three or four digits


class Nodes(NamedTuple):
    """The nodes of a nerve, seen through the lens. Each array has a column for each axis."""

    lens: Floats
    members: Sequence[Ints]
    low: Floats
    high: Floats

    @property
    def n_lenses(self) -> int:
        return self.lens.shape[1]

    @property
    def slack(self) -> Floats:
        return _SLACK * np.ptp(self.lens, axis=0)

    def shares(self, values: Floats) -> Floats:
        """Lens values as fractions of the range."""
        span = np.ptp(self.lens, axis=0)
        return (values - self.lens.min(axis=0)) / np.where(span, span, 1)

    def refusal(self, cause: str) -> InputError:
        if self.n_lenses > 1:
            cause += (
                f"; if the {self.n_lenses} columns given are the points and not the lens's values, "
                "say which lens (--lens on the command)"
            )
        return InputError(cause)


def checked_lens(lens: Any) -> Floats:
    try:
        values = np.asarray(lens, dtype=float)
    except (TypeError, ValueError):
        raise InputError("lens must hold one number for each data point, or one row") from None
    if values.ndim not in (1, 2) or not values.size or not np.isfinite(values).all():
        raise InputError("lens must hold finite numbers: one for each data point, or one row")
    if values.ndim == 2 and values.shape[1] > MAX_LENSES:
        raise InputError(f"the lens has {values.shape[1]} columns, and the limit is {MAX_LENSES}")
    values = values.reshape(len(values), -1)
    if values.shape[1] > 1 and not np.ptp(values, axis=0).all():
        raise InputError(f"one of the lens's {values.shape[1]} columns is constant; leave it out")
    return values


def through_lens(members: Sequence[Ints], lens: Floats) -> Nodes:
    if not all(map(len, members)):
        raise InputError("a node has no members, so the lens cannot place it")
    points, starts = np.concatenate(members), np.cumsum([0, *map(len, members[:-1])])
    if points.max() >= len(lens):
        raise InputError(
            f"the graph has a point number {points.max()}, but the lens has only {len(lens)} values"
        )
    return Nodes(
        lens, members, *(end.reduceat(lens[points], starts) for end in (np.minimum, np.maximum))
    )


def cover_of(network: Network, nodes: Nodes, is_giotto: bool = False) -> Cover:
    """The intervals that a tool used: as fitted, by its formula, or as the nodes show them."""
    if axes := _fitted(network.cover):
        return Cover(tuple(_for_each_lens(axes, nodes, repeat=False)))
    intervals, overlaps = network.intervals, network.overlap
    if max(intervals, default=0) > MAX_SPAN:
        raise InputError(f"the cover has more intervals than the limit of {MAX_SPAN:,}")
    if getattr(network.cover, "overlap_frac", 0) is None:  # tda-mapper's default
        overlaps = (1 - 1 / (2 - 0.5 ** (1 / nodes.n_lenses)),)
    if not (intervals and overlaps):
        if is_giotto or len({*intervals}) > 1:
            raise InputError(f"the lens places the nodes only with the cover ({PASS_COVER})")
        intervals, overlaps = _inferred(nodes, *intervals[:1])
    formula = Intervals.inset if is_giotto else Intervals.centred
    settings = (_for_each_lens(setting, nodes) for setting in (intervals, overlaps))
    return Cover(tuple(map(formula, map(span_of, nodes.lens.T), *settings)))


def unskipped(ranks: Ints, nodes: Nodes, cover: Cover, *, skips_repeats: bool) -> Ints:
    """The true boxes of nodes that a tool numbered with empty boxes left out."""
    # A point on a boundary may fall on either side, and the more so if it was rounded.
    for slack, sign in product([nodes.slack, _COARSE * nodes.slack], [0, 1, -1]):
        lowest, highest = cover.holding(nodes.low, nodes.high, slack)
        occupied = cover.widened(sign * slack).split(nodes.lens)
        if skips_repeats:
            firsts = {points.tobytes(): (box, points) for box, points in reversed(occupied)}
            occupied = sorted(firsts.values(), key=lambda first: first[0])
        if ranks.max() < len(occupied):
            boxes = np.array([box for box, _ in occupied])[ranks]
            if ((lowest <= boxes) & (boxes <= highest)).all():
                return boxes
    raise nodes.refusal(_MISFIT)


def unravelled(numbers: Ints, count: int, nodes: Nodes, stated: Sequence[int]) -> tuple[Ints, Any]:
    """The boxes of nodes that a tool numbered through its whole grid, and the grid's shape.

    zen-mapper and R's TDAmapper run along the first axis and then the second; a third comes before
    both. Unless it is `stated`, the shape is the one that holds the nodes with least overlap.
    """
    order = [1, 0, 2][: nodes.n_lenses]
    low, high = nodes.shares(nodes.low), nodes.shares(nodes.high)

    def boxes_in(shape: Sequence[int]) -> Ints:
        return np.column_stack(np.unravel_index(numbers, np.take(shape, order)))[:, order]

    def overlap(shape: Sequence[int]) -> float:
        """Interval i runs from i steps above the bottom to as many below the top as are left."""
        below, last = boxes_in(shape), np.subtract(shape, 1)
        with np.errstate(divide="ignore", invalid="ignore"):
            room = np.concatenate([(low + _SLACK) / below, (1 + _SLACK - high) / (last - below)])
        steps = np.minimum(room.min(axis=0), 1 / (last + 1))
        return float((1 - steps / (1 - last * steps)).max())

    shapes = [_for_each_lens(stated, nodes)] if stated else _grids(count, nodes.n_lenses)
    fits = sorted((overlap(shape), shape) for shape in shapes if np.prod(shape) == count)
    if not fits or fits[0][0] > 0.95:
        raise nodes.refusal(_MISFIT)
    if len(fits) > 1 and fits[1][0] < fits[0][0] + 0.05:
        raise InputError(f"the lens leaves the shape of the cover in doubt; give it ({PASS_COVER})")
    return boxes_in(fits[0][1]), tuple(fits[0][1])


def placed(nodes: Nodes, edges: Sequence[tuple[int, int]], cover: Cover) -> Ints:
    """Put each node in a box that holds it, and linked nodes in different ones."""
    lowest, highest = cover.holding(nodes.low, nodes.high, nodes.slack)
    neighbours: list[list[int]] = [[] for _ in nodes.members]
    for u, v in edges:
        neighbours[u].append(v)
        neighbours[v].append(u)
    boxes: dict[int, tuple[int, ...]] = {}

    def free(node: int) -> list[tuple[int, ...]]:
        taken = {boxes.get(other) for other in neighbours[node]}
        return [b for b in product(*map(range, lowest[node], highest[node] + 1)) if b not in taken]

    # Forced nodes go first, and each placing may force a neighbour.
    waiting, doubtful = np.argsort((lowest - highest).sum(axis=1), kind="stable").tolist(), 0
    while waiting:
        if (node := waiting.pop()) in boxes:
            continue
        choices, unplaced = free(node), [v for v in neighbours[node] if v not in boxes]
        if len(choices) > 1:
            choices = _least_cut(nodes, node, neighbours[node], choices, cover)
            twins = sum(set(nodes.members[v]) == set(nodes.members[node]) for v in unplaced)
            doubtful += len(choices) > 1 + twins
        if not choices:
            raise nodes.refusal(_MISFIT)
        boxes[node] = choices[0]
        waiting += [v for v in unplaced if len(free(v)) < 2]
    if doubtful:
        count = counted(doubtful, "node")
        note("placing", f"the lens leaves a choice of interval for {count}; took the lowest")
    return np.array([boxes[node] for node in range(len(neighbours))])


def _least_cut(
    nodes: Nodes, node: int, neighbours: list[int], choices: list[tuple[int, ...]], cover: Cover
) -> list[tuple[int, ...]]:
    """A cluster ends where its box does: that holds the fewest of its neighbours' points."""
    near = np.concatenate([nodes.members[v] for v in (node, *neighbours)])
    outside = nodes.lens[np.setdiff1d(near, nodes.members[node])]
    first, last = cover.holding(outside, outside, 0 * nodes.slack)
    held = [((first <= box) & (box <= last)).all(axis=1).sum() for box in choices]
    return [box for box, count in zip(choices, held, strict=True) if count == min(held)]


def _fitted(cover: Any) -> list[Intervals]:
    """The intervals that a fitted cover of KeplerMapper or giotto-tda really used."""
    if getattr(cover, "centers_", None) is not None:
        centres = map(np.unique, np.transpose(cover.centers_))
        return [Intervals(c - r, c + r) for c, r in zip(centres, cover.radius_, strict=True)]
    axes = [axis for axis in getattr(cover, "_coverers", [cover]) if hasattr(axis, "left_limits_")]
    return [Intervals(axis.left_limits_, axis.right_limits_) for axis in axes]


def _for_each_lens(settings: Sequence[Any], nodes: Nodes, repeat: bool = True) -> list[Any]:
    if len(settings) != nodes.n_lenses and not (repeat and len(settings) == 1):
        raise InputError(
            f"the cover has {counted(len(settings), 'dimension')}, and the lens "
            f"{counted(nodes.n_lenses, 'column')}"
        )
    return [*settings] * (nodes.n_lenses // len(settings))


def _grids(count: int, axes: int) -> Iterator[list[int]]:
    """Each way to lay out so many boxes."""
    for first in [count] if axes == 1 else (n for n in range(1, count + 1) if count % n == 0):
        for rest in [[]] if axes == 1 else _grids(count // first, axes - 1):
            yield [first, *rest]


def _inferred(nodes: Nodes, intervals: int | None = None) -> tuple[tuple[int], tuple[float]]:
    """The centred cover, of least overlap, in which each node and each shared point fits."""
    shared = np.bincount(np.concatenate(nodes.members), minlength=len(nodes.lens)) > 1
    low, high, seams = map(nodes.shares, (nodes.low, nodes.high, nodes.lens[shared]))

    def overhang(n: int) -> float:
        """How far, in steps, n intervals must reach past their own parts of the range."""
        if n == 1:
            return np.inf if len(seams) or not intervals else 0.0
        part = np.clip(np.floor(n * (low + high) / 2), 0, n - 1)
        to_seam = np.abs(n * seams - np.clip(np.round(n * seams), 1, n - 1)).min(axis=1)
        return float(
            max((part - n * low).max(), (n * high - part - 1).max(), to_seam.max(initial=0))
        )

    counts = [intervals] if intervals else range(1, _MOST_INTERVALS_TRIED + 1)
    fits = sorted((overhang(n), n) for n in counts)
    reach, best = fits[0]
    # A few shared points fit many covers; the data must single one out.
    in_doubt = len(fits) > 1 and fits[1][0] < min(0.5, 2 * reach + _SLACK)
    if reach > 0.5 + _SLACK or in_doubt:
        raise nodes.refusal(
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
    return (best,), (overlap,)
