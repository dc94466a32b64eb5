"""Check raw levels and cubes under several lenses, and find the faces that the cubes imply.

Cubes of dimension k are the rows of an array with 2^k columns. A row's vertices are in order of
their levels, the first lens counting most, so it reshapes to the cube's k sides.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from mapperdist.graphs import validation
from mapperdist.graphs.validation import MAX_CELLS
from mapperdist.support.arrays import Ints
from mapperdist.support.errors import InputError, counted

MAX_LENSES = 3
MAX_BOXES = 100_000_000

_EXPECTED = "a list of lists of vertex numbers"
_FACET_COLUMNS = {
    1: [0, 1],
    2: [0, 1, 2, 3, 0, 2, 1, 3],
    3: [0, 1, 2, 3, 4, 5, 6, 7, 0, 1, 4, 5, 2, 3, 6, 7, 0, 2, 4, 6, 1, 3, 5, 7],
}


def checked_levels(levels: Any, n_lenses: int) -> Ints:
    """A row for each vertex. `n_lenses` counts only where there is no vertex to tell."""
    expected = "a list with a whole number for each lens at each vertex"
    array = validation.integers(levels, "levels", expected)
    if array.ndim == 1:
        array = array.reshape(len(array), 1 if len(array) else n_lenses)
    if array.ndim != 2 or not array.shape[1]:
        raise InputError(f"levels must be {expected}")
    check_grid((np.ptp(array, axis=0) + 1).tolist() if len(array) else [1] * array.shape[1])
    return array


def check_grid(intervals: Sequence[int]) -> None:
    """Refuse too many lenses or boxes, given the number of levels of each lens."""
    if len(intervals) > MAX_LENSES:
        raise InputError(f"there are {len(intervals)} lenses, and the limit is {MAX_LENSES}")
    if math.prod(intervals) > MAX_BOXES or max(intervals) - 1 > validation.MAX_SPAN:
        raise InputError(
            f"the levels span a grid of {' by '.join(f'{count:,}' for count in intervals)}, and "
            f"the limits are {MAX_BOXES:,} boxes and a span of {validation.MAX_SPAN:,} on an axis; "
            "use fewer intervals"
        )


def checked_cells(cubes: Any, levels: Ints) -> list[Ints]:
    """The cubes with all their faces, each once, in an array for each dimension from 1."""
    _check_count(len(levels))
    sizes, vertices = _flattened(cubes)
    starts, n_lenses = np.cumsum(sizes) - sizes, levels.shape[1]
    for at in np.flatnonzero((vertices < 0) | (vertices >= len(levels)))[:1]:
        raise InputError(
            f"cube {starts.searchsorted(at, 'right') - 1} has the vertex {vertices[at]}, which is "
            f"missing: the complex has {len(levels)} vertices, numbered from 0"
        )
    is_whole, given = sizes == 1, []
    for k in range(1, n_lenses + 1):
        which = np.flatnonzero(sizes == 2**k)
        rows, is_whole[which] = _in_order(vertices[starts[which, None] + np.arange(2**k)], levels)
        given.append(rows)
    for cube in np.flatnonzero(~is_whole)[:1]:
        own = vertices[starts[cube] :][: sizes[cube]]
        where = ", ".join(str(tuple(level)) for level in levels[own[:9]].tolist())
        raise InputError(
            f"cube {cube} does not fill a unit box, with one vertex at each corner: it has "
            f"{counted(len(own), 'vertex', 'vertices')}{', at ' if where else ''}{where}"
            f"{', ...' if len(own) > 9 else ''}"
        )
    tables = with_faces(given, len(levels))[0]
    _check_count(len(levels) + sum(map(len, tables)))
    return tables


def _flattened(cubes: Any) -> tuple[Ints, Ints]:
    """The size of each cube, and the vertices of all."""
    if isinstance(cubes, np.ndarray) and cubes.ndim == 2:
        flat = validation.integers(cubes, "cubes", _EXPECTED).ravel()
        return np.full(len(cubes), cubes.shape[1]), flat
    if isinstance(cubes, str | bytes | dict) or not isinstance(cubes, Iterable):
        raise InputError(f"cubes must be {_EXPECTED}; got {type(cubes).__name__}")
    try:
        cubes = list(cubes)
        sizes = np.fromiter(map(len, cubes), np.int64, len(cubes))
    except TypeError:
        raise InputError(f"cubes must be {_EXPECTED}") from None
    try:
        flat = validation.integers(chain.from_iterable(cubes), "cubes", _EXPECTED)
    except InputError:
        for number, cube in enumerate(cubes):  # again, to name the culprit
            validation.integers(cube, f"cubes[{number}]", "a list of vertex numbers")
        raise
    if flat.ndim != 1:
        raise InputError(f"cubes must be {_EXPECTED}")
    return sizes, flat


def _in_order(rows: Ints, levels: Ints) -> tuple[Ints, Any]:
    """Each row in order of its levels, and whether it fills a unit box."""
    offsets = levels[rows.T]
    offsets -= offsets.min(axis=0)
    corners = (offsets @ 2 ** np.arange(levels.shape[1])[::-1]).T
    order = np.arange(len(rows))[:, None], np.argsort(corners, axis=1)
    sides = offsets.max(axis=0)
    fits = (sides <= 1).all(axis=1) & (2 ** sides.sum(axis=1) == rows.shape[1])
    return rows[order], fits & np.diff(corners[order]).all(axis=1)


def with_faces(given: list[Ints], n_vertices: int) -> tuple[list[Ints], list[Ints]]:
    """For each dimension from 1: the sorted cubes that are given or implied, and their *facets*,
    which are for each side the rows of the lower and the upper face one dimension down."""
    tables, facets, implied = [], [], given[-1][:0]
    for k in range(len(given), 0, -1):
        rows, row_of = _distinct(np.concatenate([implied, given[k - 1]]), n_vertices)
        tables.append(rows)
        facets.append(row_of[: len(implied)].reshape(-1, 2 * k + 2))
        implied = rows[:, _FACET_COLUMNS[k]].reshape(-1, 2 ** (k - 1))
    return tables[::-1], [tables[-1], *facets[:0:-1]]


def positions_of(levels: Ints, tables: list[Ints]) -> Ints:
    return np.concatenate([2 * levels, *(levels[t[:, 0]] + levels[t[:, -1]] for t in tables)])


def _distinct(rows: Ints, n_vertices: int) -> tuple[Ints, Ints]:
    """The distinct rows in order, and the place of each row among them."""
    keys = rows[:, ::2] * n_vertices + rows[:, 1::2]
    order = np.lexsort(keys.T[::-1])
    is_new = np.diff(keys[order], axis=0, prepend=-1).any(axis=1)
    places = np.empty_like(order)
    places[order] = np.cumsum(is_new) - 1
    return rows[order[is_new]], places


def _check_count(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(
            f"the complex has at least {count:,} cubes, counting vertices and other faces, and "
            f"the limit is {MAX_CELLS:,}; use fewer intervals"
        )
