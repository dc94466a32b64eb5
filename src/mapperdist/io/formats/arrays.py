"""What a bare array stands for: points, a mask, a field or a series."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.readings import state
from mapperdist.builders.sources import Collection, Mask, Points, Scalars, Source
from mapperdist.builders.sources.domains import Grid, Other
from mapperdist.builders.sources.linkage import is_linkage
from mapperdist.io.formats.text import File, Hints, check_limit, wants_field
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note

Loader = Callable[[], NDArray[Any]]

MAX_BYTES = 2**30  # of points or a mask
MAX_FIELD_BYTES = 2**33
_PASS_MAGNITUDE = "(magnitude=True in Python, --magnitude on the command)"


def slices_of(
    load: Loader, shape: tuple[int, ...], file: File, hints: Hints, name: str = ""
) -> Collection:
    """A step for each index of the first axis."""
    if len(shape) < 2:
        raise InputError("a series needs an array whose first axis counts the steps, and has more")
    state("a step for each index of the first axis")
    whole = cache(load)
    return {
        f"{Path(file.path).stem}_{step}": source_of(
            partial(lambda k: whole()[k], step), hints, name
        )
        for step in range(shape[0])
    }


def source_of(load: Loader, hints: Hints, name: str = "") -> Source:
    """Fields and masks are loaded when needed, so that a collection holds one at a time."""
    if hints.get("magnitude"):
        return Scalars(lambda: _vectors(load(), name))
    if wants_field(hints):
        return field_of(load, name)
    state(name and f"the array {name!r}")
    array = _checked(load(), 3)
    check_limit(array.nbytes, MAX_BYTES)
    if array.ndim == 1:
        return Points(np.array(array, float)[:, None])
    if array.dtype != bool and array.ndim == 2:
        if not (min(array.shape) > 3 and array.any() and _is_two_valued(array)):
            return Points(np.array(array, float))
        note("mask", "took an array of 0 and one other value to be a mask; save points as text")
    elif not _is_two_valued(array):
        raise InputError(
            "a 3-D array must be a voxel mask, of 0 and one other value; threshold it and save it "
            'as booleans, or ask for a descriptor (descriptor="sublevel" in Python, '
            "--descriptor sublevel on the command)"
        )
    return Mask(lambda: np.asarray(load()) != 0)


def field_of(load: Loader, name: str = "") -> Scalars:
    def loaded() -> NDArray[Any]:
        array = np.asarray(_checked(load(), 4))
        if is_linkage(array):
            note(
                "linkage",
                "it looks like SciPy's linkage matrix, but was read as a field; if it is one, give "
                "no descriptor, and say so (merge_tree=True in Python, --merge-tree on the "
                "command)",
            )
        elif _is_distance_matrix(array):
            note(
                "distances",
                "it looks like a distance matrix, but was read as a field; if it is one, give no "
                'descriptor, and say so (Mapper(metric="precomputed") in Python, '
                "--metric precomputed on the command)",
            )
        elif array.ndim == 2 and 1 < array.shape[1] <= 3 and len(array) > 10:
            note("points", f"took the array of shape {array.shape} for a field, and not for points")
        elif array.ndim > 2 and 1 < array.shape[-1] <= 3 and min(array.shape[:-1]) > 10:
            note(
                "vectors",
                f"took the last axis of the shape {array.shape} for one of space; if it holds "
                f"vectors, ask for their length {_PASS_MAGNITUDE}",
            )
        return array

    return Scalars.of_array(loaded, name)


def _vectors(array: NDArray[Any], name: str) -> Grid:
    """Complex numbers, or the vectors along the last axis."""
    if array.dtype.kind == "c":
        array = np.stack([array.real, array.imag], axis=-1)
    if _checked(array, 5).ndim < 2 or not 1 < array.shape[-1] <= 3:
        raise InputError(
            f"the array has shape {array.shape}, and a magnitude needs vectors of 2 or 3 numbers "
            "along its last axis"
        )
    return Grid(others={name: Other(np.asarray(array), is_vector=True)})


def _checked(array: NDArray[Any], axes: int) -> NDArray[Any]:
    if array.dtype.kind not in "biuf":
        raise InputError(
            f"the array's type is {array.dtype!s:.60}, and must be plain real numbers"
            + (f"; or ask for the magnitude {_PASS_MAGNITUDE}" if array.dtype.kind == "c" else "")
        )
    if not 1 <= array.ndim <= axes or not array.size:
        raise InputError(
            f"the array has shape {array.shape!s:.60}, which is neither points nor a mask or field"
        )
    return array


def _is_distance_matrix(array: NDArray[Any]) -> bool:
    if array.ndim != 2 or not 3 < len(array) == array.shape[1] or array.diagonal().any():
        return False
    return bool((array[0, 1:] > 0).all() and np.allclose(array, array.T))


def _is_two_valued(array: NDArray[Any]) -> bool:
    return bool(((array == 0) | (array == array.max())).all())
