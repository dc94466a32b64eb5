"""Run a kernel as plain Python, with the results that it has when compiled.

NumPy's scalars are slow, and overflow where compiled code widens. So a kernel is handed views of
its arrays' own memory, whose entries are Python's ints and floats.
"""

import ctypes
import math
import threading
import time
from collections.abc import Callable, Iterator
from functools import cache
from types import FunctionType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mapperdist.support.deadline import check_interrupt
from mapperdist.support.jit.rules import bound

_MOST_BYTES = 1 << 25  # of a call's arrays; work on more is plainly large
_STEPS_A_LOOK = 2_000  # at the clock
_SECONDS_A_STEP = 1e-7  # no turn of a loop is quicker


class GaveUp(Exception):
    """The call is better compiled. It has changed nothing."""


def run(function: FunctionType, space: type | None, arguments: tuple[Any, ...]) -> Any:
    return bound(function, space, _plain)(*map(_viewed, arguments))


def attempt(
    function: FunctionType, space: type | None, arguments: tuple[Any, ...], seconds: float
) -> Any:
    """`run`, unless that takes longer than this or meets something that only Numba can do."""
    arrays = [*_arrays_in(arguments)]
    if seconds <= 0 or sum(array.nbytes for array in arrays) > _MOST_BYTES:
        raise GaveUp
    saved = [(array, array.tobytes()) for array in arrays if array.flags.writeable]
    _meter.end, _meter.steps = time.thread_time() + seconds, 0
    try:
        return run(function, space, arguments)
    except Exception:
        for array, content in saved:
            array[...] = np.frombuffer(content, array.dtype).reshape(array.shape)
        raise GaveUp from None
    finally:
        _meter.end = math.inf


class _Meter(threading.local):
    end, steps = math.inf, 0


_meter = _Meter()


def _metered_range(*limits: int) -> range:
    """All long work goes through a range, so this is where it can be given up."""
    steps = range(*limits)
    _meter.steps += len(steps) + 1
    if _meter.steps > _STEPS_A_LOOK:
        _meter.steps = 0
        check_interrupt()
        if time.thread_time() + _SECONDS_A_STEP * len(steps) > _meter.end:
            raise GaveUp
    return steps


class _ScalarNumPy:
    """NumPy, with functions that return Python's numbers."""

    def __getattr__(self, name: str) -> object:
        value = getattr(np, name)
        plain = (lambda *given: _viewed(value(*given))) if callable(value) else value
        setattr(self, name, plain)
        return plain


def _plain(function: FunctionType, *_: object) -> Callable[..., Any]:
    function.__globals__.update(range=_metered_range, np=_ScalarNumPy())
    return function


def _arrays_in(value: object) -> Iterator[NDArray[Any]]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple):
        for part in value:
            yield from _arrays_in(part)


def _viewed(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        if value.dtype.names:
            return _Records(_struct(value.dtype), value.ctypes.data, len(value), value.strides[0])
        return value.data if value.ndim == 1 else _Table(value)
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_viewed, value))
    return value.item() if isinstance(value, np.generic) else value


@cache
def _struct(kind: np.dtype[Any]) -> type:
    plain: Any = np.ctypeslib.as_ctypes_type(kind)
    store = plain.__setattr__

    def truncating(record: object, name: str, value: float) -> None:
        try:
            store(record, name, value)
        except TypeError:  # one rule serves tasks with whole radii and with real ones
            store(record, name, int(value))

    return type("Record", (plain,), {"__setattr__": truncating})


class _Records:
    """An array of records. As in compiled code, an entry refers to the array's memory."""

    def __init__(self, struct: Any, address: int, count: int, stride: int) -> None:
        self._struct, self._at = struct, struct.from_address
        self._addresses = range(address, address + count * (stride or 1), stride or 1)

    def __len__(self) -> int:
        return len(self._addresses)

    def __getitem__(self, index: Any) -> Any:
        found = self._addresses[index]
        if type(found) is int:
            return self._at(found)
        return _Records(self._struct, found.start, len(found), found.step)

    def __setitem__(self, index: int, record: ctypes.Structure) -> None:
        ctypes.memmove(self._addresses[index], ctypes.addressof(record), ctypes.sizeof(record))


class _Table:
    """An array of numbers with several axes."""

    def __init__(self, array: NDArray[Any]) -> None:
        self._array, self._entries, self.shape = array, array.data, array.shape

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any) -> Any:
        if type(index) is tuple:
            try:
                return self._entries[index]
            except (NotImplementedError, TypeError):  # it has a slice, or too few numbers
                pass
        return _viewed(self._array[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        self._entries[index] = value
