"""The formats that are read. A file is known by its content before its extension."""

from importlib import import_module
from typing import NamedTuple

from mapperdist.builders.sources import Collection, Points, Saved, Scalars, Source, linkage
from mapperdist.io.formats.text import TABLE_SUFFIXES, File, Hints, wants_field
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note


class Format(NamedTuple):
    """A module of this package with `parse(file, hints)`, and its test of a file."""

    module: str  # imported only once a file gets so far, for start-up time
    suffixes: str = ""
    test: str = "recognises"


# The first that recognises a file reads it. Binary formats come early, since text is decoded whole.
FORMATS = (
    Format("documents", ".json", "opens_plainly"),
    Format("images", ".png .gif .jpg .jpeg .tif .tiff .bmp .webp .pbm .pgm .ppm"),
    Format("npy", ".npy"),
    Format("refusals", test="is_binary"),
    Format("meshes", ".vti .vtp .vtu .vtr .vts .vtk .off .obj .ply .stl"),
    Format("swc", ".swc"),
    Format("documents"),
    Format("pages", ".html .htm"),
    Format("markup", ".graphml .gexf .xml"),
    Format("gml", ".gml"),
    Format("documents", test="is_named_so"),  # to say where it is broken
    Format("refusals", test="is_text"),
    Format("half_matrices"),
)
SUFFIXES = {suffix for known in FORMATS for suffix in known.suffixes.split()} | TABLE_SUFFIXES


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
        module = import_module(f"{__package__}.{known.module}")
        if getattr(module, known.test)(file):
            return module.parse(file, hints)
    if file.suffix in SUFFIXES - TABLE_SUFFIXES:
        raise InputError(f"it is damaged, or is not the kind of file that {file.suffix} stands for")
    return import_module(f"{__package__}.tables").parse(file, hints)
