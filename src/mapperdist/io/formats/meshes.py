"""VTK's files, and OFF, OBJ, PLY and STL. Libraries parse them; here a file is first checked
against its own header, since the libraries trust that, and return what there is of a cut file."""

import math
import mmap
import re
import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from mapperdist.builders.sources import Scalars, Source, source_of
from mapperdist.builders.sources.domains import Domain, check_size
from mapperdist.io.formats import mesh_libraries as libraries
from mapperdist.io.formats.text import File, Hints, NoInput, decode, opened
from mapperdist.support.atomic import StrPath
from mapperdist.support.deadline import Deadline, OutOfTime
from mapperdist.support.errors import InputError, counted
from mapperdist.support.notes import note
from mapperdist.support.subprocesses import SolverFailure, ask_subprocess

Reading = Callable[[], Domain]

_COMPANIONS = {
    ".mtl": "describes a mesh's materials",
    ".pvd": "lists a series of files; name their folder",
    ".series": "lists a series of files; name their folder",
}
_MOST_COMPRESSION = 10_000  # LZMA, the strongest of VTK's compressors, stays under this
_SLOWEST = 100_000  # bytes a second; a reader that is slower has hung

_OFF_HEADER = re.compile(r"(?:ST)?C?N?OFF\s*(\d{1,18})\s+(\d{1,18})\b.*\n?")
_LEGACY_COUNT = re.compile(
    rb"\n(?:(?:POINTS|CELLS|POLYGONS|LINES|VERTICES|TRIANGLE_STRIPS|CELL_TYPES|[XYZ]_COORDINATES"
    rb"|POINT_DATA|CELL_DATA)((?: +\d{1,30})+)|DIMENSIONS((?: +\d{1,30})+))"
)


def recognises(file: File) -> bool:
    return bool(_kind(file.start, file.suffix)) or file.suffix in _COMPANIONS


def parse(file: File, hints: Hints) -> Source:
    if file.suffix in _COMPANIONS:
        raise NoInput(f"it only {_COMPANIONS[file.suffix]}")
    descriptor = hints.get("descriptor")
    if file.is_pipe:  # the libraries need a file that they can open again
        with tempfile.TemporaryDirectory() as folder:
            (copy := Path(folder, "piped" + file.suffix)).write_bytes(file.data)
            return source_of(read_mesh(copy), descriptor)
    if descriptor != "mapper" and re.search(rb"<ImageData|DATASET STRUCTURED", file.start):
        return Scalars(partial(read_mesh, file.path))
    return source_of(read_mesh(file.path), descriptor)


def read_mesh(path: StrPath) -> Domain:
    """The grid or mesh in a file. A mesh has no simplices if the file has only points."""
    if not all(map(find_spec, ("vtkmodules", "trimesh", "meshio"))):
        raise InputError('to read meshes and VTK files, run: pip install "mapperdist[mesh]"')
    with opened(path) as file:
        if not file.read(1):
            raise InputError("the file is empty")
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            check = _CHECKS.get(_kind(data[:1024], Path(path).suffix.lower()))
            if check is None:
                raise InputError("it is damaged, or is not the kind of file that its name says")
            read, patience = check(data, str(path)), 60 + len(data) / _SLOWEST
    try:
        result = ask_subprocess(partial(libraries.quietly, read), Deadline(patience))
    except (SolverFailure, OutOfTime):
        raise libraries.damaged("its reader crashed or hung") from None
    if isinstance(result, InputError):
        raise result
    return result


def _kind(start: bytes, suffix: str) -> str:
    """The format, by a file's first bytes or else by its extension; "" if it is none of these."""
    if b"<VTKFile" in start:
        return "xml"
    for kind, mark in (
        ("legacy", rb"# vtk DataFile"),
        ("ply", rb"ply\s+(format|comment)"),
        ("off", rb"(#.*\n\s*)*(ST)?C?N?OFF\s*\d+ \d+ \d+\s"),
        ("stl", rb"solid.*\s+facet"),
    ):
        if re.match(rb"(\xef\xbb\xbf)?\s*" + mark, start):
            return kind
    return suffix[1:] if suffix in (".obj", ".off", ".stl") else ""


def note_open_end(last_line: str, greatest: float = math.inf) -> None:
    """Text that ends without a newline may have been cut, unless its last word is a number to
    which no digit could be added."""
    word = last_line.rpartition(" ")[2]
    if last_line.strip() and not (word.isdecimal() and not 0 < 10 * int(word[:20]) <= greatest):
        note("open end", "the last line has no end, so the file may have been cut short")


def _xml(data: mmap.mmap, path: str) -> Reading:
    if b"</VTKFile>" not in data[-1024:]:
        raise InputError("the file is cut short: it does not end with </VTKFile>")
    end = found if (found := data.find(b"<AppendedData")) >= 0 else len(data)
    counts = [*map(int, re.compile(rb"""NumberOf\w+=["'] *(\d{1,30})""").findall(data, 0, end))]
    for extent in re.compile(rb"""Extent=["']((?:\s*-?\d{1,30}){6})""").findall(data, 0, end):
        ends = [int(word) for word in extent.split()]
        counts.append(math.prod(b - a + 1 for a, b in zip(ends[::2], ends[1::2], strict=False)))
    in_pieces = re.search(rb"""<VTKFile[^>]* type=["']P[A-Z]""", data[:1024])
    _check_counts(counts, len(data), math.inf if in_pieces else _MOST_COMPRESSION)
    return partial(libraries.with_vtk, "xml", path)


def _legacy(data: mmap.mmap, path: str) -> Reading:
    for counts, sides in _LEGACY_COUNT.findall(data):
        _check_counts([*map(int, counts.split()), math.prod(map(int, sides.split()))], len(data), 8)
    if re.match(rb".*\n.*\n\s*ASCII", data[:1024], re.I):
        note_open_end(_last_line(data))
        return partial(libraries.legacy_text, path)
    return partial(libraries.with_vtk, "legacy", path)


def _off(data: mmap.mmap, _: str) -> Reading:
    """Dialects with colours and normals are handed on as plain OFF, which ignores those."""
    whole = decode(data[:])
    text = "\n".join(filter(None, map(str.strip, re.sub(r"#.*", "", whole).split("\n"))))
    if not (header := _OFF_HEADER.match(text)):
        raise InputError("it does not start with OFF and the numbers of vertices and faces")
    vertices, faces, body = int(header[1]), int(header[2]), text[header.end() :]
    _check_lines(body.count("\n") + bool(body), vertices + faces)
    note_open_end(whole.rpartition("\n")[2], vertices - 1)
    plain = f"OFF\n{vertices} {faces} 0\n{body}\n"
    if faces:
        return partial(libraries.text_with_vtk, "off", plain)
    return partial(libraries.off_points, plain)


def _obj(data: mmap.mmap, _: str) -> Reading:
    """Without textures and normals, for which VTK would split and renumber the vertices."""
    whole = decode(data[:])
    lines = re.findall(r"^[ \t]*([vfl][ \t][^#\n]*)", whole.replace("\\\n", " "), re.M)
    if not lines:
        raise InputError("it has no vertices, and so is no OBJ file")
    note_open_end(whole.rpartition("\n")[2].partition("#")[0])
    return partial(libraries.text_with_vtk, "obj", re.sub(r"/\S*", "", "\n".join(lines)) + "\n")


def _ply(data: mmap.mmap, path: str) -> Reading:
    if (end := data.find(b"end_header")) < 0:
        raise InputError("the file is cut short: its header has no end")
    counts = [*map(int, re.findall(rb"\nelement +\w+ +(\d{1,30})", data[:end]))]
    _check_counts(counts, len(data), 1)
    if b"format ascii" in data[:end]:
        _check_lines(len(re.findall(rb"\n[ \t]*\S", data[end:])), sum(counts))
        ends_with_face = re.search(rb"element face [1-9].*\s+property list.*\s+$", data[:end])
        size, *corners = data[-4096:].strip().rpartition(b"\n")[2].split()
        if ends_with_face and size.isdigit() and len(corners) < int(size[:9]):
            raise InputError("the file is cut short: its last face lacks a corner")
        note_open_end(_last_line(data), counts[0] - 1 if counts else 0)
    return partial(libraries.ply, path)


def _stl(data: mmap.mmap, path: str) -> Reading:
    triangles = int.from_bytes(data[80:84], "little")
    if len(data) < 84 + 50 * triangles and b"endsolid" not in data[-1024:].lower():
        if data[:1024].lstrip().lower().startswith(b"solid") and b"\0" not in data[:1024]:
            raise InputError("the file is cut short: it does not end with endsolid")
        raise InputError(
            f"the file is cut short: its header declares {triangles:,} triangles, "
            f"and it has only {len(data):,} bytes"
        )
    return partial(libraries.with_vtk, "stl", path)


_CHECKS = {"xml": _xml, "legacy": _legacy, "off": _off, "obj": _obj, "ply": _ply, "stl": _stl}


def _check_counts(counts: Iterable[int], size: int, per_byte: float) -> None:
    if (count := max(counts, default=0)) > size * per_byte:
        raise InputError(
            f"the file is cut short, or its header is wrong: it declares {count:,} items, "
            f"and has only {size:,} bytes"
        )
    check_size(count)


def _check_lines(found: int, declared: int) -> None:
    if found != declared:
        cause = "is cut short" if found < declared else "is longer than its header says"
        raise InputError(
            f"the file {cause}: it declares {declared:,} vertices and faces, "
            f"and has {counted(found, 'line')} of them"
        )


def _last_line(data: mmap.mmap) -> str:
    return data[data.rfind(b"\n") + 1 :].decode(errors="replace")
