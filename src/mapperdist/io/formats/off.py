"""Geomview's OFF, with its dialects for colours, normals and other dimensions."""

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from mapperdist.builders.sources.cells import ragged_blocks
from mapperdist.builders.sources.objects import piece_of
from mapperdist.builders.sources.pieces import MeshPiece
from mapperdist.io.formats.headers import note_open_end
from mapperdist.io.formats.text import decode
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError, counted
from mapperdist.support.notes import note

_HEADER = re.compile(
    r"(?:(?P<extras>(?:ST)?C?N?)(?P<weight>4?)(?:nOFF\s*(?P<width>\d{1,4})\s|OFF))?"
    r"\s*(?P<vertices>\d{1,18})\s+(?P<faces>\d{1,18})(?:[ \t]+\d+)?(?!\S)"
)


def read(data: bytes) -> MeshPiece:
    if re.match(rb"\s*\w*OFF\s+BINARY", data):
        raise InputError("it is binary OFF, which is not read; export it as text OFF or as PLY")
    whole = decode(data)
    text = re.sub(r"#.*", "", whole).strip()
    if not (header := _HEADER.match(text)):
        raise InputError("it does not start with OFF and the numbers of vertices and faces")
    n_vertices, n_faces = int(header["vertices"]), int(header["faces"])
    width = int(header["width"] or 3) + bool(header["weight"])
    after_counts, *lines = text[header.end() :].split("\n")
    lines = [*filter(str.strip, lines)]
    # On the header's line, a word or two more are a remark, unless the vertices start there.
    if (extra := len(after_counts.split())) and (extra > 2 or len(lines) != n_vertices + n_faces):
        lines.insert(0, after_counts)
    if not n_vertices or not width:
        raise InputError("the mesh has no points")
    if len(lines) == n_vertices + n_faces:
        table, faces = _table(lines[:n_vertices], width), lines[n_vertices:]
    else:
        table, faces = _unwrapped(lines, n_vertices, n_faces, width)
    note_open_end(whole.rpartition("\n")[2], n_vertices - 1 if n_faces else np.inf)
    points, rest, arrays = table[:, :width], table[:, width:], {}
    if header["weight"]:
        with np.errstate(all="ignore"):
            points = points[:, :-1] / points[:, -1:]
    if rest.size and not header["extras"]:
        if rest.shape[1] == 1 and n_faces:
            arrays = {"value": rest}
        elif rest.shape[1] < 3:  # more are colours or normals
            note(
                "columns",
                f"its vertices have {table.shape[1]} numbers, of which the first {width} were "
                f"taken; if all are coordinates, start the file with nOFF {table.shape[1]}",
            )
    sizes, corners = _corners(faces)
    ends = np.cumsum(sizes)
    blocks = ragged_blocks("polygon", (ends - sizes, ends), corners, np.arange(len(sizes)))
    return piece_of(points, blocks, arrays, {}, is_scan=True)


def _table(lines: list[str], width: int) -> Floats:
    """Where only some vertices have more than coordinates, that is left out."""
    for columns in None, range(width):
        with suppress(ValueError):
            if (table := np.loadtxt(lines, ndmin=2, usecols=columns)).shape[1] > 1 or width == 1:
                return table
    for vertex, words in enumerate(map(str.split, lines)):
        try:
            np.array(words[:width], float).reshape(width)
        except ValueError:
            raise InputError(
                f"vertex {vertex} is {' '.join(words)!r:.60}, and not {width} coordinates"
            ) from None
    raise InputError(f"its vertices do not have {width} coordinates each")


def _unwrapped(
    lines: list[str], n_vertices: int, n_faces: int, width: int
) -> tuple[Floats, list[str]]:
    """Without colours, the numbers may be spread over the lines in any way."""
    words = " ".join(lines).split()
    at, faces = n_vertices * width, list[str]()
    while at < len(words) and len(faces) < n_faces and words[at].isdecimal():
        faces.append(" ".join(words[at : (at := at + 1 + int(words[at][:18]))]))
    if at != len(words) or len(faces) < n_faces:
        is_short = len(lines) < n_vertices + n_faces or at > len(words)
        raise InputError(
            f"the file {'is cut short' if is_short else 'is longer than its header says'}: it "
            f"declares {n_vertices + n_faces:,} vertices and faces, and has "
            f"{counted(len(lines), 'line')} of them"
        )
    rows = (" ".join(words[at : at + width]) for at in range(0, n_vertices * width, width))
    return _table([*rows], width), faces


def _corners(faces: list[str]) -> tuple[Ints, Ints]:
    """The faces' sizes, and their corners in one list. A colour may follow a face's corners."""
    with suppress(ValueError):
        # Asked for integers, an older NumPy would cut 1.5 to 1.
        numbers = np.loadtxt(faces or ["0"], ndmin=2)[: len(faces)]
        rows = np.nan_to_num(numbers).clip(-(2**53), 2**53).astype(np.int64)
        if (rows == numbers).all() and (rows[:, 0] == rows.shape[1] - 1).all():
            return rows[:, 0], rows[:, 1:].ravel()
    sizes: list[int] = []

    def each() -> Iterator[int]:
        for size, *rest in map(str.split, faces):
            if not 0 <= (count := int(size)) <= len(rest):
                raise ValueError
            yield from (int(word.removesuffix(".0")) for word in rest[:count])
            sizes.append(count)

    try:
        corners = np.fromiter(each(), np.int64)
    except (ValueError, OverflowError):
        raise InputError(
            f"face {len(sizes)} is {faces[len(sizes)].strip()!r:.60}, and not a count with so "
            "many vertex numbers; the file may be cut short"
        ) from None
    return np.array(sizes, np.int64), corners
