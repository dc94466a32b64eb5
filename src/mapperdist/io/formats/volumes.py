"""The volumes of medicine and microscopy: NIfTI, MetaImage and MRC, through VTK's readers.

Each header is checked against its file first. VTK misreads some rare forms without a word, so
those are refused here by name.
"""

import gzip
import math
import re
import struct
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.sources import Collection, Source, source_of
from mapperdist.builders.sources.domains import Grid, Other, check_size, regular_terms
from mapperdist.builders.sources.objects import from_vtk
from mapperdist.builders.sources.pieces import GridPiece
from mapperdist.io.formats import vtk_readers
from mapperdist.io.formats.headers import MOST_DEFLATION, PER_SLICE, c_type, check_bytes, unpacked
from mapperdist.io.formats.indexes import data_file, present
from mapperdist.io.formats.text import File, Hints
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError

_EXPORT = "export it as NRRD, .vti or .npy"

# Where a NIfTI header has its sizes, its bits for a value, and the start of the values.
_NIFTI = {348: ((40, "8h"), (72, "h"), (108, "f")), 540: ((16, "8q"), (14, "h"), (168, "q"))}
_MRC_BYTES = {0: 1, 1: 2, 2: 4, 6: 2}
_IMOD = b"IMOD"

# What a check returns: the function that reads the steps in the worker, and their bytes.
Plan = tuple[Callable[[], list[Grid]], int]


def is_nifti(file: File) -> bool:
    start = file.start
    if file.path.lower().endswith((".nii", ".nii.gz")):
        return True
    return start[344:348] in (b"n+1\0", b"ni1\0") or start[4:8] in (b"n+2\0", b"ni2\0")


def is_metaimage(file: File) -> bool:
    return file.suffix in (".mha", ".mhd") or bool(re.match(rb"ObjectType = Image\s", file.start))


def is_mrc(file: File) -> bool:
    is_marked = file.start[208:212] == b"MAP " and b"\0" in file.start[:16]
    return is_marked or file.suffix in (".mrc", ".mrcs", ".ccp4")


def parse(file: File, hints: Hints) -> Source | Collection:
    file.refuse_pipe()
    key = str(hints.get("format") or "").lower()
    key = key or ("nifti" if is_nifti(file) else "metaimage" if is_metaimage(file) else "mrc")
    check = {"nifti": _check_nifti, "metaimage": _check_metaimage, "mrc": _check_mrc}[key]
    return as_steps(vtk_readers.in_worker(*check(file)), hints)


def as_steps(grids: Sequence[Grid], hints: Hints) -> Source | Collection:
    steps: Collection = {
        str(k): source_of(grid, hints.get("descriptor")) for k, grid in enumerate(grids)
    }
    return steps if len(steps) > 1 else steps["0"]


def volume(values: NDArray[Any], origin: Floats, steps: Floats) -> Grid:
    """`values` has an axis for each row of `steps`, and a last one for the components."""
    axes = max((axis + 1 for axis, size in enumerate(values.shape[:-1]) if size > 1), default=1)
    shape, is_vector = values.shape[:axes], values.shape[-1] > 1
    values = values.reshape(shape + values.shape[-1:] * is_vector)
    is_placed = np.isfinite(origin).all() and np.isfinite(steps).all() and steps[:axes].any()
    return Grid(
        arrays={} if is_vector else {"": values},
        others={"": Other(values, is_vector=True)} if is_vector else {},
        is_xyz=True,
        terms=regular_terms(shape, origin, steps[:axes]) if is_placed else (),
    )


def _check_nifti(file: File) -> Plan:
    path, header = Path(file.path), file.head(540)
    if is_packed := header.startswith(b"\x1f\x8b"):
        header = b""
        with suppress(OSError, EOFError, zlib.error), gzip.open(path) as packed:
            header = packed.read(540)
    for order in "<>":
        length = int.from_bytes(header[:4], "little" if order == "<" else "big")
        if length in _NIFTI and len(header) >= length:
            break
    else:
        raise InputError("it is cut short, or is no NIfTI file: it lacks the header of one")
    (n_axes, *sizes), (bits,), (start,) = (
        struct.unpack_from(order + form, header, at) for at, form in _NIFTI[length]
    )
    if not 1 <= n_axes <= 7 or min(sizes := sizes[:n_axes]) < 1 or not 0 <= start < 2**62:
        raise InputError("its header is damaged: its sizes are not those of a volume")
    if math.prod(sizes[5:]) > 1 or bits not in (8, 16, 24, 32, 64):
        raise InputError(f"its {n_axes} axes of {bits}-bit values are not read; {_EXPORT}")
    values = present(path.with_suffix(".img")) if path.suffix.lower() == ".hdr" else path
    n_bytes, size = math.prod(sizes) * bits // 8, values.stat().st_size
    check_bytes(n_bytes, size * MOST_DEFLATION if is_packed else size - int(start))
    check_size(math.prod(sizes))
    return partial(_nifti, str(path)), n_bytes


def _check_metaimage(file: File) -> Plan:
    path, start = Path(file.path), file.head(2**20)
    if not (end := re.search(rb"^ElementDataFile *=(.*)\n?", start, re.M)):
        raise InputError("it is cut short, or is no MetaImage: its header names no data")
    header = dict(re.findall(r"(?m)^\s*(\w+) *= *(.*?)\s*$", start[: end.end()].decode("latin-1")))
    words = [*header.get("DimSize", "0").split(), header.get("ElementNumberOfChannels", "1")]
    if not all(word.isdecimal() and len(word) < 30 and int(word) for word in words):
        raise InputError("its header is damaged: DimSize is not the size of a volume")
    kind = header.get("ElementType", "")
    dtype = c_type(kind[4:]) if re.fullmatch("MET_[A-Z]+", kind) else None
    width = 0 if dtype is None else dtype.itemsize
    for is_rare, what in (
        (not width, f"values of the type {kind:.30}"),
        (len(words) > 4, "more than three axes"),
        (header.get("BinaryData", "True").lower() == "false", "values as text"),
        (PER_SLICE.match(header["ElementDataFile"]), "a file for each slice"),
    ):
        if is_rare:
            raise InputError(f"it is a MetaImage with {what}, which is not read; {_EXPORT}")
    check_size(count := math.prod(map(int, words)))
    apart = data_file(path)
    values, at = (present(apart), 0) if apart else (path, end.end())
    n_bytes, skipped = count * width, header.get("HeaderSize", "")
    at = int(skipped[:30]) if skipped.isdecimal() and int(skipped[:30]) else at
    found = values.stat().st_size - at
    if header.get("CompressedData", "").lower() == "true":
        found = sum(map(len, unpacked(values, at, zlib.decompressobj(47), n_bytes)))
    check_bytes(n_bytes, found)
    return partial(_metaimage, str(path), _directions(header, len(words) - 1)), n_bytes


def _directions(header: dict[str, str], n_axes: int) -> Floats:
    """Where each axis of a MetaImage points. VTK transposes this, or before 9.7 ignores it."""
    directions = np.eye(3)
    for key in filter(header.get, ["Orientation", "Rotation", "TransformMatrix"]):
        try:
            numbers = np.array(header[key].split(), float)
            directions[:n_axes, :n_axes] = numbers.reshape(n_axes, n_axes)
        except ValueError:
            raise InputError(f"its header is damaged: {key} is not a matrix") from None
    return directions


def _check_mrc(file: File) -> Plan:
    header = file.start
    if len(header) < 1024:
        raise InputError("it is cut short, or is no MRC file: it lacks the header of one")
    *sizes, mode = struct.unpack_from("<4i", header)
    if header[212] == 0x11 or mode in (3, 4, 12, 16, 101):
        form = "big-endian" if header[212] == 0x11 else f"of mode {mode}"
        raise InputError(f"it is an MRC file that is {form}, which is not read; save it as mode 2")
    [extra] = struct.unpack_from("<i", header, 92)
    if mode not in _MRC_BYTES or min(*sizes, extra + 1) < 1:
        raise InputError("it is damaged, or is no MRC file: its header describes no volume")
    check_bytes(n_bytes := math.prod(sizes) * _MRC_BYTES[mode], file.size - 1024 - extra)
    check_size(math.prod(sizes))
    return partial(_mrc, file.path, header), n_bytes


# These run in the worker.


def _image(reader: Any) -> tuple[NDArray[Any], Floats, Floats]:
    """The values by x, y, z and component, the origin, and the steps."""
    reader.Update()
    piece = from_vtk(reader.GetOutput())
    assert isinstance(piece, GridPiece) and piece.steps is not None
    [values] = piece.point_data.values()
    origin = np.sum([term[0, 0, 0] for term in piece.terms], axis=0)
    return values.reshape((*piece.shape, -1), order="F"), origin, piece.steps


def _nifti(path: str) -> list[Grid]:
    reader = vtk_readers.reader_of("vtkIOImage.vtkNIFTIImageReader", path)
    reader.TimeAsVectorOn()
    values, origin, steps = _image(reader)
    if (matrix := reader.GetSFormMatrix() or reader.GetQFormMatrix()) is not None:
        affine = np.reshape(matrix.GetData(), (4, 4))[:3]
        origin, steps = affine @ [*origin, 1], steps @ affine[:, :3].T
    if reader.GetQFac() < 0:  # VTK has turned the slices round, which changes the diagonals
        origin = origin + steps[2] * (values.shape[2] - 1)
        values, steps = values[:, :, ::-1], steps * [[1], [1], [-1]]
    slope, offset = reader.GetRescaleSlope(), reader.GetRescaleIntercept()
    if slope and math.isfinite(slope + offset) and (slope, offset) != (1, 0):
        values = values.astype(float) * slope + offset
    times = np.split(values, max(reader.GetTimeDimension(), 1), axis=-1)
    return [volume(step, origin, steps) for step in times]


def _metaimage(path: str, directions: Floats) -> list[Grid]:
    reader = vtk_readers.reader_of("vtkIOImage.vtkMetaImageReader", path)
    values, origin, _ = _image(reader)
    return [volume(values, origin, np.diag(reader.GetOutput().GetSpacing()) @ directions)]


def _mrc(path: str, header: bytes) -> list[Grid]:
    values = _image(vtk_readers.reader_of("vtkIOImage.vtkMRCReader", path))[0]
    whole, real = np.frombuffer(header, "<i4"), np.frombuffer(header, "<f4")
    if whole[3] == 0:  # the standard's bytes are signed, and IMOD's only if it says so
        values = values.view(
            np.uint8 if header[152:156] == _IMOD and not whole[39] & 1 else np.int8
        )
    # The file's axes may be x, y and z in any order.
    axes = whole[16:19] - 1 if sorted(whole[16:19]) == [1, 2, 3] else np.arange(3)
    spacing = real[10:13].astype(float) / np.maximum(whole[7:10], 1)
    steps = np.diag(np.where(spacing > 0, spacing, 1))[axes]
    origin = real[49:52].astype(float)
    return [volume(values, origin if origin.any() else whole[4:7] @ steps, steps)]
