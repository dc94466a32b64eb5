"""Stanford's PLY. No library that is at hand reads all of its common forms: VTK drops the values
at vertices, trimesh takes all faces to be of one size, and meshio knows few elements."""

import re
import struct
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.sources.cells import Block, ragged_blocks
from mapperdist.builders.sources.objects import piece_of
from mapperdist.builders.sources.pieces import MeshPiece
from mapperdist.io.formats.headers import check_counts, cut_short, note_open_end
from mapperdist.support.arrays import Ints
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note

_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
_TYPES = {
    **{"char": "b", "uchar": "B", "short": "h", "ushort": "H", "int": "i", "uint": "I"},
    **{"int8": "b", "uint8": "B", "int16": "h", "uint16": "H", "int32": "i", "uint32": "I"},
    **{"int64": "q", "uint64": "Q", "float16": "e", "float32": "f", "float64": "d"},
    **{"float": "f", "double": "d"},
}


class Property(NamedTuple):
    """Types are the codes of `struct`."""

    name: str
    type: str
    size_type: str = ""  # if it is a list


class Element(NamedTuple):
    name: str
    length: int
    properties: list[Property]


class Column(NamedTuple):
    """A property's numbers in one list, and how many each row has."""

    values: NDArray[Any]
    sizes: Ints | None = None


Held = dict[str, dict[str, Column]]  # by element and property


def read(data: bytes) -> MeshPiece:
    if not (end := re.search(rb"[\r\n][ \t]*end_header[ \t]*(\r\n|\n|\r)", data)):
        raise InputError("the file is cut short: its header has no end")
    order, elements = _header(data[: end.start()].decode("utf-8-sig", "replace"))
    check_counts((element.length for element in elements), len(data), 1)
    is_text, body = order == "=", data[end.end() :]
    held = _in_text(body, elements) if is_text else _in_bytes(body, elements, order)
    vertices = {key: c.values for key, c in held.get("vertex", {}).items() if c.sizes is None}
    if not vertices.keys() >= {"x", "y"}:
        raise InputError("the mesh has no points: it needs an element vertex with x and y")
    points = np.column_stack([vertices.pop(axis) for axis in "xyz" if axis in vertices])
    if is_text:
        note_open_end(re.split(rb"[\r\n]", data[-256:])[-1].decode("latin-1"), len(points) - 1)
    faces = {key: c.values for key, c in held.get("face", {}).items() if c.sizes is None}
    return piece_of(points, _blocks(held), vertices, faces, is_scan=True)


def _header(text: str) -> tuple[str, list[Element]]:
    order, elements = "", list[Element]()
    for line in re.split(r"[\r\n]+", text):
        match line.split():
            case ["format", form, *_] if form in _ORDERS:
                order = _ORDERS[form]
            case ["element", name, length] if length.isdecimal():
                elements.append(Element(name, int(length[:30]), []))
            case ["property", "list", size, kind, name] if elements and {size, kind} <= {*_TYPES}:
                elements[-1].properties.append(Property(name, _TYPES[kind], _TYPES[size]))
            case ["property", kind, name, *rest] if elements and kind in _TYPES:
                elements[-1].properties.append(Property(" ".join([name, *rest]), _TYPES[kind]))
            case ["format" | "element" | "property", *_]:
                raise InputError(f"its header has the line {line!r:.80}, which is not PLY")
    if not order:
        raise InputError("its header names no format")
    return order, elements


def _in_text(text: bytes, elements: list[Element]) -> Held:
    """The numbers may be spread over the lines in any way, unless a row has undeclared ones."""
    try:
        return _in_bytes(_as_doubles(text), elements, "=")
    except InputError:
        if (declared := _declared_words(text, elements)) is None:
            raise
    held = _in_bytes(_as_doubles(declared), elements, "=")
    note("undeclared", "some of its rows have more values than its header says; left those out")
    return held


def _in_bytes(body: bytes, elements: list[Element], order: str) -> Held:
    at, held = 0, {}
    for element in elements:
        held[element.name], at = _columns(body, at, element, order)
    if len(body) > at and (order == "=" or body[at:].strip(b" \t\r\n\0")):
        if order == "=" or not held.get("face"):  # faces would show if the rows were misread
            raise InputError("the file is longer than its header says")
        note("undeclared", "the file is longer than its header says; left the rest out")
    return held


def _declared_words(text: bytes, elements: list[Element]) -> bytes | None:
    """The start of each line; None unless there is a whole line for each row."""
    lines = [*filter(bytes.strip, text.splitlines())]
    if len(lines) != sum(element.length for element in elements):
        return None
    kept, rows = [], map(bytes.split, lines)
    for element in elements:
        for words in islice(rows, element.length):
            count = 0
            for own in element.properties:
                if count >= len(words) or (own.size_type and not words[count].isdigit()):
                    return None
                count += 1 + (int(words[count][:18]) if own.size_type else 0)
            if not 0 < count <= len(words):
                return None
            kept += words[:count]
    return b" ".join(kept)


def _as_doubles(text: bytes) -> bytes:
    """So that text is read as binary data are."""
    try:
        return np.array(text.rstrip(b"\x1a\0").split(), float).tobytes()
    except ValueError as error:
        word = str(error).rpartition(": b")[2]
        raise InputError(f"it has {word:.40} where a number should be") from None


def _columns(body: bytes, at: int, element: Element, order: str) -> tuple[dict[str, Column], int]:
    """An element's properties, and where it ends."""
    if not element.length or not element.properties:
        return {}, at
    stored = [
        p._replace(type="d", size_type=p.size_type and "d") if order == "=" else p
        for p in element.properties
    ]
    try:
        found = _even_rows(body, at, element.length, stored, order)
        columns, end = found or _uneven_rows(body, at, element.length, stored, order)
    except (struct.error, ValueError, OverflowError):
        raise cut_short(
            f"it lacks some of the {element.length:,} rows of its element {element.name!r:.40}"
        ) from None
    named = {}
    for (name, kind, _), column in zip(element.properties, columns, strict=True):
        with np.errstate(all="ignore"):
            values = column.values.astype(kind)
        # Text may hold what its declared type cannot.
        is_kept = kind in "efd" or np.array_equal(values, column.values)
        named[name] = column._replace(values=values) if is_kept else column
    return named, end


def _even_rows(
    body: bytes, at: int, length: int, properties: list[Property], order: str
) -> tuple[list[Column], int] | None:
    """All rows at once; None unless each list is as long in every row as in the first."""
    first, end = _uneven_rows(body, at, 1, properties, order)
    fields: list[Any] = []
    for number, (own, column) in enumerate(zip(properties, first, strict=True)):
        fields += [(f"size{number}", order + own.size_type)] if own.size_type else []
        fields.append((str(number), order + own.type, (len(column.values),)))
    if (end := at + (end - at) * length) > len(body):
        return None
    rows, columns = np.frombuffer(body, fields, length, at), []
    for number, (own, column) in enumerate(zip(properties, first, strict=True)):
        if own.size_type and (rows[f"size{number}"] != len(column.values)).any():
            return None
        sizes = np.full(length, len(column.values)) if own.size_type else None
        columns.append(Column(rows[str(number)].ravel(), sizes))
    return columns, end


def _uneven_rows(
    body: bytes, at: int, length: int, properties: list[Property], order: str
) -> tuple[list[Column], int]:
    values: list[list[float]] = [[] for _ in properties]
    sizes: list[list[int]] = [[] for _ in properties]
    for _ in range(length):
        for number, (_name, kind, size_type) in enumerate(properties):
            size = 1
            if size_type:
                sizes[number].append(
                    size := int(struct.unpack_from(order + size_type, body, at)[0])
                )
                at += struct.calcsize(order + size_type)
            values[number] += struct.unpack_from(form := f"{order}{size}{kind}", body, at)
            at += struct.calcsize(form)
    return [
        Column(np.array(own), np.array(counts) if counts else None)
        for own, counts in zip(values, sizes, strict=True)
    ], at


def _blocks(held: Held) -> Iterator[Block]:
    count = 0
    for element, kind in ("face", "polygon"), ("tristrips", "strip"):
        lists = {key: c for key, c in held.get(element, {}).items() if c.sizes is not None}
        if not lists:
            continue
        corners, sizes = lists[min(lists, key=lambda name: not name.startswith("vertex_ind"))]
        assert sizes is not None
        corners, ends = _whole(corners), np.cumsum(sizes)
        starts = ends - sizes
        if kind == "strip":  # -1 starts a new one
            breaks = np.flatnonzero(corners == -1)
            starts, ends = np.sort(np.r_[starts, breaks + 1]), np.sort(np.r_[ends, breaks])
        numbers = np.arange(count, count := count + len(ends))
        yield from ragged_blocks(kind, (starts, ends), corners, numbers)
    if (edges := held.get("edge", {})).keys() >= {"vertex1", "vertex2"}:
        rows = _whole(np.column_stack([edges["vertex1"].values, edges["vertex2"].values]))
        yield Block("line", rows, count + np.arange(len(rows)))


def _whole(corners: NDArray[Any]) -> Ints:
    for wrong in corners[~(np.abs(corners) < 2.0**62) | (np.floor(corners) != corners)][:1]:
        raise InputError(f"a face names vertex {wrong}, which is no vertex's number")
    return corners.astype(np.int64)
