"""VTK's files, and OFF, OBJ, PLY and STL. A file is first checked against its own header, since
VTK trusts that, and returns what there is of a cut file."""

import math
import mmap
import re
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from mapperdist.builders.readings import state
from mapperdist.builders.sources import Collection, Scalars, Source, source_of, ttk
from mapperdist.builders.sources.domains import Domain
from mapperdist.builders.sources.objects import assembled
from mapperdist.builders.sources.pieces import Piece
from mapperdist.io.formats import off, ply, vtk_readers
from mapperdist.io.formats.headers import MOST_COMPRESSION, check_counts, note_open_end
from mapperdist.io.formats.order import in_order
from mapperdist.io.formats.text import File, Hints, NoInput, decode, mapped
from mapperdist.support.atomic import StrPath
from mapperdist.support.errors import InputError, blaming

Loader = Callable[[], Piece | None]

_NAMES = {"xml": "VTK", "legacy": "VTK"}
_SINGLE = rb"ImageData|(Rectilinear|Structured|Unstructured)Grid|PolyData"
_LEGACY_SINGLE = rb"STRUCTURED_POINTS|(RECTILINEAR|STRUCTURED|UNSTRUCTURED)_GRID|POLYDATA"
_LEGACY_COUNT = re.compile(
    rb"\n(?:(?:POINTS|CELLS|POLYGONS|LINES|VERTICES|TRIANGLE_STRIPS|CELL_TYPES|[XYZ]_COORDINATES"
    rb"|POINT_DATA|CELL_DATA)((?: +\d{1,30})+)|DIMENSIONS((?: +\d{1,30})+))"
)


class Checked(NamedTuple):
    """A file that agrees with its header, and how to read it."""

    kind: str
    load: Loader
    n_bytes: int
    label: str = ""  # for messages, if it is a piece


def recognises(file: File) -> bool:
    return bool(_kind(file.start, file.suffix)) or file.suffix == ".mtl"


def parse(file: File, hints: Hints) -> Source | Collection:
    if file.suffix == ".mtl":
        raise NoInput("it only describes a mesh's materials")
    if kind := _kind(file.start, file.suffix):
        state(format=_NAMES.get(kind, kind.upper()))
    if file.is_pipe:  # VTK needs a file that it can open again
        with tempfile.TemporaryDirectory() as folder:
            (copy := Path(folder, "piped" + file.suffix)).write_bytes(file.data)
            return held_in(read_pieces([checked(copy)], hints), hints)
    return held_in(read_pieces([checked(file.path)], hints), hints)


def held_in(domain: Domain, hints: Hints) -> Source | Collection:
    """The domain as one source or, if its arrays are the steps of a series, as one for each."""
    start, names = hints.get("field") or "", domain.candidates(bool(hints.get("magnitude")))
    names = [name for name in names if name.startswith(start)]
    if not hints.get("series") or hints.get("descriptor") == "mapper" or names in ([], [start]):
        return source_of(domain, hints.get("descriptor"))
    state("each array a step")
    # Under one name, so that all are read alike.
    steps = {
        name: replace(domain, arrays={start: domain.arrays[name]}, others={})
        if name in domain.arrays
        else replace(domain, arrays={}, others={start: domain.others[name]})
        for name in (
            in_order(names) if len({re.sub(r"[-\d.]", "", n) for n in names}) == 1 else names
        )
    }
    return {name: Scalars(partial(replace, step)) for name, step in steps.items()}


def read_pieces(files: Sequence[Checked], hints: Hints, *, by_extent: bool = False) -> Domain:
    """The one domain that some files make up."""
    read = partial(_domain, files, by_extent, hints.get("descriptor") == "mapper")
    if all(file.kind in ("off", "ply") for file in files):
        domain = read()
    else:
        domain = vtk_readers.in_worker(read, sum(file.n_bytes for file in files))
    if domain is None:
        raise NoInput(ttk.ONLY_NODES)
    return domain


def loaded(files: Sequence[Checked]) -> list[Piece]:
    """The pieces that have points. This runs in the worker."""
    pieces = []
    for file in files:
        if not file.label:
            pieces.append(file.load())
            continue
        with blaming(file.label):
            if isinstance(piece := vtk_readers.quietly(file.load), InputError):
                raise piece
        pieces.append(piece)
    return [piece for piece in pieces if piece is not None]


def checked(path: StrPath) -> Checked:
    with mapped(path) as data:
        suffix = Path(path).suffix.lower()
        if not (kind := _kind(data[:1024], suffix) or _kind(data[: 2**16], suffix)):
            raise InputError("it is damaged, or is not the kind of file that its name says")
        return Checked(kind, _CHECKS[kind](data, str(path)), len(data))


def _domain(files: Sequence[Checked], by_extent: bool, as_points: bool) -> Domain | None:
    """None for the nodes of a graph without its arcs."""
    if not (pieces := loaded(files)):
        raise InputError("the mesh has no points")
    if not as_points and all(ttk.role_of(piece) == "nodes" for piece in pieces):
        return None
    return assembled(pieces, by_extent=by_extent)


def _kind(start: bytes, suffix: str) -> str:
    """The format, by a file's first bytes or else by its extension; "" if it is none of these."""
    if b"<VTKFile" in start:
        return "xml"
    for kind, mark in (
        ("legacy", rb"# vtk DataFile"),
        ("ply", rb"ply\s+(format|comment|obj_info)"),
        ("off", rb"(#.*\n\s*)*(ST)?C?N?4?n?OFF\s*\d+\s+\d+ \d+\s"),
        ("stl", rb"solid.*\s+facet"),
    ):
        if re.match(rb"(\xef\xbb\xbf)?\s*" + mark, start):
            return kind
    return suffix[1:] if suffix in (".obj", ".off", ".stl") else ""


def _check_single(found: re.Match[bytes] | None, single: bytes) -> None:
    if found and not re.fullmatch(single, found[1], re.I):
        raise InputError(
            f"it holds VTK's {found[1].decode():.40}, which is not read; save it as one grid or "
            "mesh, as ParaView's Resample To Image and Merge Blocks give"
        )


def _xml(data: mmap.mmap, path: str) -> Loader:
    if b"</VTKFile>" not in data[-1024:]:
        raise InputError("the file is cut short: it does not end with </VTKFile>")
    end = found if (found := data.find(b"<AppendedData")) >= 0 else len(data)
    root = data[(start := data.find(b"<VTKFile")) : data.find(b">", start)]
    _check_single(re.search(rb"""\stype\s*=\s*["'](\w+)""", root), _SINGLE)
    counts = [*map(int, re.compile(rb"""NumberOf\w+=["'] *(\d{1,30})""").findall(data, 0, end))]
    pieces = re.compile(rb"<Piece\b[^>]*").findall(data, 0, end)
    extents = [extent for piece in pieces for extent in _extents(piece)]
    if len(extents) > 1:
        extents += _extents(data[start : data.find(b"<Piece")])
    counts += [math.prod(b - a + 1 for a, b in zip(e[::2], e[1::2], strict=True)) for e in extents]
    counts.append(sum(int(n) for p in pieces for n in re.findall(rb"Points=.\s*(\d{1,30})", p)))
    check_counts(counts, len(data), MOST_COMPRESSION if b"compressor" in root else 64)
    extent = extents[0] if len(extents) == 1 else ()
    return partial(vtk_readers.with_vtk, "xml", path, len(pieces) > 1, extent)


def _extents(tags: bytes) -> list[list[int]]:
    found = re.findall(rb"""Extent=["']\s*((?:-?\d{1,30}\s+){5}-?\d{1,30})""", tags)
    return [[*map(int, extent.split())] for extent in found]


def _legacy(data: mmap.mmap, path: str) -> Loader:
    _check_single(re.match(rb"(?:.*\n){3}\s*DATASET +(\w+)", data[:1024], re.I), _LEGACY_SINGLE)
    for counts, sides in _LEGACY_COUNT.findall(data):
        check_counts([*map(int, counts.split()), math.prod(map(int, sides.split()))], len(data), 8)
    if re.match(rb".*\n.*\n\s*ASCII", data[:1024], re.I):
        note_open_end(data[data.rfind(b"\n") + 1 :].decode(errors="replace"))
        return partial(vtk_readers.legacy_text, path)
    return partial(vtk_readers.with_vtk, "legacy", path)


def _obj(data: mmap.mmap, _: str) -> Loader:
    """Without textures and normals, for which VTK would split and renumber the vertices, and
    without the weights, colours and plus signs, at which it would stop."""
    whole = decode(data[:])
    # A pattern that starts with a letter or a line end is found far faster than one with ^.
    text = "\n" + re.sub(r"#.*", "", whole.replace("\\\n", " "))
    lines = re.findall(r"\n[ \t]*+([vfl][ \t].*)", text)
    if not lines:
        raise InputError("it has no vertices, and so is no OBJ file")
    if all(line[0] == "v" for line in lines) and re.search(r"\n(surf|curv) ", text):
        raise InputError("it holds free-form curves or surfaces; export them as polygons")
    note_open_end(whole.rpartition("\n")[2].partition("#")[0])
    text = re.sub(r"/\S*", "", "\n".join(lines)).replace("+", "")
    text = re.sub(r"(\nv[ \t]++\S++[ \t]++\S++[ \t]++\S++)[ \t].*", r"\1", f"\n{text}\n")
    text = re.sub(r"\nf(?=[ \t]++\S++[ \t]++\S++[ \t]*+\n)", "\nl", text)  # a loose edge
    return partial(vtk_readers.text_with_vtk, "obj", text)


def _off(data: mmap.mmap, _: str) -> Loader:
    return partial(replace, off.read(data[:]))


def _ply(data: mmap.mmap, _: str) -> Loader:
    return partial(replace, ply.read(data[:]))


def _stl(data: mmap.mmap, path: str) -> Loader:
    triangles = int.from_bytes(data[80:84], "little")
    if len(data) < 84 + 50 * triangles and b"endsolid" not in data[-1024:].lower():
        if data[:1024].lstrip().lower().startswith(b"solid") and b"\0" not in data[:1024]:
            raise InputError("the file is cut short: it does not end with endsolid")
        raise InputError(
            f"the file is cut short: its header declares {triangles:,} triangles, "
            f"and it has only {len(data):,} bytes"
        )
    return partial(vtk_readers.with_vtk, "stl", path)


_CHECKS = {"xml": _xml, "legacy": _legacy, "off": _off, "obj": _obj, "ply": _ply, "stl": _stl}
