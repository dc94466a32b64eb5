"""The formats that are read. A file is known by its content before its extension."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from mapperdist.errors import InputError
from mapperdist.files import arrays, documents, gml, images, markup, meshes, swc, tables
from mapperdist.files.text import File, Hints, wants_field
from mapperdist.sources import Collection, Mask, Points, Scalars, Source


class Format(NamedTuple):
    suffixes: str
    recognises: Callable[[File], object]
    parse: Callable[[File, Hints], Source | Collection]


def _image(file: File, hints: Hints) -> Mask | Scalars:
    if wants_field(hints):
        return Scalars.of_array(partial(images.read_grey, file.path))
    return Mask(partial(images.read_mask, file.path, foreground=hints.get("foreground", "auto")))


def _refused(start: bytes, what: str) -> Format:
    def refuse(*_: object) -> Source:
        raise InputError(f"the file is {what}")

    return Format("", lambda file: re.match(start, file.start), refuse)


# The first that recognises a file reads it. Binary formats come first, since text is decoded whole.
FORMATS = (
    Format(
        ".png .gif .jpg .jpeg .tif .tiff .bmp .webp .pbm .pgm .ppm",
        lambda file: not file.is_pipe and images.is_image(file.start),
        _image,
    ),
    Format(".npy", arrays.recognises, arrays.parse),
    _refused(rb"\x80[\x02-\x05]", "a pickle, which is never loaded; load it in Python"),
    _refused(rb"PK\x03\x04", "a zip archive, as .xlsx and .npz files are; save it as CSV or .npy"),
    _refused(rb"\xd0\xcf\x11\xe0", "an Office document; save it as CSV"),
    _refused(rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ", "compressed; unpack it"),
    _refused(rb"%PDF-|%!PS", "a PDF or PostScript document; save the picture as PNG"),
    Format(meshes.SUFFIXES, meshes.recognises, meshes.parse),
    Format(".swc", lambda file: file.suffix == ".swc", swc.parse),
    Format(".json", documents.recognises, documents.parse),
    Format(".graphml .gexf .xml .html .htm", markup.recognises, markup.parse),
    Format(".gml", gml.recognises, gml.parse),
    Format("", lambda file: file.suffix == ".json", documents.parse),  # to say where it is broken
)
SUFFIXES = {suffix for known in FORMATS for suffix in known.suffixes.split()} | tables.SUFFIXES

# These are text full of numbers, which would pass for a table of points.
_MESHES = {".pcd"}
_EDGE_LISTS = {".dot", ".gv", ".edgelist", ".edges", ".adjlist", ".net", ".mtx"}


def parse_file(path: str, hints: Hints) -> Source | Collection:
    source = _parse(File(path), hints)
    if not (isinstance(source, Points) and wants_field(hints)):
        return source
    if source.rows.shape[1] > 1:
        raise InputError(
            "it holds points without faces, which have only a mapper graph; a field is one column "
            "of a table, an array in a .npy file, or values on a mesh"
        )
    return Scalars.of_array(source.rows.ravel)


def _parse(file: File, hints: Hints) -> Source | Collection:
    for known in FORMATS:
        if known.recognises(file):
            return known.parse(file, hints)
    if file.suffix in SUFFIXES - tables.SUFFIXES:
        raise InputError(f"it is damaged, or is not the kind of file that {file.suffix} stands for")
    if file.suffix in _MESHES | _EDGE_LISTS:
        cure = (
            "its points as CSV"
            if file.suffix in _MESHES
            else "it as GraphML, with a level attribute"
        )
        raise InputError(f"{file.suffix} files are not read; save {cure}")
    return tables.parse(file, hints)
