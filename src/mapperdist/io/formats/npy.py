"""NumPy's .npy files, as points, masks or fields. The header is checked before the data."""

import io
import math
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from mapperdist.builders.sources import Mask, Points, Scalars
from mapperdist.builders.sources.linkage import is_linkage
from mapperdist.io.formats.text import File, Hints, opened, wants_field
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note
from mapperdist.support.quiet import ignoring

MAX_BYTES = 2**30
MAX_FIELD_BYTES = 2**33


def recognises(file: File) -> bool:
    return file.start.startswith(npy.MAGIC_PREFIX)


def parse(file: File, hints: Hints) -> Points | Mask | Scalars:
    if wants_field(hints):
        return Scalars.of_array(lambda: _field(file))
    array = _array(file, 3, MAX_BYTES)
    if array.ndim == 1:
        return Points(array.astype(float)[:, None])
    if array.dtype != bool and array.ndim == 2:
        if not (min(array.shape) > 3 and array.any() and _is_two_valued(array)):
            return Points(array.astype(float))
        note("mask", "took an array of 0 and one other value to be a mask; save points as text")
    elif not _is_two_valued(array):
        raise InputError(
            "a 3-D array must be a voxel mask, of 0 and one other value; "
            "threshold it and save it as booleans, or ask for a descriptor, such as sublevel"
        )
    return Mask(lambda: array != 0)


def read_header(stream: IO[bytes]) -> tuple[tuple[int, ...], Any, np.dtype[Any]]:
    """The shape, order and type of the next array, which is then known to be whole."""
    try:
        with ignoring():  # about the syntax of old or damaged headers
            is_first_version = npy.read_magic(stream) == (1, 0)
            read = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
            shape, is_fortran, dtype = read(stream)
    except Exception:  # the header is a Python literal, whose parser raises many kinds
        raise InputError("the .npy header is damaged") from None
    if dtype.hasobject:
        raise InputError("the array holds pickled objects, which are never loaded")
    start = stream.tell()
    left = stream.seek(0, io.SEEK_END) - stream.seek(start)
    if not dtype.itemsize or min(shape, default=0) < 0 or math.prod(shape) * dtype.itemsize > left:
        raise InputError(
            f"the file is cut short or damaged: {left:,} bytes for the shape {shape!s:.60}"
        )
    return shape, "F" if is_fortran else "C", dtype


def read_data(
    stream: IO[bytes], shape: tuple[int, ...], order: Any, dtype: np.dtype[Any]
) -> NDArray[Any]:
    data = stream.read(math.prod(shape) * dtype.itemsize)
    return np.frombuffer(data, dtype).reshape([int(size) for size in shape], order=order)


def _field(file: File) -> NDArray[Any]:
    array = _array(file, 4, MAX_FIELD_BYTES)
    if is_linkage(array):
        note(
            "linkage",
            "it looks like SciPy's linkage matrix, but was read as a field; if it is one, give no "
            "descriptor, and say so (merge_tree=True in Python, --merge-tree on the command)",
        )
    elif array.ndim == 2 and 1 < array.shape[1] <= 3 and len(array) > 10:
        note("points", f"took the array of shape {array.shape} for a field, and not for points")
    return array


def _array(file: File, axes: int, limit: int) -> NDArray[Any]:
    with io.BytesIO(file.data) if file.is_pipe else opened(file.path) as stream:
        shape, order, dtype = read_header(stream)
        if dtype.kind not in "biuf":
            raise InputError(f"the array's type is {dtype!s:.60}, and must be plain real numbers")
        if not 1 <= len(shape) <= axes or min(shape) < 1:
            raise InputError(
                f"the array has shape {shape!s:.60}, which is neither points nor a mask or field"
            )
        if math.prod(shape) * dtype.itemsize > limit:
            raise InputError(f"the file is larger than the limit of {limit // 2**20:,} MiB")
        array = read_data(stream, shape, order, dtype)
        if stream.read(1):
            raise InputError("the file has more after its array")
        return array


def _is_two_valued(array: NDArray[Any]) -> bool:
    return bool(((array == 0) | (array == array.max())).all())
