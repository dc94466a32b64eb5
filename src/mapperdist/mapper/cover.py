"""The uniform cover of a lens's range."""

import math
from typing import Any, NamedTuple

import numpy as np

from mapperdist.errors import InputError
from mapperdist.normalise import MAX_SPAN, Floats, Ints

Span = tuple[float, float]

_TOUCHING = 1e-9  # in steps: rounding must not decide whether a pixel reaches a band
_FLAT = 64 * float(np.finfo(float).eps)  # a range this small beside its values is rounding alone


class Cover(NamedTuple):
    """Interval i is centred at low + (i + 1/2) step, and is step / (1 - overlap) long."""

    low: float
    high: float
    intervals: int
    overlap: float
    shared: bool

    @property
    def flat(self) -> bool:
        return self.high - self.low <= _FLAT * max(abs(self.low), abs(self.high))

    @property
    def step(self) -> float:
        return 1.0 if self.flat else (self.high - self.low) / self.intervals

    @property
    def origin(self) -> float:
        return self.low if self.flat else self.low + self.step / 2

    def units(self) -> dict[str, Any]:
        """What a MapperGraph records of its cover."""
        scaled_to = None if self.shared else self.intervals
        return {"step": self.step, "origin": self.origin, "scaled_to": scaled_to}

    def levels(self, least: float, greatest: float) -> range:
        """The intervals in use: the cover goes on past its ends for values that lie there."""
        below, above = ((value - self.origin) / self.step for value in (least, greatest))
        if not max(above, self.intervals - 1) - min(below, 0) <= MAX_SPAN:
            raise InputError(
                f"the lens runs from {least:g} to {greatest:g}, over {MAX_SPAN:,} intervals "
                f"from a cover of {self.low:g} to {self.high:g}"
            )
        first, last = 0, 0 if self.flat else self.intervals - 1
        if least < self.low:
            first = min(first, math.floor(below + 0.5))
        if greatest > self.high:
            last = max(last, math.ceil(above - 0.5))
        return range(first, last + 1)

    def split(self, values: Floats) -> list[tuple[int, Ints]]:
        """Each level whose interval holds some of the values, with their numbers in order."""
        levels = self.levels(values.min(), values.max())
        starts, ends = self._bounds(levels)
        order = np.argsort(values)
        ranked = values[order]
        first, last = ranked.searchsorted(starts), ranked.searchsorted(ends, side="right")
        return [
            (levels[i], np.sort(order[first[i] : last[i]])) for i in np.flatnonzero(first < last)
        ]

    def reach(self, spans: Floats, levels: range) -> Ints:
        """The first and last of some levels that each row (least, greatest) meets."""
        radius = 0.5 / (1 - self.overlap) + _TOUCHING
        steps = (spans - self.origin) / self.step
        reached = np.column_stack([np.ceil(steps[:, 0] - radius), np.floor(steps[:, 1] + radius)])
        return reached.clip(levels[0], levels[-1]).astype(np.int64)

    def _bounds(self, levels: range) -> tuple[Floats, Floats]:
        centres = self.origin + self.step * np.array(levels)
        radius = self.step / (2 * (1 - self.overlap))
        if not self.flat:
            # Rounded as in KeplerMapper, so that a point on a boundary falls on the same side.
            n, length = self.intervals, self.high - self.low
            inset = (length - (n - 1) / n * length) / 2
            centres[-levels[0] :][:n] = np.linspace(self.low + inset, self.high - inset, n)
            radius = length / (2 * n * (1 - self.overlap))
        starts, ends = centres - radius, centres + radius
        # Without overlap, rounding could leave a value in no interval.
        starts[1:] = np.minimum(starts[1:], ends[:-1])
        starts[0], ends[-1] = -np.inf, np.inf
        return starts, ends
