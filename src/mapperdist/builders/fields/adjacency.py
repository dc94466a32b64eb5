"""Which points of a grid are neighbours: in which directions, and across which borders."""

import math
from collections.abc import Iterator
from itertools import product
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.fields.skeleton import Values
from mapperdist.builders.sources.domains import Indices, check_size
from mapperdist.support.errors import InputError

Offset = tuple[int, ...]
Window = tuple[slice, ...]

_ALL = slice(None)
# For a step along an axis, where its edges start and end: within the grid, and across the border.
_WITHIN = {0: (_ALL, _ALL), 1: (slice(-1), slice(1, None)), -1: (slice(1, None), slice(-1))}
_ACROSS = {1: (slice(-1, None), slice(1)), -1: (slice(1), slice(-1, None))}


class Adjacency(NamedTuple):
    """The default is the Freudenthal triangulation of a box.

    Attributes:
        periodic: The axes that wrap round.
        reach: Along how many axes at once one may step to a neighbour, in either direction.
    """

    periodic: tuple[int, ...] = ()
    reach: int | None = None

    def edges(self, values: Values) -> Indices:
        """Enough edges to connect all that is connected in each sublevel set, by flat index."""
        check_size(values.size, values.size * values.squeeze().ndim)
        index = np.arange(values.size, dtype=np.int32).reshape(values.shape).squeeze()
        lines = [np.moveaxis(index, axis, 0) for axis in range(index.ndim)]
        blocks = [np.column_stack([line[:-1].ravel(), line[1:].ravel()]) for line in lines]
        blocks = blocks or [np.zeros((1, 2), np.int32)]  # a lone point is in the domain too
        return np.concatenate([*blocks, self.shortcuts(values, triangulated=False)])

    def has_triangulation(self, shape: tuple[int, ...]) -> bool:
        """Whether every edge of the Freudenthal triangulation joins neighbours."""
        return self.reach is None or self.reach >= sum(size > 1 for size in shape)

    def shortcuts(self, values: Values, *, triangulated: bool) -> Indices:
        """The edges that matter beside those along the axes, or beside the box's triangulation.

        An edge appears at the value of its higher end. If a parallel one next to it appears no
        later, its ends are joined already. So only the local minima among parallel edges count.
        """
        blocks = [np.empty((0, 2), np.int32)]
        for offset in self._offsets(values.shape):
            is_known = min(offset) >= 0 if triangulated else sum(map(abs, offset)) == 1
            for tails, heads in [*self._windows(offset)][is_known:]:
                found = _local_minima(np.maximum(values[tails], values[heads]))
                ends = [_flat(found, window, values.shape) for window in (tails, heads)]
                blocks.append(np.column_stack(ends).astype(np.int32))
        return np.concatenate(blocks)

    def _offsets(self, shape: tuple[int, ...]) -> Iterator[Offset]:
        """One of each two opposite directions."""
        steps = (0, 1) if self.reach is None else (0, 1, -1)
        for offset in product(*(steps if size > 1 else (0,) for size in shape)):
            if offset > (0,) * len(shape) and sum(map(abs, offset)) <= (self.reach or len(shape)):
                yield offset

    def _windows(self, offset: Offset) -> Iterator[tuple[Window, Window]]:
        """The two ends of each block of parallel edges; first the one that crosses no border."""
        ways = [
            [_WITHIN[step], _ACROSS[step]] if step and axis in self.periodic else [_WITHIN[step]]
            for axis, step in enumerate(offset)
        ]
        for chosen in product(*ways):
            tails, heads = zip(*chosen, strict=True)
            yield tails, heads


def checked_adjacency(shape: tuple[int, ...], periodic: object, neighbours: object) -> Adjacency:
    axes = _axes(periodic, shape)
    if neighbours is None:
        return Adjacency(axes)
    dimension = max(1, sum(size > 1 for size in shape))
    counts = np.cumsum([math.comb(dimension, k) * 2**k for k in range(1, dimension + 1)]).tolist()
    if not isinstance(neighbours, Integral) or neighbours not in counts:
        raise InputError(
            f"a point of a {dimension}-D grid has {' or '.join(map(str, counts))} neighbours; "
            f"got {neighbours!r:.40}"
        )
    return Adjacency(axes, counts.index(neighbours) + 1)


def _axes(periodic: Any, shape: tuple[int, ...]) -> tuple[int, ...]:
    """From numbers of axes, a flag for each axis, or one flag for all."""
    if periodic is None:
        return ()
    listed = list(periodic) if np.iterable(periodic) else [periodic]
    are_flags = [isinstance(one, bool | np.bool_) for one in listed]
    if all(are_flags) and not np.iterable(periodic):
        listed = [axis for axis, size in enumerate(shape) if periodic and size > 1]
    elif all(are_flags) and len(listed) == len(shape):
        listed = np.flatnonzero(listed).tolist()
    elif any(are_flags) or not all(
        isinstance(one, Integral) and -len(shape) <= int(one) < len(shape) for one in listed
    ):
        raise InputError(
            f"periodic must list axes from 0 to {len(shape) - 1}, since the grid has shape "
            f"{shape}; got {periodic!r:.40}"
        )
    for axis in listed:
        if shape[axis] < 3:
            raise InputError(
                f"a periodic axis needs 3 points or more, and axis {axis} has {shape[axis]}"
            )
    return tuple(sorted({int(axis) % len(shape) for axis in listed}))


def _local_minima(values: Values) -> tuple[NDArray[np.intp], ...]:
    """Among the points next along each axis, with ties broken by index."""
    is_beaten = np.isnan(values)
    for axis in range(values.ndim):
        if values.shape[axis] > 1:
            before, after = ((*[_ALL] * axis, part) for part in _WITHIN[1])
            is_beaten[before] |= values[after] < values[before]
            is_beaten[after] |= values[before] <= values[after]
    return np.unravel_index(np.flatnonzero(~is_beaten), values.shape)


def _flat(found: tuple[NDArray[np.intp], ...], window: Window, shape: tuple[int, ...]) -> Any:
    """From indices within a window to flat ones in the grid."""
    flat: Any = 0
    for index, part, size in zip(found, window, shape, strict=True):
        flat = flat * size + index + (part.start or 0) % size
    return flat
