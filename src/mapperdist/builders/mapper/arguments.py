"""Check the arguments of `Mapper` and of its methods."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.builders.mapper import lenses
from mapperdist.graphs.validation import MAX_SPAN, check_choice
from mapperdist.support.errors import InputError, whole_number
from mapperdist.support.notes import note


def several(datasets: Iterable[ArrayLike]) -> Iterable[ArrayLike]:
    """Iterating over a dict or a data frame gives its keys, and over an array its rows."""
    if isinstance(datasets, Mapping):
        raise InputError("expected a list of data sets; for a dict, pass its values() and keys()")
    if hasattr(datasets, "columns"):
        raise InputError("expected a list of data sets, and this is one table; put it in a list")
    if getattr(datasets, "ndim", None) == 2:
        note("rows", "took each row for a data set; if the array is one cloud, put it in a list")
    return datasets


def named(
    datasets: Iterable[ArrayLike], names: Iterable[str | None] | None
) -> Iterator[tuple[str | None, ArrayLike]]:
    listed = None if names is None else list(names)
    number = -1
    for number, data in enumerate(datasets):
        if listed is not None and number == len(listed):
            raise InputError(f"there are more data sets than the {len(listed)} names")
        yield f"item {number}" if listed is None else listed[number], data
    if listed is not None and len(listed) > number + 1:
        raise InputError(f"there are {len(listed)} names for {number + 1} data sets")


def checked_intervals(given: Any) -> int | tuple[int, ...]:
    is_several = np.iterable(given) and not isinstance(given, str)
    counts = [whole_number("intervals", one, least=1) for one in (given if is_several else [given])]
    if not counts or max(counts) > MAX_SPAN:
        raise InputError(f"intervals is {given!r:.40}, and the limit is {MAX_SPAN:,}")
    return tuple(counts) if len(counts) > 1 else counts[0]


def checked_scale(scale: Any, n_lenses: int | None) -> Any:
    if isinstance(scale, str):
        check_choice("scale", scale, "own", "shared")
        return scale
    ranges = lenses.finite_values(scale, "scale")
    if (
        ranges.shape not in ((2,), (n_lenses or ranges.size // 2 or 1, 2))
        or (np.diff(ranges) < 0).any()
    ):
        raise InputError(
            f'scale must be "own", "shared", or (low, high) for each lens; got {scale!r:.40}'
        )
    pairs = tuple(map(tuple, ranges.reshape(-1, 2).tolist()))
    return pairs[0] if len(pairs) == 1 else pairs
