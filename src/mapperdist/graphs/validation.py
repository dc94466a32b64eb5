"""Check raw levels and edges, and bring them to the form in which edges join adjacent levels."""

import sys
from contextlib import suppress
from itertools import chain
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError

MAX_CELLS = 2_000_000
MAX_SPAN = 1_000_000
MAX_LEVEL = 2**53  # past this, floats and JSON readers no longer tell neighbours apart
MAX_VALUE = 1e300  # so that sums and differences of real values are finite


def checked_levels(levels: Any) -> Ints:
    array = integers(levels, "levels", "a flat list of whole numbers")
    if array.ndim != 1:
        raise InputError("levels must be a flat list of whole numbers")
    if len(array):
        check_span(*extremes(array))
    return array


def checked_values(values: Any) -> Floats:
    """A fresh float array equal to `values`. Infinity and NaN pass."""
    expected = "a flat list of numbers"
    values, array = _as_array(values, "values", expected)
    if array.ndim != 1:
        raise InputError(f"values must be {expected}")
    if not (array.dtype.kind == "f" or _plainly_whole(array)) or _hides_booleans(values, array):
        for vertex, value in enumerate(values):
            _check_real(value, f"vertex {vertex}")
    return array.astype(np.float64) + 0.0  # so that no zero is negative


def finite(name: str, value: Any) -> float:
    is_number = type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))
    if isinstance(value, np.floating):  # a narrow one would overflow in the comparison
        value = float(value)
    if not is_number or not abs(value) < 1e308:
        raise InputError(f"{name} must be a finite number; got {value!r:.40}")
    return float(value)


def height_or_share(name: str, value: float | str) -> tuple[float, bool]:
    """A height, or the percentage in a text such as "5%"; and whether it is that."""
    is_share = isinstance(value, str) and value.strip().endswith("%")
    with suppress(ValueError):
        if (number := finite(name, float(str(value).strip()[:-1]) if is_share else value)) >= 0:
            return number, is_share
    raise InputError(
        f'{name} must be a finite number, at least 0, or a share of the range such as "5%"; '
        f"got {value!r:.40}"
    )


def check_choice(name: str, value: object, *choices: str) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; got {value!r:.40}")


def checked_edges(edges: Any, n_vertices: int) -> Ints:
    array = integers(edges, "edges", "a list of pairs of vertex numbers")
    if array.shape == (0,):
        return array.reshape(0, 2)
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError("edges must be a list of pairs of vertex numbers")
    least, greatest = extremes(array) if len(array) else (0, -1)
    if least < 0 or greatest >= n_vertices:
        edge, end = np.argwhere((array < 0) | (array >= n_vertices))[0]
        raise InputError(
            f"edge {edge} leads to vertex {array[edge, end]}, which is missing: "
            f"the graph has {n_vertices} vertices, numbered from 0"
        )
    return array


def check_span(lowest: int, highest: int) -> None:
    if highest - lowest > MAX_SPAN:
        raise InputError(
            f"the levels run from {lowest} to {highest}, and the limit on their span is "
            f"{MAX_SPAN:,}; use a coarser step"
        )


def check_cell_count(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(
            f"the graph has {count:,} vertices and edges once its long edges are subdivided, "
            f"and the limit is {MAX_CELLS:,}; use a coarser step"
        )


def component_labels(n_vertices: int, edges: Ints) -> Ints:
    """Number the connected components in the order of their first vertices."""
    root = np.arange(n_vertices)
    while not np.array_equal(*(ends := root[edges].T)):
        np.minimum.at(root, ends.max(axis=0), ends.min(axis=0))
        while not np.array_equal(root, higher := root[root]):
            root = higher
    return np.unique(root, return_inverse=True)[1]


def subdivide(levels: Ints, edges: Ints) -> tuple[Ints, Ints]:
    """Replace each long edge, in place, by a path. The new vertices follow the old."""
    rise = levels[edges[:, 1]] - levels[edges[:, 0]]
    length = np.abs(rise)
    parent = np.repeat(np.arange(len(edges)), length)
    along = np.arange(len(parent)) - (np.cumsum(length) - length)[parent]
    inner = along > 0
    tails = np.where(inner, len(levels) + np.cumsum(inner) - 1, edges[parent, 0])
    heads = np.where(along == length[parent] - 1, edges[parent, 1], np.roll(tails, -1))
    new_levels = (levels[edges[parent, 0]] + along * np.sign(rise)[parent])[inner]
    return np.concatenate([levels, new_levels]), np.column_stack([tails, heads])


def _as_array(values: Any, name: str, expected: str) -> tuple[Any, NDArray[Any]]:
    """The values in a form that can be read twice, and as an array."""
    if isinstance(values, str | bytes | dict) or not np.iterable(values):
        raise InputError(f"{name} must be {expected}; got {type(values).__name__}")
    if not isinstance(values, np.ndarray):
        values = list(values)
    if _is_masked(values):
        raise InputError(f"some of the {name} are masked; fill them in, or leave them out")
    try:
        return values, np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must be {expected}") from None


def _is_masked(values: Any) -> bool:
    """NumPy would drop the mask, and use what it hides."""
    if (ma := sys.modules.get("numpy.ma")) is None:
        return False
    if isinstance(values, np.ndarray):
        return bool(ma.is_masked(values))
    has_masks = any(issubclass(kind, ma.MaskedArray) for kind in {*map(type, values)})
    return has_masks and any(map(ma.is_masked, values))


def integers(values: Any, name: str, expected: str) -> Ints:
    """A fresh int64 array equal to `values`; nothing is rounded."""
    if type(values) is list and (plain := _plain_integers(values)) is not None:
        return plain
    values, array = _as_array(values, name, expected)
    if not _plainly_whole(array) or _hides_booleans(values, array):
        for index, value in np.ndenumerate(np.asarray(values, dtype=object)):
            _check_whole(value, f"{name}{''.join(f'[{i}]' for i in index)}")
    return array.astype(np.int64)


def _plain_integers(values: list[Any]) -> Ints | None:
    """The usual case, a list of ints or of pairs of them, in a third of the time."""
    flat, types = values, set(map(type, values))
    if types <= {list, tuple} and set(map(len, values)) == {2}:
        flat = list(chain.from_iterable(values))
        types = set(map(type, flat))
    if types != {int}:
        return None
    try:
        array = np.fromiter(flat, np.int64, len(flat))
    except OverflowError:
        return None
    return (array if flat is values else array.reshape(-1, 2)) if _plainly_whole(array) else None


def extremes(array: NDArray[Any]) -> tuple[Any, Any]:
    """The least and the greatest entry. On a small array, `min` and `max` take far longer."""
    return array.item(array.argmin()), array.item(array.argmax())


def _plainly_whole(array: NDArray[Any]) -> bool:
    if array.size == 0:
        return True
    if array.dtype.kind not in "iuf":
        return False
    least, greatest = extremes(array)
    in_range = least > -MAX_LEVEL and greatest < MAX_LEVEL
    return in_range and (array.dtype.kind != "f" or bool((array % 1 == 0).all()))


def _hides_booleans(values: Any, array: NDArray[Any]) -> bool:
    """NumPy turns a True among numbers into 1."""
    if isinstance(values, np.ndarray) or array.ndim > 2:
        return False
    flat = values if array.ndim == 1 else (value for row in values for value in row)
    return bool in set(map(type, flat))


def _check_whole(value: Any, where: str) -> None:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{where} is {value!r:.40}, which is not a number")
    if value != value or abs(value) == np.inf or value % 1 != 0:
        raise InputError(
            f"{where} is {value}, which is not a whole number; "
            "real values need a step to be quantised at"
        )
    if abs(value) >= MAX_LEVEL:  # type: ignore[operator]
        raise InputError(f"{where} is too large: the limit is 2**53 either side of 0")


def _check_real(value: Any, where: str) -> None:
    if value in ("inf", "-inf"):  # as JSON files spell them
        return
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{where} is at {value!r:.40}, which is not a number")
    if isinstance(value, Integral) and (
        abs(int(value)) > MAX_VALUE or int(float(value)) != int(value)
    ):
        raise InputError(f"{where} is at {value!s:.40}, which no float holds; subtract an offset")
