"""Cover: overlapping boxes in the space of lens values, ours or another tool's."""

import math
from typing import Any, NamedTuple

import numpy as np

from mapperdist.graphs.validation import MAX_SPAN
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError

Span = tuple[float, float]

_FLAT = 64 * float(np.finfo(float).eps)  # a range this small beside its values is rounding alone


class Intervals(NamedTuple):
    """Closed intervals of one lens, from the lowest up, with the units that a graph records."""

    starts: Floats
    ends: Floats
    first: int = 0  # the level of the lowest
    step: float = 1.0
    origin: float = 0.0
    scaled_to: int | None = None

    @classmethod
    def centred(
        cls, own: Span, intervals: int, overlap: float, shared: Span | None = None
    ) -> "Intervals":
        """Equal parts of a range, each widened to step / (1 - overlap), as in KeplerMapper.

        The range is the data's `own`, or else a `shared` one, and the intervals then go on past its
        ends for the data that lie there.
        """
        (least, greatest), (low, high) = own, shared or own
        is_flat = high - low <= _FLAT * max(abs(low), abs(high))
        count, length = (1, 1.0) if is_flat else (intervals, high - low)
        step = length / count
        origin = low if is_flat else low + step / 2
        below, above = (least - origin) / step, (greatest - origin) / step
        if not max(above, intervals - 1) - min(below, 0) <= MAX_SPAN:
            raise InputError(
                f"the lens runs from {least:g} to {greatest:g}, over {MAX_SPAN:,} intervals "
                f"from a cover of {low:g} to {high:g}"
            )
        first = min(0, math.floor(below + 0.5)) if least < low else 0
        last = max(count - 1, math.ceil(above - 0.5) if greatest > high else 0)

        centres = origin + step * np.arange(first, last + 1)
        if not is_flat:  # rounded as KeplerMapper does, so that a boundary takes the same points
            inset = (length - (count - 1) / count * length) / 2
            centres[-first:][:count] = np.linspace(low + inset, high - inset, count)
        radius = length / (2 * count * (1 - overlap))
        starts, ends = centres - radius, centres + radius
        # Without overlap, rounding could leave a value in no interval.
        starts[1:] = np.minimum(starts[1:], ends[:-1])
        starts[0], ends[-1] = -np.inf, np.inf
        return cls(starts, ends, first, step, origin, None if shared else intervals)

    @classmethod
    def inset(cls, own: Span, intervals: int, overlap: float) -> "Intervals":
        """giotto-tda's intervals, of which the first and the last end where the range does."""
        width = (own[1] - own[0]) / (intervals - (intervals - 1) * overlap)
        starts = own[0] + np.arange(intervals) * width * (1 - overlap)
        return cls(starts, starts + width)

    def units(self) -> dict[str, Any]:
        return {"step": self.step, "origin": self.origin, "scaled_to": self.scaled_to}

    def meeting(self, low: Floats, high: Floats, slack: float = 0.0) -> tuple[Ints, Ints]:
        """The levels of the first and the last interval that each span meets."""
        first = self.ends.searchsorted(low - slack)
        return self.first + first, self.first + self.starts.searchsorted(high + slack, "right") - 1

    def split(self, values: Floats) -> list[tuple[int, Ints]]:
        """Each level whose interval holds some of the values, with their numbers in order."""
        order = np.argsort(values)
        ranked = values[order]
        first, last = ranked.searchsorted(self.starts), ranked.searchsorted(self.ends, "right")
        held = np.flatnonzero(first < last).tolist()
        return [(self.first + i, np.sort(order[first[i] : last[i]])) for i in held]


class Cover(NamedTuple):
    """The boxes that are products of an interval of each axis."""

    axes: tuple[Intervals, ...]

    def units(self) -> dict[str, Any]:
        """What a graph records of its one axis, or a complex of each."""
        units = [axis.units() for axis in self.axes]
        return units[0] if len(units) == 1 else {key: [u[key] for u in units] for key in units[0]}

    def holding(self, low: Floats, high: Floats, slack: Floats) -> tuple[Ints, Ints]:
        """For each row, the levels of the first and the last box that hold all from low to high."""
        ends = np.array(list(map(Intervals.meeting, self.axes, high.T, low.T, slack)))
        return ends[:, 0].T, ends[:, 1].T

    def widened(self, margins: Floats) -> "Cover":
        axes = zip(self.axes, margins, strict=True)
        return Cover(tuple(a._replace(starts=a.starts - m, ends=a.ends + m) for a, m in axes))

    def split(self, values: Floats) -> list[tuple[tuple[int, ...], Ints]]:
        """Each box that holds some rows of lens values, by its levels, with their numbers."""
        boxes: list[tuple[tuple[int, ...], Ints]] = [((), np.arange(len(values)))]
        for axis, column in zip(self.axes, values.T, strict=True):
            boxes = [
                ((*box, level), points[chosen])
                for box, points in boxes
                for level, chosen in axis.split(column[points])
            ]
        return boxes


def span_of(values: Floats) -> Span:
    return float(values.min()), float(values.max())
