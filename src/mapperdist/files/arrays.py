"""NumPy's .npy files, as points or masks. The header is checked before any data is touched."""

import io
import math
import warnings
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from mapperdist.errors import InputError
from mapperdist.files.text import File, Hints, read_bytes
from mapperdist.notes import note
from mapperdist.sources import Mask, Points

MAX_BYTES = 2**30


def recognises(file: File) -> bool:
    return file.start.startswith(npy.MAGIC_PREFIX)


def parse(file: File, _: Hints) -> Points | Mask:
    array = _array(file.data if file.is_pipe else read_bytes(file.path, MAX_BYTES))
    if array.ndim == 1:
        return Points(array.astype(float)[:, None])
    if array.dtype != bool and array.ndim == 2:
        if not (min(array.shape) > 3 and array.any() and _is_two_valued(array)):
            return Points(array.astype(float))
        note("mask", "took an array of 0 and one other value to be a mask; save points as text")
    elif not _is_two_valued(array):
        raise InputError(
            "a 3-D array must be a voxel mask, of 0 and one other value; "
            "threshold it, and save it as booleans"
        )
    return Mask(lambda: array != 0)


def read_header(stream: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """The shape, whether it is in Fortran order, and the type. The stream is left at the data."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about the syntax of old or damaged headers
            is_first_version = npy.read_magic(stream) == (1, 0)
            read = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
            return read(stream)
    except Exception:  # the header is a Python literal, whose parser raises many kinds
        raise InputError("the .npy header is damaged") from None


def _array(data: bytes) -> NDArray[Any]:
    shape, is_fortran, dtype = read_header(stream := io.BytesIO(data))
    if dtype.hasobject:
        raise InputError("the array holds pickled objects, which are never loaded")
    if dtype.kind not in "biuf":
        raise InputError(f"the array's type is {dtype!s:.60}, and must be plain real numbers")
    if not 1 <= len(shape) <= 3 or min(shape) < 1:
        raise InputError(f"the array has shape {shape!s:.60}, which is neither points nor a mask")
    expected, found = math.prod(shape) * dtype.itemsize, len(data) - stream.tell()
    if found != expected:
        cause = "is cut short" if found < expected else "has more after its array"
        raise InputError(f"the file {cause}: {found:,} bytes of data for the shape {shape!s:.60}")
    flat = np.frombuffer(data, dtype, offset=stream.tell())
    return flat.reshape([int(size) for size in shape], order="F" if is_fortran else "C")


def _is_two_valued(array: NDArray[Any]) -> bool:
    return bool(((array == 0) | (array == array.max())).all())
