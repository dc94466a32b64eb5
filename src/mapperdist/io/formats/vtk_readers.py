"""The calls to VTK. They run in a worker process, since on a damaged file VTK may print, hang or
crash, and most often reports nothing but a line in its log."""

import os
import re
import shutil
import tempfile
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar

from mapperdist.builders.sources.objects import from_vtk
from mapperdist.builders.sources.pieces import Piece
from mapperdist.support.deadline import Deadline, OutOfTime
from mapperdist.support.errors import InputError
from mapperdist.support.subprocesses import SolverFailure, ask_subprocess

Result = TypeVar("Result")

_SLOWEST = 100_000  # bytes a second; a reader that is slower has hung
_READERS = {
    "xml": "vtkIOXML.vtkXMLGenericDataObjectReader",
    "legacy": "vtkIOLegacy.vtkDataSetReader",
    "obj": "vtkIOGeometry.vtkOBJReader",
    "stl": "vtkIOGeometry.vtkSTLReader",
}


def in_worker(read: Callable[[], Result], n_bytes: int) -> Result:
    """What a picklable function returns that reads so much with VTK."""
    if not find_spec("vtkmodules"):
        raise InputError("to read meshes and VTK files, run: pip install vtk")
    try:
        result = ask_subprocess(partial(quietly, read), Deadline(60 + n_bytes / _SLOWEST))
    except (SolverFailure, OutOfTime):
        raise InputError("VTK's reader crashed or hung on it, so it may be damaged") from None
    if isinstance(result, InputError):
        raise result
    return result


def quietly(read: Callable[[], Result]) -> Result | InputError:
    """What a reader returns, unless it raises or logs a complaint."""
    with tempfile.TemporaryFile() as log, warnings.catch_warnings(action="ignore"):
        saved = os.dup(2)
        for stream in 1, 2:
            os.dup2(log.fileno(), stream)
        try:
            result: Result | InputError = read()
        except InputError as error:
            result = error
        except MemoryError:
            result = InputError("there is not enough memory to read it")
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


def reader_of(name: str, path: str) -> Any:
    """One of VTK's readers, as "module.class", set to a file."""
    module, name = name.split(".")
    reader = getattr(import_module(f"vtkmodules.{module}"), name)()
    reader.SetFileName(path)
    return reader


def with_vtk(
    kind: str, path: str, in_pieces: bool = False, extent: Sequence[int] = ()
) -> Piece | None:
    """None if the file has no points. `extent` is that of a grid, which may be part of a whole."""
    reader = reader_of(_READERS[kind], path)
    if kind == "legacy":
        for arrays in "Scalars", "ColorScalars", "Vectors", "Fields":
            getattr(reader, f"ReadAll{arrays}On")()
    if extent:
        reader.UpdateExtent(extent)
    else:
        reader.Update()
    if not hasattr(data := reader.GetOutputDataObject(0), "GetPointData"):
        raise InputError("the file holds no single grid or mesh")
    if not data.GetNumberOfPoints():
        return None
    if kind == "obj" and data.GetNumberOfPolys():  # the format counts from 1
        highest = int(data.GetPolys().GetConnectivityArray().GetRange()[1]) + 1
        if highest > (count := data.GetNumberOfPoints()):
            raise InputError(
                f"a face names vertex {highest}, which is missing: there are {count:,}"
            )
    piece = from_vtk(data)
    if kind in ("obj", "stl"):  # their only arrays are the reader's own
        return replace(piece, point_data={}, cell_data={})
    return replace(piece, in_pieces=in_pieces)


def time_of(path: str) -> float | None:
    """The time that an XML file records, read without its arrays."""
    from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

    kind = reader_of(_READERS["xml"], path)
    kind.UpdateInformation()
    name = kind.GetOutputDataObject(0).GetClassName().removeprefix("vtk")
    reader = reader_of(f"vtkIOXML.vtkXML{name}Reader", path)
    reader.UpdateInformation()
    times = reader.GetOutputInformation(0).Get(Pipeline.TIME_STEPS())
    return times[0] if times else None


def text_with_vtk(kind: str, text: str) -> Piece | None:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, f"mesh.{kind}")).write_text(text, "utf-8")
        return with_vtk(kind, str(path))


def legacy_text(path: str) -> Piece | None:
    """VTK lets a list of numbers stop at the end of the file, but not at the next section."""
    with tempfile.TemporaryDirectory() as folder:
        with Path(shutil.copyfile(path, copy := f"{folder}/mesh.vtk")).open("ab") as file:
            file.write(b"\n\nFIELD end 0\n")
        return with_vtk("legacy", copy)
