"""The formats that are read. A file is known by its content before its extension."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from mapperdist.errors import InputError
from mapperdist.files import (
    arrays,
    documents,
    gml,
    images,
    markup,
    meshes,
    pages,
    refusals,
    swc,
    tables,
    triangles,
)
from mapperdist.files.text import File, Hints, wants_field
from mapperdist.notes import note
from mapperdist.sources import Collection, Mask, Points, Saved, Scalars, Source, linkage


class Format(NamedTuple):
    suffixes: str
    recognises: Callable[[File], object]
    parse: Callable[[File, Hints], Source | Collection]


def _image(file: File, hints: Hints) -> Mask | Scalars:
    if wants_field(hints):
        return Scalars.of_array(partial(images.read_grey, file.path))
    return Mask(partial(images.read_mask, file.path, foreground=hints.get("foreground", "auto")))


# The first that recognises a file reads it. Binary formats come first, since text is decoded whole.
FORMATS = (
    Format(
        ".png .gif .jpg .jpeg .tif .tiff .bmp .webp .pbm .pgm .ppm",
        lambda file: not file.is_pipe and images.is_image(file.start),
        _image,
    ),
    Format(".npy", arrays.recognises, arrays.parse),
    Format("", refusals.is_binary, refusals.refuse),
    Format(meshes.SUFFIXES, meshes.recognises, meshes.parse),
    Format(".swc", lambda file: file.suffix == ".swc", swc.parse),
    Format(".json", documents.recognises, documents.parse),
    Format(".html .htm", pages.recognises, pages.parse),
    Format(".graphml .gexf .xml", markup.recognises, markup.parse),
    Format(".gml", gml.recognises, gml.parse),
    Format("", lambda file: file.suffix == ".json", documents.parse),  # to say where it is broken
    Format("", refusals.is_text, refusals.refuse),
    Format("", triangles.recognises, triangles.parse),
)
SUFFIXES = {suffix for known in FORMATS for suffix in known.suffixes.split()} | tables.SUFFIXES


def parse_file(path: str, hints: Hints) -> Source | Collection:
    source = _parse(File(path), hints)
    if isinstance(source, Points) and linkage.is_linkage(source.rows):
        if hints.get("merge_tree"):
            return Saved(linkage.tree_fields(source.rows))
        note(
            "linkage",
            "it looks like SciPy's linkage matrix, but was read as points; if it is one, say so "
            "(merge_tree=True in Python, --merge-tree on the command)",
        )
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
    return tables.parse(file, hints)
