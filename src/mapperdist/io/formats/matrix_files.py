"""Distance matrices as CSV and as .npy. docs/matrix-files.md has the formats."""

import json
import math
import os
from collections import Counter
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from mapperdist.compare.distance_matrix import (
    INEXACT,
    WASSERSTEIN,
    DistanceMatrix,
    RowSource,
    bands,
)
from mapperdist.io.formats import matrix_text
from mapperdist.io.formats.npy import read_data, read_header
from mapperdist.io.formats.text import decode, opened, parse_json, read_bytes
from mapperdist.support import tuning
from mapperdist.support.atomic import StrPath, check_writable, replacing
from mapperdist.support.disk import DiskArray
from mapperdist.support.errors import InputError, blaming

FORMAT = "mapperdist-matrix"
VERSION = 2


def write_matrix(matrix: DistanceMatrix, path: StrPath) -> None:
    """Save a matrix with its names and bounds: as .npy if the path ends so, and else as CSV.

    Parameters
    ----------
    matrix : DistanceMatrix
        What `pairwise_distances` or `read_matrix` gave.
    path : str or path
        The file, which is replaced whole or left untouched.

    Raises
    ------
    InputError
        If `matrix` is no `DistanceMatrix`, or cannot be saved under that name.

    Examples
    --------
    >>> graphs = {"line": md.examples.line(0, 6), "torus": md.examples.torus(4)}
    >>> md.write_matrix(md.pairwise_distances(graphs), "D.csv")
    """
    if not isinstance(matrix, DistanceMatrix):
        raise InputError(f"expected a DistanceMatrix, got {type(matrix).__name__}")
    check_output(path, matrix.names, matrix.column_names)
    with replacing(path) as draft, draft.open("wb") as file:
        if is_npy(path):
            _write_npy(matrix, file)
        else:
            file.writelines(line.encode() for line in matrix_text.lines(matrix))


def read_matrix(path: StrPath) -> DistanceMatrix:
    """Read a matrix from .npy or from a table. Without names, rows and columns get numbers.

    Parameters
    ----------
    path : str or path
        A file from `write_matrix` or the command, or another program's matrix.

    Returns
    -------
    DistanceMatrix
        With the names, bounds and measure that the file holds.

    Raises
    ------
    InputError
        If the file holds no matrix of distances.

    Examples
    --------
    >>> graphs = {"line": md.examples.line(0, 6), "torus": md.examples.torus(4)}
    >>> md.write_matrix(md.pairwise_distances(graphs), "D.csv")
    >>> md.read_matrix("D.csv").names
    ('line', 'torus')
    """
    with blaming(path):
        if Path(path).is_file():  # a pipe can be read only once
            with opened(path) as file:
                if file.read(len(npy.MAGIC_PREFIX)) == npy.MAGIC_PREFIX:
                    return _read_npy(file)
        return matrix_text.parse(decode(read_bytes(path)))


def is_npy(path: StrPath) -> bool:
    return Path(path).suffix.lower() == ".npy"


def check_output(path: StrPath, *sides: Sequence[Hashable]) -> None:
    """Refuse now, before any long work, what `write_matrix` would refuse."""
    if Path(path).suffix.lower() not in (".csv", ".npy", ""):
        raise InputError(f"cannot write {path}: a matrix is saved as .csv or as .npy")
    for names in sides:
        if not names and not is_npy(path):
            raise InputError(f"cannot write {path}: a matrix with no entries is saved only as .npy")
        for name, count in Counter(map(str, names)).most_common(1):
            if count > 1:
                raise InputError(f"cannot write {path}: two items have the name {name!r:.60}")
    check_writable(path)


def _write_npy(matrix: DistanceMatrix, file: IO[bytes]) -> None:
    """Three arrays in a row, of which `numpy.load` gives the first. One file cannot go stale."""
    dtype = matrix._upper.dtype
    header = {"descr": npy.dtype_to_descr(dtype), "fortran_order": False, "shape": matrix.shape}
    npy.write_array_header_1_0(file, header)
    file.writelines(band.tobytes() for _, band in bands(matrix._upper))
    about = {
        "format": FORMAT,
        "version": 1,
        "names": [str(name) for name in matrix.names],
        "column_names": [str(name) for name in matrix.column_names],
    }
    if matrix.measure == WASSERSTEIN:  # version 1 would pass it off as the interleaving distance
        about |= {"version": 2, "measure": matrix.measure}
    for array in np.array(json.dumps(about).encode()), matrix._inexact:
        npy.write_array_header_1_0(file, npy.header_data_from_array_1_0(array))
        file.write(array.tobytes())


def _read_npy(file: IO[bytes]) -> DistanceMatrix:
    file.seek(0)
    shape, order, dtype = read_header(file)
    if len(shape) != 2 or dtype.kind not in "iuf":
        raise InputError(f"expected a matrix of numbers; got {dtype!s:.40} of shape {shape!s:.40}")
    upper: RowSource
    if (size := math.prod(shape) * dtype.itemsize) > tuning.MAX_LOADED_MATRIX and order == "C":
        own = os.fdopen(os.dup(file.fileno()), "rb", buffering=0)
        upper = DiskArray(own, (shape[0], shape[1]), dtype, offset=file.tell())
        file.seek(size, os.SEEK_CUR)
    else:
        upper = read_data(file, shape, order, dtype)

    if file.tell() == os.fstat(file.fileno()).st_size:
        matrix = DistanceMatrix(upper, range(shape[0]), range(shape[1]))
    else:
        names, columns, measure = _labels(read_data(file, *read_header(file)), shape)
        inexact = read_data(file, *read_header(file))
        matrix = DistanceMatrix(upper, names, columns, inexact, measure=measure)
    _check_entries(matrix)
    return matrix


def _labels(array: NDArray[Any], shape: tuple[int, ...]) -> tuple[list[str], list[str], str]:
    """The names of the rows and of the columns, and the measure."""
    about = parse_json(decode(array.tobytes())) if array.dtype.kind == "S" else None
    if not isinstance(about, dict) or about.get("format") != FORMAT:
        raise InputError("the file has more after its matrix")
    if about.get("version") not in range(1, VERSION + 1):
        raise InputError(
            f"it has format version {about.get('version')!r:.20}, and this mapperdist reads "
            f"up to {VERSION}; upgrade mapperdist"
        )
    sides = about.get("names"), about.get("column_names")
    for names, count in zip(sides, shape, strict=True):
        if not isinstance(names, list) or list(map(type, names)) != [str] * count:
            raise InputError("its names do not fit its matrix")
    return about["names"], about["column_names"], about.get("measure", "distance")


def _check_entries(matrix: DistanceMatrix) -> None:
    inexact, checked = matrix._inexact, 0
    misfit = InputError("its list of inexact entries does not fit its matrix")
    if inexact.dtype != INEXACT or inexact.ndim != 1 or (np.diff(inexact["row"]) < 0).any():
        raise misfit
    for start, band in bands(matrix._upper):
        if not (band >= 0).all():
            row, column = np.argwhere(~(band >= 0))[0]
            raise InputError(f"entry [{start + row}, {column}] is {band[row, column]}: no distance")
        here = inexact[slice(*inexact["row"].searchsorted([start, start + len(band)]))]
        here = here[(here["column"] >= 0) & (here["column"] < matrix.shape[1])]
        upper = band[here["row"] - start, here["column"]]
        checked += int(np.sum((here["lower"] >= 0) & (here["lower"] < upper)))
    if checked != len(inexact):
        raise misfit
