"""Files that ParaView opens, written by VTK: points joined by lines, and fields with arrays."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.sources.domains import Domain, Grid, Mesh
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.atomic import StrPath, replacing
from mapperdist.support.errors import InputError, blaming

Arrays = Mapping[str, NDArray[Any]]

SUFFIX = ".vtp"
_EVEN = 1e-3  # of a step: how far from its place on an even grid a point may be
_CELL_TYPES = {1: 1, 2: 3, 3: 5, 4: 10}  # VTK's numbers for simplices with so many vertices


def suffix_of(path: StrPath) -> str:
    return Path(path).suffix.lower()


def check_vtk(path: StrPath) -> None:
    try:
        import_module("vtkmodules.vtkIOXML")
    except ImportError:
        raise InputError(f"cannot write {path}: that needs VTK; pip install vtk") from None


def write_graph_lines(graph: object, path: StrPath) -> None:
    """A graph as lines, with each vertex's `value`, `degree`, and `id` unless that is text."""
    if not isinstance(graph, MapperGraph | ReebGraph):
        raise InputError(f"cannot write {path}: {SUFFIX} holds one graph of one lens; use .json")
    arrays = {
        "value": graph.heights,
        "id": np.fromiter(graph.ids, object),
        "degree": np.bincount(graph.edges.ravel(), minlength=graph.n_vertices),
    }
    write_lines(path, "graph", positions(graph), [*graph.edges], arrays)


def positions(graph: MapperGraph | ReebGraph) -> Floats:
    """Each vertex at its place. A signal's value runs up, as does that of a graph with no places,
    whose vertices are then spread in the order of a walk."""
    places = getattr(graph, "places", None)
    if places is not None and 1 < places.shape[1] <= 3:
        return places
    if places is None or places.shape[1] > 3:
        import networkx as nx

        network = nx.empty_graph(graph.n_vertices)
        network.add_edges_from(graph.edges.tolist())
        width = np.ptp(graph.heights) if graph.n_edges else 1
        places = np.argsort([*nx.dfs_preorder_nodes(network)]) * width / max(1, graph.n_vertices)
    return np.column_stack([places, graph.heights]).astype(float)


def in_space(points: Floats) -> Floats:
    return np.pad(points, [(0, 0), (0, 3 - points.shape[1])])


def write_lines(
    path: StrPath, content: str, points: Floats, lines: Sequence[Ints], arrays: Arrays
) -> None:
    """Points with arrays, and polylines through them. A point that is on no line is a dot."""
    check_vtk(path)
    from vtkmodules.vtkCommonDataModel import vtkPolyData

    data = vtkPolyData()
    data.SetPoints(_points(points))
    lines = [line for line in lines if len(line) > 1]
    joined = np.concatenate([np.empty(0, np.int64), *lines])
    data.SetLines(_cells(joined, [*map(len, lines)]))
    dots = np.setdiff1d(np.arange(len(points)), joined)
    data.SetVerts(_cells(dots, [1] * len(dots)))
    _write(data, content, arrays, path)


def write_domain(path: StrPath, content: str, domain: Domain, arrays: Arrays) -> None:
    """A grid or a mesh, with some arrays, of which the first is shown, and then its own."""
    check_vtk(path)
    shape = next(iter(arrays.values())).shape
    own = {name or "value": array for name, array in domain.arrays.items() if array.shape == shape}
    arrays = {name: array.ravel("F") for name, array in {**arrays, **own, **arrays}.items()}
    with blaming(f"cannot write {path}"):
        if isinstance(domain, Mesh):
            data = _mesh(domain, suffix_of(path))
        else:
            data = _grid(domain, shape, suffix_of(path))
    _write(data, content, arrays, path)


def _mesh(mesh: Mesh, suffix: str) -> Any:
    from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid

    count, size = mesh.simplices.shape
    if mesh.points.shape[1] > 3 or size > 4:
        raise InputError("VTK has at most three dimensions")
    if suffix != ".vtu":
        raise InputError("a mesh or a neuron goes in .vtu")
    data = vtkUnstructuredGrid()
    data.SetPoints(_points(mesh.points))
    data.SetCells(_CELL_TYPES[size], _cells(mesh.simplices.ravel(), [size] * count))
    return data


def _grid(grid: Grid, shape: tuple[int, ...], suffix: str) -> Any:
    from vtkmodules.vtkCommonDataModel import vtkImageData, vtkStructuredGrid

    if len(shape) > 3:
        raise InputError("VTK has at most three dimensions")
    if suffix not in (".vti", ".vts"):
        raise InputError("a grid goes in .vti or .vts")
    sizes = [*shape, 1, 1][:3]
    data: Any = vtkImageData() if suffix == ".vti" else vtkStructuredGrid()
    data.SetDimensions(*sizes)
    if suffix == ".vts" or grid.terms:
        indices = np.indices(shape[::-1]).reshape(len(shape), -1)[::-1].T.astype(float)
        points = in_space(grid.places(indices))
        if suffix == ".vts":
            data.SetPoints(_points(points))
            return data
        indices = in_space(indices)
        spacing = (points[-1] - points[0]) / np.maximum(1, indices[-1])
        if np.abs(points[0] + indices * spacing - points).max() > _EVEN * np.abs(spacing).max():
            raise InputError("this grid is not evenly spaced along x, y and z, so it goes in .vts")
        data.SetOrigin(*points[0])
        data.SetSpacing(*np.where(spacing, spacing, 1))
    return data


def _write(data: Any, content: str, arrays: Arrays, path: StrPath) -> None:
    for name, values in arrays.items():
        if (numbers := _as_numbers(values)) is not None:
            data.GetPointData().AddArray(_array(name, numbers))
    data.GetPointData().SetActiveScalars(next(iter(arrays)))
    data.GetFieldData().AddArray(_array(f"mapperdist {content}", np.ones(1)))
    writer = getattr(
        import_module("vtkmodules.vtkIOXML"), f"vtkXML{data.GetClassName()[3:]}Writer"
    )()
    writer.SetInputData(data)
    # Python writes the text, since VTK only prints its errors, and is unsure of names in Unicode.
    writer.SetDataModeToBinary()
    writer.WriteToOutputStringOn()
    if not writer.Write():
        raise InputError(f"cannot write {path}: VTK failed")
    with replacing(path) as draft:
        draft.write_text(writer.GetOutputString(), "utf-8")


def _array(name: str, values: NDArray[Any]) -> Any:
    from vtkmodules.util.numpy_support import numpy_to_vtk

    is_whole = values.dtype.kind in "bi"
    array = numpy_to_vtk(np.ascontiguousarray(values, np.int64 if is_whole else float), True)
    array.SetName(name)
    return array


def _as_numbers(values: NDArray[Any]) -> NDArray[Any] | None:
    """Objects that are whole numbers, or rows of them. Text is left out, since VTK crashes when it
    samples a field at points that have any."""
    if values.dtype != object:
        return values
    try:
        numbers = np.array(values.tolist())
    except ValueError:
        return None
    return numbers if numbers.dtype.kind == "i" and numbers.ndim <= 2 else None


def _points(points: Floats) -> Any:
    from vtkmodules.vtkCommonCore import vtkPoints

    made = vtkPoints()
    made.SetData(_array("Points", in_space(points).astype(float)))
    return made


def _cells(vertices: NDArray[Any], sizes: Sequence[int]) -> Any:
    from vtkmodules.util.numpy_support import numpy_to_vtkIdTypeArray
    from vtkmodules.vtkCommonDataModel import vtkCellArray

    cells, parts = vtkCellArray(), (np.cumsum([0, *sizes]), vertices)
    cells.SetData(*(numpy_to_vtkIdTypeArray(part.astype(np.int64), True) for part in parts))
    return cells
