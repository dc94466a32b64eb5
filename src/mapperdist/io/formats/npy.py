"""NumPy's .npy files, as points, masks or fields. The header is checked before the data."""

import io
import math
from functools import partial
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from mapperdist.builders.sources import Collection, Source
from mapperdist.io.formats import arrays
from mapperdist.io.formats.text import File, Hints, check_limit
from mapperdist.support.errors import InputError
from mapperdist.support.quiet import ignoring


def recognises(file: File) -> bool:
    return file.start.startswith(npy.MAGIC_PREFIX)


def parse(file: File, hints: Hints) -> Source | Collection:
    if not hints.get("series"):
        return arrays.source_of(partial(_array, file), hints)
    with file.stream() as stream:
        shape, *_ = read_header(stream)
    load = _mapped if all(shape) and not file.is_pipe else _array  # to hold one step at a time
    return arrays.slices_of(partial(load, file), shape, file, hints)


def read_header(
    stream: IO[bytes], size: int | None = None, *, of_objects: bool = False
) -> tuple[tuple[int, ...], Any, np.dtype[Any]]:
    """The shape, order and type of the next array, which is then known to be whole.

    `size` is the length of a stream that is slow to seek in.
    """
    try:
        with ignoring():  # about the syntax of old or damaged headers
            is_first_version = npy.read_magic(stream) == (1, 0)
            read = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
            shape, is_fortran, dtype = read(stream)
    except Exception:  # the header is a Python literal, whose parser raises many kinds
        raise InputError("the .npy header is damaged") from None
    if dtype.hasobject and of_objects:
        return shape, "C", dtype
    if dtype.hasobject:
        raise InputError("the array holds pickled objects, which are never loaded")
    start = stream.tell()
    left = stream.seek(0, io.SEEK_END) - stream.seek(start) if size is None else size - start
    if not dtype.itemsize or min(shape, default=0) < 0 or math.prod(shape) * dtype.itemsize > left:
        raise InputError(
            f"the file is cut short or damaged: {left:,} bytes for the shape {shape!s:.60}"
        )
    return shape, "F" if is_fortran else "C", dtype


def read_data(
    stream: IO[bytes], shape: tuple[int, ...], order: Any, dtype: np.dtype[Any]
) -> NDArray[Any]:
    data = stream.read(math.prod(shape) * dtype.itemsize)
    if len(data) < math.prod(shape) * dtype.itemsize:
        raise InputError("the file is cut short or damaged")
    return np.frombuffer(data, dtype).reshape([int(size) for size in shape], order=order)


def read_array(stream: IO[bytes], size: int | None = None) -> NDArray[Any]:
    """The one array in a stream."""
    shape, order, dtype = read_header(stream, size)
    check_limit(math.prod(shape) * dtype.itemsize, arrays.MAX_FIELD_BYTES)
    array = read_data(stream, shape, order, dtype)
    if stream.read(1):
        raise InputError("the file has more after its array")
    return array


def _array(file: File) -> NDArray[Any]:
    with file.stream() as stream:
        return read_array(stream)


def _mapped(file: File) -> NDArray[Any]:
    with file.stream() as stream:
        shape, order, dtype = read_header(stream)
        return np.memmap(stream, dtype, "r", stream.tell(), shape, order)
