"""Tell what a file holds, by its content before its extension, and parse it."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import NDArray

from mapperdist.adapters.network import Network
from mapperdist.adapters.tools import network_of
from mapperdist.errors import InputError
from mapperdist.files import arrays, images, native
from mapperdist.files.text import decode, opened, parse_json, read_bytes

IMAGES = {".png", ".gif", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".webp", ".pbm", ".pgm", ".ppm"}
TABLES = {".csv", ".tsv", ".tab", ".txt", ".dat", ".xyz", ".pts"}
MARKUP = {".graphml", ".gexf", ".xml", ".html", ".htm"}
SUFFIXES = {".json", ".gml", ".npy", *IMAGES, *TABLES, *MARKUP}

# These are text full of numbers, which would pass for a table of points.
_MESHES = {".obj", ".off", ".ply", ".stl", ".vtk", ".pcd"}
_EDGE_LISTS = {".dot", ".gv", ".edgelist", ".edges", ".adjlist", ".net", ".mtx"}
_UNREAD = {
    rb"\x80[\x02-\x05]": "a pickle, which is never loaded; load it yourself if you trust it",
    rb"PK\x03\x04": "a zip archive, as .xlsx and .npz files are; save it as CSV or .npy",
    rb"\xd0\xcf\x11\xe0": "an Office document; save it as CSV",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ": "compressed; unpack it",
    rb"%PDF-|%!PS": "a PDF or PostScript document; save the picture as PNG",
}
_JSON = re.compile(r'\s*+(?:\{\s*+["}]|\[\s*+[\[{])')


class Picture(NamedTuple):
    """An image, left undecoded until it is needed."""

    path: str


class Saved(NamedTuple):
    """One graph in our JSON, as `native.parse_item` takes it."""

    fields: Any


class Collection(NamedTuple):
    entries: dict[str, Any]


Content = Picture | NDArray[Any] | Saved | Collection | Network


def read_content(
    path: str,
    *,
    columns: Sequence[int | str] | None = None,
    header: bool | None = None,
    decimal: str | None = None,
) -> Content:
    suffix, start = Path(path).suffix.lower(), b""
    if Path(path).is_file():  # a pipe can be read only once
        with opened(path) as file:
            start = file.read(1024)
    if images.is_image(start):
        return Picture(path)
    data = read_bytes(path, arrays.MAX_BYTES if start.startswith(arrays.MAGIC) else None)
    if data.startswith(arrays.MAGIC):
        return arrays.parse_npy(data)
    for signature, what in _UNREAD.items():
        if re.match(signature, data):
            raise InputError(f"the file is {what}")

    text = decode(data)
    if not text.strip():
        raise InputError("the file is empty")
    if _JSON.match(text):
        return _json_content(parse_json(text))
    if re.match(r"\s*+<[?!]|\s*+<[\w:]+[\s>]", text) and (suffix not in TABLES or "</" in text):
        from mapperdist.files.markup import parse_markup

        return parse_markup(text)

    from mapperdist.files import gml, tables

    if gml.is_gml(text) or suffix == ".gml":
        return gml.parse_gml(text)
    if suffix == ".json":
        return _json_content(parse_json(text))
    if suffix in SUFFIXES - TABLES:
        raise InputError(f"it is damaged, or is not the kind of file that {suffix} stands for")
    if suffix in _MESHES | _EDGE_LISTS:
        cure = "its points as CSV" if suffix in _MESHES else "it as GraphML, with a level attribute"
        raise InputError(f"{suffix} files are not read; save {cure}")
    return tables.parse_points(text, columns=columns, header=header, decimal=decimal)


def _json_content(document: Any) -> Content:
    kind = native.format_of(document) if isinstance(document, dict) else None
    if kind == native.GRAPH:
        return Saved(document)
    if kind == native.COLLECTION:
        return Collection(native.collection_entries(document))
    if kind == native.CERTIFICATE:
        raise InputError("it is a certificate, and not a graph; check it with `mapperdist verify`")
    if isinstance(document, dict) and "nodes" in document:
        return network_of(document)
    raise InputError(
        'the JSON is not a graph: expected an object with "levels" and "edges", one that maps '
        'names to such objects, or another tool\'s "nodes" and "links"'
    )
