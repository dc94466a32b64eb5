"""Exact comparisons of floats that have been shifted.

An answer lies where two values coincide after a shift, so no tolerance will do. But the error of a
float sum is itself a float. A sum is therefore held as a *height*: its rounded value and the rest.
Heights compare exactly, in the order of pairs.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.jit import inline_rule

Height: TypeAlias = tuple[float, float]


@inline_rule
def shifted(value: float, shift: float) -> Height:
    """Knuth's two-sum."""
    rounded = value + shift
    part = rounded - value
    return rounded, (value - (rounded - part)) + (shift - part)


@inline_rule
def is_below(a: Height, b: Height) -> bool:
    return a[0] < b[0] or (a[0] == b[0] and a[1] < b[1])


@inline_rule
def is_within(low: float, high: float, limit: float) -> bool:
    """Whether high - low <= limit."""
    difference = high - low
    return difference < limit or (difference == limit and shifted(high, -low)[1] <= 0)


@inline_rule
def gap(low: float, high: float, parts: int) -> float:
    """The least float n with high - low <= parts * n, where `parts` is a power of two."""
    n = (high - low) / parts
    return n if is_within(low, high, parts * n) else np.nextafter(n, np.inf)


def count_within(ascending: Floats, starts: Floats, shift: float, *, or_at: bool = True) -> Ints:
    """For each finite start, how many of some values are below start + shift, or also at it."""
    rounded, rest = shifted(starts, shift)  # type: ignore[arg-type]
    is_reached = rest >= 0 if or_at else rest > 0
    return ascending.searchsorted(
        np.where(is_reached, rounded, np.nextafter(rounded, -np.inf)), "right"
    )


def are_above(values: Floats, starts: Floats, shift: float) -> NDArray[np.bool_]:
    """Whether each value is above its finite start + shift."""
    rounded, rest = shifted(starts, shift)  # type: ignore[arg-type]
    return (values > rounded) | ((values == rounded) & (rest < 0))
