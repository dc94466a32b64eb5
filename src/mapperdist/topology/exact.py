"""Exact comparisons of floats that have been shifted.

An answer lies where two values coincide after a shift, so no tolerance will do. But the error of a
float sum is itself a float. A sum is therefore held as a *height*: its rounded value and the rest.
Heights compare exactly, in the order of pairs.
"""

from typing import TypeAlias

import numpy as np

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
