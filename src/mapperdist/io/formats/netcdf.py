"""NetCDF, through VTK. A variable's axes keep the order in which it declares them, and each step
of its time is an item. VTK's reader knows only some of the ways to mark a value as missing, so
the attributes are applied here."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.sources import Collection, Scalars, Source, check_for_grid
from mapperdist.builders.sources.domains import Grid, axis_terms, check_size
from mapperdist.builders.sources.objects import from_vtk
from mapperdist.io.formats import vtk_readers
from mapperdist.io.formats.fill_values import NETCDF_FILL
from mapperdist.io.formats.headers import MOST_COMPRESSION, check_bytes, cut_short
from mapperdist.io.formats.text import File, Hints
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError
from mapperdist.support.quiet import ignoring

_READER = "vtkIONetCDF.vtkNetCDFReader"
# By NetCDF's number for a type: NumPy's name for it, and what stands where nothing was written.
_TYPES = {
    **{1: ("i1", None), 3: ("i2", -32767), 4: ("i4", 1 - 2**31), 10: ("i8", 2 - 2**63)},
    **{7: ("u1", None), 8: ("u2", 65535), 9: ("u4", 2**32 - 1), 11: ("u8", 2**64 - 2)},
    **{5: ("f4", NETCDF_FILL), 6: ("f8", NETCDF_FILL)},
}
_NUMBERS = "_FillValue missing_value valid_range valid_min valid_max scale_factor add_offset"
_COORDINATES = re.compile(r"(\w+_)?(x?lat(itude)?|x?lon(g|gitude)?|bnds|bounds|vertices)", re.I)
_TIME = re.compile(r"time.*|.*_time|t", re.I)


class Variable(NamedTuple):
    """`axes` and `shape` are without a first axis that VTK takes for the time."""

    name: str
    type: int
    axes: tuple[str, ...]
    shape: tuple[int, ...]
    n_steps: int  # 0 if VTK sees no time
    numbers: dict[str, list[float]]  # its attributes
    is_unsigned: bool


class Survey(NamedTuple):
    """The variable that is meant, and the positions along its axes."""

    variable: Variable
    ticks: list[Floats]
    times: Floats | None
    has_own_time: bool  # whether its first axis is a time that VTK does not see


def recognises(file: File) -> bool:
    is_hdf = file.start.startswith(b"\x89HDF\r\n") and file.suffix in (".nc", ".nc4", ".cdf")
    return is_hdf or bool(re.match(rb"CDF[\x01\x02\x05]", file.start))


def parse(file: File, hints: Hints) -> Source | Collection:
    file.refuse_pipe()
    check_for_grid(hints.get("descriptor"))
    size, is_classic = file.size, file.start.startswith(b"CDF")
    if is_classic and file.start[3:4] < b"\5":
        _check_is_whole(file.path)
    survey = vtk_readers.in_worker(partial(_survey, file.path, hints.get("field")), size)
    variable = survey.variable
    n_bytes = math.prod(variable.shape) * np.dtype(_TYPES[variable.type][0]).itemsize
    check_bytes(n_bytes * max(variable.n_steps, 1), size * (1 if is_classic else MOST_COMPRESSION))
    check_size(math.prod(variable.shape))

    def load(step: int) -> Grid:
        return vtk_readers.in_worker(partial(_step, file.path, survey, step), n_bytes)

    order = [0] if survey.times is None else np.argsort(survey.times, kind="stable").tolist()
    steps: Collection = {str(step): Scalars(partial(load, step)) for step in order}
    return steps if len(steps) > 1 else steps["0"]


def _check_is_whole(path: str) -> None:
    """The library gives zeros for what a classic file lacks. SciPy's maps each variable."""
    from scipy.io import netcdf_file

    try:
        with Path(path).open("rb") as file, ignoring(RuntimeWarning):
            netcdf_file(file, mmap=True).close()
    except (ValueError, LookupError, TypeError, OverflowError, MemoryError):
        raise cut_short("it lacks values") from None


# These run in the worker.


@contextmanager
def _opened(path: str) -> Iterator[tuple[Any, int]]:
    """VTK's handle on the NetCDF library, and the file's number there."""
    module = import_module("vtkmodules.vtkIONetCDF")
    if not hasattr(module, "vtkNetCDFAccessor"):
        raise InputError("this VTK cannot tell NetCDF's missing values; run: pip install -U vtk")
    library, file = module.vtkNetCDFAccessor(), [0]
    if status := library.open(path, 0, file):
        raise vtk_readers.damaged(library.strerror(status))
    try:
        yield library, file[0]
    finally:
        library.close(file[0])


def _asked(function: Any, *arguments: object, count: int = 1, kind: type = int) -> list[Any]:
    """What a function of C writes to its last argument; nothing if it fails."""
    result = [kind()] * count
    return [] if function(*arguments, result) else result


def _text(library: Any, file: int, number: int, name: str) -> str:
    text = import_module("vtkmodules.vtkCommonCore").reference("")
    return str(text.get()) if library.ReadTextAttribute(file, number, name, text) else ""


def _variables(path: str, library: Any, file: int) -> Iterator[Variable]:
    reader = vtk_readers.reader_of(_READER, path)
    reader.UpdateMetaData()
    for place in range(reader.GetNumberOfVariableArrays()):
        name = reader.GetVariableArrayName(place)
        axes = tuple(filter(None, reader.GetVariableDimensions().GetValue(place)[1:-1].split(", ")))
        [number] = _asked(library.inq_varid, file, name)
        [kind], [count] = (
            _asked(ask, file, number) for ask in (library.inq_vartype, library.inq_varndims)
        )
        if kind not in _TYPES or not count:
            continue
        shape = [
            _asked(library.inq_dimlen, file, axis)[0]
            for axis in _asked(library.inq_vardimid, file, number, count=count)
        ]
        numbers = {
            key: _asked(library.get_att_double, file, number, key, count=length, kind=float)
            for key in _NUMBERS.split()
            for length in _asked(library.inq_attlen, file, number, key)
        }
        n_steps = shape.pop(0) if count > len(axes) else 0
        is_unsigned = _text(library, file, number, "_Unsigned").lower().startswith("true")
        yield Variable(name, kind, axes, tuple(shape), n_steps, numbers, is_unsigned)


def _survey(path: str, name: str | None) -> Survey:
    with _opened(path) as (library, file):
        variables = {variable.name: variable for variable in _variables(path, library, file)}
        variable = variables[_meant(variables, name)]
        if not variable.shape:
            raise InputError(f"{variable.name!r} varies only in time; save it as CSV or .npy")

        def positions(axis: str, size: int) -> Floats:
            """Those of the variable that has the axis's name; else indices."""
            check_size(size)
            own = variables.get(axis)
            if own and (own.shape or (own.n_steps,)) == (size,) and not (own.shape and own.n_steps):
                [number] = _asked(library.inq_varid, file, axis)
                found = np.array(
                    _asked(library.get_var_double, file, number, count=size, kind=float)
                )
                if len(found) and (np.abs(found) < 1e30).all():
                    return found
            return np.arange(size, dtype=float)

        check_bytes(sum(variable.shape) + variable.n_steps, Path(path).stat().st_size * 1000)
        ticks = [*map(positions, variable.axes, variable.shape)]
        first = _asked(library.inq_varid, file, variable.axes[0])
        is_dated = bool(first) and " since " in _text(library, file, first[0], "units")
        has_own_time = (
            not variable.n_steps
            and len(ticks) > 1
            and bool(is_dated or (first and _TIME.fullmatch(variable.axes[0])))
        )
        times = ticks.pop(0) if has_own_time else None
        if variable.n_steps:
            clock = next((key for key, own in variables.items() if _is_clock(own)), "")
            times = positions(clock, variable.n_steps)
    if len(ticks) > 3:
        raise InputError(f"{variable.name!r} has more than three axes besides time; save a part")
    if not math.prod(variable.shape):
        raise InputError(f"{variable.name!r} is empty")
    return Survey(variable, ticks, times, has_own_time)


def _is_clock(variable: Variable) -> bool:
    return not variable.shape and variable.name.lower().startswith("time")


def _meant(variables: dict[str, Variable], name: str | None) -> str:
    """Unasked, the one with the most axes, among those that are no coordinates."""
    axes = {axis for variable in variables.values() for axis in variable.axes}
    ranks = {
        key: len(own.shape) + bool(own.n_steps)
        for key, own in variables.items()
        if key == name or not (key in axes or _COORDINATES.fullmatch(key) or _is_clock(own))
    }
    if not ranks:
        raise InputError("it has no variable on a grid; those inside groups are not read")
    most = max(ranks.values())
    return Grid(arrays={key: np.empty(0) for key in ranks if name or ranks[key] == most}).meant(
        name
    )


def _step(path: str, survey: Survey, step: int) -> Grid:
    variable, ticks, _, has_own_time = survey
    if has_own_time:  # only this reader can be told which axis is the time
        reader = vtk_readers.reader_of("vtkIONetCDF.vtkNetCDFCFReader", path)
        reader.SetTimeDimensionName(variable.axes[0])
        reader.SphericalCoordinatesOff()
    else:
        reader = vtk_readers.reader_of(_READER, path)
    reader.UpdateMetaData()
    for name in map(reader.GetVariableArrayName, range(reader.GetNumberOfVariableArrays())):
        reader.SetVariableArrayStatus(name, name == variable.name)
    reader.UpdateTimeStep(survey.times[step] if has_own_time and survey.times is not None else step)
    piece = from_vtk(reader.GetOutputDataObject(0))
    stored = (piece.point_data | piece.cell_data)[variable.name].reshape([*map(len, ticks)])
    values = _decoded(stored, variable)
    has_holes = values.dtype.kind == "f" and np.isnan(values).any()
    return Grid(
        arrays={variable.name: values},
        terms=axis_terms(ticks, np.eye(len(ticks))),
        details=(
            f"with the axes {', '.join(variable.axes[has_own_time:])}",
            *["without missing values"] * bool(has_holes),
        ),
    )


def _decoded(values: NDArray[Any], variable: Variable) -> NDArray[Any]:
    """With NaN where a value is missing. VTK has applied the scale and the offset, whereas the
    marks are in the stored units, and it takes bytes for unsigned."""
    name, usual_fill = _TYPES[variable.type]
    numbers, kind = variable.numbers, np.dtype(name)
    scale, offset = (numbers.get("scale_factor") or [1])[0], (numbers.get("add_offset") or [0])[0]
    if is_packed := (scale, offset) != (1, 0):
        values = (values - offset) / (scale or 1)
        values = values if kind.kind == "f" else np.rint(values).astype(np.int64)
    stored = values.astype(kind)
    missing = np.zeros(values.shape, bool)
    fills = numbers.get("_FillValue") or ([] if usual_fill is None else [usual_fill])
    for mark in fills + numbers.get("missing_value", []):
        missing |= stored == (kind.type(mark) if kind.kind == "f" else float(mark))
    if variable.is_unsigned and kind.kind == "i":
        stored = stored.view(f"u{kind.itemsize}")
    limits = numbers.get("valid_range") or [
        (numbers.get("valid_min") or [-np.inf])[0],
        (numbers.get("valid_max") or [np.inf])[0],
    ]
    if limits[0] <= limits[-1]:
        missing |= (stored < limits[0]) | (stored > limits[-1])
    values = stored.astype(float) * scale + offset if is_packed else stored
    return np.where(missing, np.nan, values) if missing.any() else values
