"""The meshes of VTK and PyVista, trimesh and meshio, known by their attributes."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.sources import ttk
from mapperdist.builders.sources.attributes import checked_arrays
from mapperdist.builders.sources.cells import Block, ragged_blocks
from mapperdist.builders.sources.domains import Domain, Mesh, axis_terms, regular_terms
from mapperdist.builders.sources.pieces import (
    GridPiece,
    MeshPiece,
    Piece,
    checked_points,
    domain_of,
    merged,
)
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note

_VTK_KINDS = {
    **{0: "vertex", 1: "vertex", 2: "vertex", 3: "line", 4: "line", 5: "polygon", 6: "strip"},
    **{7: "polygon", 8: "pixel", 9: "polygon", 10: "tetra", 11: "voxel", 12: "hexahedron"},
    **{13: "wedge", 14: "pyramid"},
}
_VTK_BIT, _VTK_UNSIGNED_CHAR = 1, 3
_MESHIO_KINDS = {"triangle": "polygon", "quad": "polygon"}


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
        piece = from_vtk(given)
    elif hasattr(given, "vertices") and hasattr(given, "faces"):
        piece = _from_trimesh(given)
    elif hasattr(given, "points") and hasattr(given, "cells") and hasattr(given, "point_data"):
        piece = _from_meshio(given)
    elif hasattr(given, "GetNumberOfBlocks") or hasattr(given, "to_geometry"):
        raise InputError(f"a {type(given).__name__} holds several meshes; join them, or pick one")
    else:
        return None
    if ttk.role_of(piece) == "nodes":
        raise InputError(ttk.ONLY_NODES)
    if isinstance(domain := assembled([piece]), Mesh) and not len(domain.simplices):
        raise InputError("the mesh has no faces; for points alone, build a mapper graph")
    return domain


def assembled(pieces: Sequence[Piece], *, by_extent: bool = False) -> Domain:
    """The domain that some pieces make up, or TTK's graph if they are its outputs."""
    if any(ttk.role_of(piece) == "diagram" for piece in pieces):
        raise InputError("it is TTK's persistence diagram; save a merge tree's arcs, or the field")
    return ttk.graph_in(pieces) or domain_of(merged(pieces, by_extent=by_extent))


def piece_of(
    points: Any,
    blocks: Iterable[Block],
    point_data: Mapping[str, Any],
    cell_data: Mapping[str, Any],
    **fields: Any,
) -> MeshPiece:
    points, blocks = checked_points(points), list(blocks)
    n_cells = sum(len(block.rows) for block in blocks)
    return MeshPiece(
        points=points,
        blocks=blocks,
        n_cells=n_cells,
        point_data=checked_arrays(point_data, len(points), "points"),
        cell_data=checked_arrays(cell_data, n_cells, "cells"),
        **fields,
    )


def numbered(cells: Iterable[tuple[str, Any]]) -> Iterator[Block]:
    """Blocks from kinds and rows that come in the order of the arrays on the cells."""
    count = 0
    for kind, rows in cells:
        if len(rows):
            if not isinstance(rows, np.ndarray) or rows.ndim != 2:
                raise InputError(f"cells of the type {kind} are not read; cut them into simplices")
            yield Block(kind, rows, np.arange(count, count := count + len(rows)))


def from_vtk(data: Any) -> Piece:
    """VTK's arrays are buffers, so NumPy reads them without VTK's help."""
    both = data.GetPointData(), data.GetCellData()
    point_data, cell_data = map(_vtk_arrays, both)
    marked = (array for own in both for array in (own.GetGlobalIds(), own.GetPedigreeIds()))
    ids = frozenset(array.GetName() or "" for array in marked if array is not None)
    if not data.GetNumberOfPoints():
        raise InputError("the mesh has no points")
    if not hasattr(data, "GetExtent") or data.IsA("vtkExplicitStructuredGrid"):
        points = _vtk_array(data.GetPoints().GetData())
        return piece_of(points, _vtk_blocks(data), point_data, cell_data, ids=ids)
    low, high = np.reshape(data.GetExtent(), (3, 2)).T
    shape, steps = tuple((high - low + 1).tolist()), None
    if hasattr(data, "GetSpacing"):
        steps = (np.reshape(data.GetDirectionMatrix().GetData(), (3, 3)) * data.GetSpacing()).T
        terms = regular_terms(shape, data.GetOrigin() + low @ steps, steps)
    elif hasattr(data, "GetXCoordinates"):
        ticks = [_vtk_array(getattr(data, f"Get{axis}Coordinates")()) for axis in "XYZ"]
        terms = axis_terms(ticks, np.eye(3)) if tuple(map(len, ticks)) == shape else ()
    else:
        points = np.array(_vtk_array(data.GetPoints().GetData()), float)
        terms = (points.reshape((*shape, 3), order="F"),) if len(points) == math.prod(shape) else ()
    if not terms or not all(np.isfinite(term).all() for term in terms):
        terms, steps = regular_terms(shape, low, np.eye(3)), np.eye(3)
    return GridPiece(
        shape=shape,
        terms=terms,
        start=low,
        steps=steps,
        point_data=checked_arrays(point_data, math.prod(shape), "points"),
        cell_data=checked_arrays(cell_data, math.prod(max(n - 1, 1) for n in shape), "cells"),
        ids=ids,
    )


def _from_trimesh(mesh: Any) -> MeshPiece:
    arrays, of_faces = (getattr(mesh, f"{x}_attributes", {}) for x in ("vertex", "face"))
    arrays = _ply_properties(mesh) | dict(arrays)
    blocks = numbered([("polygon", np.asarray(mesh.faces))])
    is_scan = "_ply_raw" in getattr(mesh, "metadata", ())
    return piece_of(mesh.vertices, blocks, arrays, of_faces, is_scan=is_scan)


def _ply_properties(mesh: Any) -> dict[str, NDArray[Any]]:
    """trimesh keeps a PLY file's properties aside, numbered as before it merged any vertices."""
    element = getattr(mesh, "metadata", {}).get("_ply_raw", {}).get("vertex", {})
    columns = {key: np.asarray(element["data"][key]) for key in element.get("properties", ())}
    if not columns.keys() > {*"xyz"}:
        return {}
    stored = np.column_stack([columns.pop(axis) for axis in "xyz"])
    if len(stored) == len(mesh.vertices):
        return columns
    row = {tuple(place): row for row, place in reversed([*enumerate(stored.tolist())])}
    with suppress(KeyError):
        rows = [row[tuple(place)] for place in np.asarray(mesh.vertices).tolist()]
        return {name: column[rows] for name, column in columns.items()}
    note(
        "properties", "the mesh has changed since it was loaded, so its file's properties are lost"
    )
    return {}


def _from_meshio(mesh: Any) -> MeshPiece:
    blocks = numbered(
        (_MESHIO_KINDS.get(block.type, block.type), block.data) for block in mesh.cells
    )
    on_cells = {}
    for name, parts in mesh.cell_data.items():
        with suppress(ValueError):  # rows that differ in length are no field
            on_cells[name] = np.concatenate(parts)
    points = np.atleast_2d(mesh.points)[:, :3]  # an OBJ file's colours may follow
    return piece_of(points, blocks, mesh.point_data, on_cells)


def _vtk_blocks(data: Any) -> Iterator[Block]:
    if hasattr(data, "GetPolys"):
        count, lists = 0, (data.GetVerts(), data.GetLines(), data.GetPolys(), data.GetStrips())
        for kind, cells in zip(("vertex", "line", "polygon", "strip"), lists, strict=True):
            offsets, corners = _vtk_cells(cells)
            yield from ragged_blocks(
                kind, offsets, corners, np.arange(count, count := count + offsets.shape[1])
            )
    elif data.GetNumberOfCells():
        offsets, corners = _vtk_cells(data.GetCells())
        if hasattr(data, "GetExtent"):
            types = np.full(offsets.shape[1], 12)  # an explicit structured grid, of hexahedra
        else:
            try:
                types = _vtk_array(data.GetCellTypes())
            except TypeError:  # before VTK 9.6
                types = _vtk_array(data.GetCellTypesArray())
        if types.shape != offsets.shape[1:]:
            raise InputError("the list of cells is damaged or cut short")
        for code in np.unique(types):
            kind, chosen = _VTK_KINDS.get(code, f"{code} of VTK"), np.flatnonzero(types == code)
            yield from ragged_blocks(kind, offsets[:, chosen], corners, chosen)


def _vtk_cells(cells: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    if not cells.GetNumberOfCells():
        return np.zeros((2, 0), int), np.zeros(0, int)
    offsets = _vtk_array(cells.GetOffsetsArray())
    return np.stack([offsets[:-1], offsets[1:]]), _vtk_array(cells.GetConnectivityArray())


def _vtk_arrays(data: Any) -> dict[str, NDArray[Any]]:
    arrays = map(data.GetArray, range(data.GetNumberOfArrays()))
    return {array.GetName() or "": _vtk_array(array) for array in arrays if array is not None}


def _vtk_array(array: Any) -> NDArray[Any]:
    is_bits = array.GetDataType() == _VTK_BIT
    if not is_bits:
        with suppress(ValueError):  # unless it computes its values
            return np.asarray(memoryview(array))
    plain = array.CreateArray(_VTK_UNSIGNED_CHAR if is_bits else array.GetDataType())
    plain.DeepCopy(array)
    return np.asarray(memoryview(plain))
