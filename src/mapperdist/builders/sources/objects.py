"""The meshes of VTK and PyVista, trimesh and meshio, known by their attributes."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.sources.cells import Block, joined, simplices_of
from mapperdist.builders.sources.domains import Domain, Grid, Mesh
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError

_VTK_KINDS = {
    **{0: "vertex", 1: "vertex", 2: "vertex", 3: "line", 4: "line", 5: "polygon", 6: "strip"},
    **{7: "polygon", 8: "pixel", 9: "polygon", 10: "tetra", 11: "voxel", 12: "hexahedron"},
    **{13: "wedge", 14: "pyramid"},
}
_VTK_CHAR = 2  # the first of VTK's types that is wider than a bit
_VTK_HIDDEN = 2  # the bit that blanks a point
_MESHIO_KINDS = {"triangle": "polygon", "quad": "polygon"}

# Arrays that say how to draw a mesh, or that a library keeps for itself.
_NOT_FIELDS = re.compile(
    r"n[xyz]|red|green|blue|alpha|(obj|gmsh|medit):.*|texture_[uv]|_?(pyvista|_PYVISTA).*"
    r"|vtk(GhostType|Original(Point|Cell)Ids|ValidPointMask)"
    r"|GroupIds|MaterialIds|STLSolidLabeling|stl|facet_normals|texnumber|texcoord"
)
_FOR_DRAWING = re.compile(
    r"normals?$|texture|tcoord|colou?r|^(rgba?|uv)$", re.I
)  # among the others


class _VtkDataSet(Protocol):
    def GetPointData(self) -> object: ...


class _Trimesh(Protocol):
    @property
    def vertex_attributes(self) -> object: ...


class _MeshioMesh(Protocol):
    @property
    def cells_dict(self) -> object: ...


ForeignMesh = _VtkDataSet | _Trimesh | _MeshioMesh


def as_domain(given: Any) -> Domain | None:
    """The grid or mesh that an object stands for, or None if it is no such thing."""
    if isinstance(given, Domain):
        return given
    if hasattr(given, "GetPointData"):
        domain = from_vtk(given)
    elif hasattr(given, "vertices") and hasattr(given, "faces"):
        arrays, of_faces = (getattr(given, f"{x}_attributes", {}) for x in ("vertex", "face"))
        domain = mesh_of(given.vertices, [("polygon", np.asarray(given.faces))], arrays, of_faces)
    elif hasattr(given, "points") and hasattr(given, "cells") and hasattr(given, "point_data"):
        blocks = [(_MESHIO_KINDS.get(b.type, b.type), b.data) for b in given.cells]
        points = np.atleast_2d(given.points)[:, :3]  # an OBJ file's colours may follow
        domain = mesh_of(points, blocks, given.point_data, given.cell_data)
    elif hasattr(given, "GetNumberOfBlocks") or hasattr(given, "to_geometry"):
        raise InputError(f"a {type(given).__name__} holds several meshes; join them, or pick one")
    else:
        return None
    if isinstance(domain, Mesh) and not len(domain.simplices):
        raise InputError("the mesh has no faces; for points alone, build a mapper graph")
    return domain


def mesh_of(
    points: Any, blocks: Iterable[Block], point_data: Mapping[str, Any], cell_data: Iterable[str]
) -> Mesh:
    """A mesh from its parts. It has no simplices if there are only points."""
    points = checked_points(points)
    arrays, others = _sorted_arrays(point_data, cell_data, len(points))
    simplices = joined(simplices_of(_flat_blocks(blocks), points), points, arrays)
    return Mesh(points=points, simplices=simplices, arrays=arrays, others=others)


def checked_points(given: Any) -> Floats:
    points = np.array(given, float)
    if points.ndim != 2 or not len(points):
        raise InputError("the mesh has no points")
    if not (usable := (np.abs(points) < 1e150).all(axis=1)).all():
        vertex = usable.argmin()
        raise InputError(f"vertex {vertex} is at {points[vertex].tolist()}, which is no place")
    return points


def from_vtk(data: Any) -> Grid | Mesh:
    """VTK's arrays are buffers, so NumPy reads them without VTK's help."""
    point_data, cell_data = _vtk_arrays(data.GetPointData()), _vtk_arrays(data.GetCellData())
    if hasattr(data, "GetExtent"):
        low, high = np.reshape(data.GetExtent(), (3, 2)).T
        shape = np.maximum(high - low + 1, 0).tolist()
        arrays, others = _sorted_arrays(point_data, cell_data, int(np.prod(shape)))
        while len(shape) > 1 and shape[-1] == 1:
            shape.pop()
        arrays = {name: array.reshape(shape, order="F") for name, array in arrays.items()}
        return Grid(arrays=arrays, others=others)
    if not data.GetNumberOfPoints():
        raise InputError("the mesh has no points")
    return mesh_of(data.GetPoints().GetData(), _vtk_blocks(data), point_data, cell_data)


def ragged_blocks(kind: str, starts: Any, ends: Any, corners: Any) -> Iterator[Block]:
    """Cells that are slices of one list of corners, as a block for each size."""
    sizes = ends - starts
    if len(sizes) and (min(sizes.min(), starts.min()) < 0 or ends.max() > len(corners)):
        raise InputError("the list of cells is damaged or cut short")
    for size in np.unique(sizes):
        yield kind, corners[starts[sizes == size, None] + np.arange(size)]


def _flat_blocks(blocks: Iterable[Block]) -> Iterator[Block]:
    for kind, rows in blocks:
        if len(rows):
            if not isinstance(rows, np.ndarray) or rows.ndim != 2:
                raise InputError(f"cells of the type {kind} are not read; cut them into simplices")
            yield kind, rows


def _vtk_blocks(data: Any) -> Iterator[Block]:
    if hasattr(data, "GetPolys"):
        lists = {"line": data.GetLines(), "polygon": data.GetPolys(), "strip": data.GetStrips()}
        for kind, cells in lists.items():
            offsets, corners = _vtk_cells(cells)
            yield from ragged_blocks(kind, offsets[:-1], offsets[1:], corners)
    elif data.GetNumberOfCells():
        offsets, corners = _vtk_cells(data.GetCells())
        try:
            types = np.asarray(data.GetCellTypes())
        except TypeError:  # before VTK 9.6
            types = np.asarray(data.GetCellTypesArray())
        if types.shape != offsets[1:].shape:
            raise InputError("the list of cells is damaged or cut short")
        for code in np.unique(types):
            kind, chosen = _VTK_KINDS.get(code, f"{code} of VTK"), types == code
            yield from ragged_blocks(kind, offsets[:-1][chosen], offsets[1:][chosen], corners)


def _vtk_cells(cells: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    if not cells.GetNumberOfCells():
        return np.zeros(1, int), np.zeros(0, int)
    return _vtk_array(cells.GetOffsetsArray()), _vtk_array(cells.GetConnectivityArray())


def _vtk_arrays(data: Any) -> dict[str, NDArray[Any]]:
    numeric = filter(None, map(data.GetArray, range(data.GetNumberOfArrays())))
    return {array.GetName() or "": _vtk_array(array) for array in numeric}


def _vtk_array(array: Any) -> NDArray[Any]:
    try:
        return np.asarray(memoryview(array))
    except ValueError:  # it holds bits, or computes its values
        plain = array.CreateArray(max(array.GetDataType(), _VTK_CHAR))
        plain.DeepCopy(array)
        return np.asarray(memoryview(plain))


def _sorted_arrays(
    point_data: Mapping[str, Any], cell_data: Iterable[str], n_points: int
) -> tuple[dict[str, NDArray[Any]], dict[str, str]]:
    """The arrays that can be fields, with NaN where VTK blanks them, and what each other is."""
    arrays = {}
    others = {key: "an array on the cells" for key in cell_data if not _NOT_FIELDS.fullmatch(key)}
    for name, given in point_data.items():
        array = np.asanyarray(given)
        if array.dtype.kind not in "biuf" or _NOT_FIELDS.fullmatch(name):
            continue
        if array.shape[:1] != (n_points,):
            raise InputError(f"{name!r} has shape {array.shape}, but there are {n_points:,} points")
        if array.size == n_points:
            arrays[name] = array.ravel()
        else:
            others[name] = f"a vector of {array.size // n_points} components"
    hidden = (np.ravel(point_data.get("vtkGhostType", 0)).astype(np.uint8) & _VTK_HIDDEN) > 0
    hidden = hidden | (np.ravel(point_data.get("vtkValidPointMask", 1)) == 0)
    if hidden.any():
        arrays = {name: np.where(hidden, np.nan, array) for name, array in arrays.items()}
    return arrays, {name: what for name, what in others.items() if not _FOR_DRAWING.search(name)}
