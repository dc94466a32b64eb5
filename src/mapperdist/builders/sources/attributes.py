"""The arrays that come with a grid or a mesh: which are fields, which are masks, which neither."""

import re
from collections.abc import Collection, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.sources.domains import Other
from mapperdist.support.errors import InputError

Arrays: TypeAlias = dict[str, NDArray[Any]]

DRAWING = "is for drawing"

# The bits of vtkGhostType.
GHOST, HIDDEN_POINT, HIDDEN_CELL = 1, 2, 8 | 32

_PRIVATE = re.compile(r"_?(pyvista|_PYVISTA).*|vtk(GhostType|ValidPointMask)|avtGhost\w+")
_BOOKKEEPING = re.compile(
    r"(obj|gmsh|medit):.*|vtk[A-Z]\w+|avtOriginal\w+|GroupIds|MaterialIds|STLSolidLabeling|stl"
    r"|ttk\w+ScalarField|\w+_Order"
)
_NUMBERING = re.compile(
    r"(global|orig(inal)?|pedigree|process(or)?|proc|partition|block|object|segmentation)?[ _]?"
    r"(node|point|vertex|cell|elem(ent)?)?[ _]?ids?|ids?_?(global|point)"
    r"|(mpi|proc(ess(or)?)?)[ _]?rank",
    re.I,
)
_OFTEN_UNSET = re.compile(r"quality|confidence|flags?|selected|selection|intensity", re.I)
_SCALAR_FOR_DRAWING = re.compile(r"texture_[uv]|texnumber|(diffuse|ambient|specular)_\w+")
_VECTOR_FOR_DRAWING = re.compile(r"normals?$|texture|tcoord|texcoord|colou?r|^(rgba?|uv)$", re.I)
# A channel is known by its fellows: alone, "alpha" is as likely a volume fraction.
_CHANNELS = {"red green blue": "alpha", "nx ny nz": "", "nx ny": ""}


def checked_arrays(given: Mapping[str, Any], count: int, noun: str) -> Arrays:
    """The arrays of numbers, with a value or a row for each point or cell."""
    arrays = {}
    for name, values in given.items():
        array = np.asanyarray(values)
        array = array.view(np.int8) if array.dtype == "S1" else array  # VTK's char
        if array.dtype.kind not in "biuf":
            continue
        if array.shape[:1] == (count,):
            if np.ma.is_masked(array):
                array = np.ma.filled(array.astype(float), np.nan)
            arrays[name] = array.ravel() if array.size == count else array.reshape(count, -1)
        elif noun == "points" and not (_PRIVATE.fullmatch(name) or _BOOKKEEPING.fullmatch(name)):
            raise InputError(f"{name!r} has shape {array.shape}, but there are {count:,} {noun}")
    return arrays


def flagged(arrays: Arrays, bits: int, count: int) -> NDArray[np.bool_]:
    """The points or cells that have any of these bits of VTK's, or VisIt's mark for a ghost."""
    flags = np.zeros(count, np.uint8) | np.asarray(arrays.get("vtkGhostType", 0)).astype(np.uint8)
    flags[np.asarray(arrays.get("avtGhostZones", 0)) != 0] |= GHOST
    return (flags & bits) > 0


def blanked(arrays: Arrays, hidden: NDArray[np.bool_]) -> tuple[Arrays, bool]:
    """The arrays with NaN where they are hidden or invalid, and whether they are anywhere."""
    hidden = hidden | (arrays.get("vtkValidPointMask", 1) == 0)
    arrays = {name: array for name, array in arrays.items() if not _PRIVATE.fullmatch(name)}
    if not hidden.any():
        return arrays, False
    return {name: np.where(hidden, np.nan, a.T).T for name, a in arrays.items()}, bool(arrays)


def asides(arrays: Arrays, ids: Collection[str], *, on_mesh: bool, is_scan: bool) -> dict[str, str]:
    """Why each array is not taken for the field unasked, or "".

    `ids` are the arrays that the file marks as such. The formats of scans write properties that
    were never set, whereas a simulation's field may well start out constant.
    """
    channels = {
        name
        for needed, optional in _CHANNELS.items()
        if set(needed.split()) <= arrays.keys()
        for name in f"{needed} {optional}".split()
    }
    for pair in ("st", "uv") if is_scan else ():  # texture coordinates
        channels |= set(pair) if set(pair) <= arrays.keys() else set()

    def aside(name: str, array: NDArray[Any]) -> str:
        is_whole = array.dtype.kind != "f"
        if name in ids or (is_whole and _NUMBERING.fullmatch(name)):
            return "is a numbering"
        if name in channels or _SCALAR_FOR_DRAWING.fullmatch(name) or _BOOKKEEPING.fullmatch(name):
            return DRAWING
        if array.ndim > 1:
            return DRAWING if _VECTOR_FOR_DRAWING.search(name) else ""
        may_be_unset = on_mesh and (is_scan or is_whole or _OFTEN_UNSET.fullmatch(name))
        is_constant = may_be_unset and not np.fmin.reduce(array) < np.fmax.reduce(array)
        return "is constant" if is_constant else ""

    return {name: aside(name, array) for name, array in arrays.items() if len(array)}


def sorted_arrays(
    on_points: Arrays, on_cells: Arrays, why: tuple[Mapping[str, str], Mapping[str, str]]
) -> tuple[Arrays, dict[str, Other]]:
    """The plain fields, and the other arrays. Of two with one name, that on the points is kept."""
    every = {
        name: Other(array, is_cells, array.ndim > 1, reasons[name])
        for is_cells, arrays, reasons in ((True, on_cells, why[1]), (False, on_points, why[0]))
        for name, array in arrays.items()
        if name in reasons
    }
    plain = {name: every[name].values for name in on_points if not any(every[name][1:])}
    return plain, {name: other for name, other in every.items() if name not in plain}
