"""The calls to VTK, trimesh and meshio. They run in a worker process, since on a damaged file VTK
may print, hang or crash, and most often reports nothing but a line in its log."""

import io
import os
import re
import shutil
import tempfile
import warnings
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from mapperdist.builders.sources.cells import Block
from mapperdist.builders.sources.domains import Domain, Mesh
from mapperdist.builders.sources.objects import from_vtk, mesh_of, ragged_blocks
from mapperdist.support.errors import InputError

_READERS = {
    "xml": "vtkIOXML.vtkXMLGenericDataObjectReader",
    "legacy": "vtkIOLegacy.vtkDataSetReader",
    "obj": "vtkIOGeometry.vtkOBJReader",
    "off": "vtkIOGeometry.vtkOFFReader",
    "stl": "vtkIOGeometry.vtkSTLReader",
}


def quietly(read: Callable[[], Domain]) -> Domain | InputError:
    """What a reader returns, unless it raises or logs a complaint."""
    with tempfile.TemporaryFile() as log, warnings.catch_warnings(action="ignore"):
        saved = os.dup(2)
        for stream in 1, 2:
            os.dup2(log.fileno(), stream)
        try:
            result: Domain | InputError = read()
        except InputError as error:
            result = error
        except ImportError as error:
            result = InputError(f"its reader cannot be loaded: {error}")
        except Exception as error:  # the readers raise every kind
            result = damaged(f"{type(error).__name__}: {error}")
        finally:
            for stream in 1, 2:
                os.dup2(saved, stream)
            os.close(saved)
        log.seek(0)
        logged = log.read(2**16).decode(errors="replace")
    for complaint in re.findall(r"(?:ERR|WARN)\| (?:vtk\w+ \(\w+\): )?([^\n\x1b]*)", logged):
        if missing := re.match(r"(?:Invalid|Unexpected) point index\D*? (-?\d+)", complaint):
            return InputError(f"a face names vertex {missing[1]} (from 0), which is missing")
        if "version" not in complaint:  # a newer file than the library, which reads it all the same
            return damaged(
                re.sub(r" ((for|in|from) file|at [Ll]ine):? .*|(?<=\.)\d+$", "", complaint)
            )
    return result


def damaged(cause: str) -> InputError:
    return InputError(f"the file is damaged or cut short ({cause.strip():.160})")


def with_vtk(kind: str, path: str) -> Domain:
    module, name = _READERS[kind].split(".")
    reader = getattr(import_module(f"vtkmodules.{module}"), name)()
    reader.SetFileName(path)
    if kind == "legacy":
        reader.ReadAllScalarsOn()
        reader.ReadAllColorScalarsOn()
        reader.ReadAllVectorsOn()
        reader.ReadAllFieldsOn()
    reader.Update()
    if not hasattr(data := reader.GetOutputDataObject(0), "GetPointData"):
        raise InputError("the file holds no single grid or mesh")
    if kind == "obj" and data.GetNumberOfPolys():  # the format counts from 1
        highest = int(data.GetPolys().GetConnectivityArray().GetRange()[1]) + 1
        if highest > (count := data.GetNumberOfPoints()):
            raise InputError(
                f"a face names vertex {highest}, which is missing: there are {count:,}"
            )
    return from_vtk(data)


def text_with_vtk(kind: str, text: str) -> Domain:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, f"mesh.{kind}")).write_text(text, "utf-8")
        return with_vtk(kind, str(path))


def legacy_text(path: str) -> Domain:
    """VTK lets a list of numbers stop at the end of the file, but not at the next section."""
    with tempfile.TemporaryDirectory() as folder:
        with Path(shutil.copyfile(path, copy := f"{folder}/mesh.vtk")).open("ab") as file:
            file.write(b"\n\nFIELD end 0\n")
        return with_vtk("legacy", copy)


def off_points(text: str) -> Mesh:
    """VTK refuses an OFF file without faces."""
    from trimesh.exchange.off import load_off

    return mesh_of(load_off(io.StringIO(text))["vertices"], [], {}, ())


def ply(path: str) -> Mesh:
    """trimesh keeps doubles and the values at vertices, which VTK drops."""
    from trimesh.exchange.ply import load_ply

    try:
        with Path(path).open("rb") as file:
            elements = load_ply(file, fix_texture=False, skip_materials=True)["metadata"][
                "_ply_raw"
            ]
    except ValueError as error:
        if "unexpected length" not in str(error):
            raise
        return _uneven_ply(path)
    vertices, faces, edges = (_columns(elements.get(name)) for name in ("vertex", "face", "edge"))
    points = np.column_stack([vertices.pop(axis) for axis in "xyz" if axis in vertices])
    blocks: list[Block] = []
    for name in {"vertex_indices", "vertex_index"} & set(faces):
        rows = faces.pop(name)
        rows = rows["f1"] if rows.dtype.names else rows
        if rows.dtype == object:
            ends = np.cumsum(sizes := np.array([len(row) for row in rows]))
            blocks += ragged_blocks("polygon", ends - sizes, ends, np.concatenate(rows))
        else:
            blocks.append(("polygon", rows.reshape(elements["face"]["length"], -1)))
    if "vertex1" in edges:
        blocks.append(("line", np.column_stack([edges["vertex1"], edges["vertex2"]])))
    for pair in "st", "uv":  # texture coordinates
        if set(pair) <= set(vertices):
            vertices = {name: column for name, column in vertices.items() if name not in set(pair)}
    return mesh_of(points, blocks, vertices, faces)


def _uneven_ply(path: str) -> Mesh:
    """trimesh takes a binary file's faces to be of one size. meshio knows fewer dialects."""
    from meshio.ply import read

    mesh = read(path)
    blocks = [("polygon", block.data) for block in mesh.cells]
    if min((rows.shape[1] for _, rows in blocks), default=0) < 3:
        raise damaged("its faces are not all there")
    return mesh_of(mesh.points, blocks, mesh.point_data, mesh.cell_data)


def _columns(element: Any) -> dict[str, Any]:
    if not element or not element["length"]:
        return {}
    return {name: np.asarray(element["data"][name]) for name in element["properties"]}
