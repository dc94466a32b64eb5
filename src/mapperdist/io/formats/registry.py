"""The formats that are read. A file is known by its content before its extension."""

from dataclasses import replace
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from mapperdist.builders.readings import Reading, recording
from mapperdist.builders.sources import Collection, Network, Points, Saved, Scalars, Source, linkage
from mapperdist.io.formats.fill_values import with_holes
from mapperdist.io.formats.indexes import INDEX_SUFFIXES
from mapperdist.io.formats.text import TABLE_SUFFIXES, File, Hints, wants_field
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note


class Format(NamedTuple):
    """A module of this package with `parse(file, hints)`, and its test of a file.

    A row with no key is not offered to users: it refuses files, or tries a format again.
    """

    key: str  # what `format=` calls it
    name: str  # what a graph's reading calls it
    description: str  # for the table in the docs
    module: str  # imported only once a file gets so far, for start-up time
    suffixes: str = ""
    test: str = "recognises"


# The first that recognises a file reads it. Binary formats come early, since text is decoded whole.
FORMATS = (
    Format(
        "json",
        "JSON",
        "a saved graph or collection, another tool's graph, or points",
        "documents",
        ".json",
        "opens_plainly",
    ),
    Format(
        "raw",
        "raw",
        "a volume of bare numbers, named as in `head_256x256x113_uint8.raw`",
        "raw",
        ".raw",
        "is_named_so",
    ),
    Format("", "", "", "refusals", test="is_companion"),
    Format(
        "image",
        "image",
        "a shape, or with a descriptor a field; a TIFF may be a stack of slices",
        "images",
        ".png .gif .jpg .jpeg .tif .tiff .bmp .webp .pbm .pgm .ppm .jp2 .j2k .avif",
    ),
    Format("npy", "NumPy", "points or a mask, or with a descriptor a field", "npy", ".npy"),
    Format("npz", "NumPy archive", "several arrays, of which `field` picks one", "npz", ".npz"),
    Format("nrrd", "NRRD", "a volume, or one for each time", "nrrd", ".nrrd .nhdr"),
    Format(
        "nifti",
        "NIfTI",
        "a volume, or one for each time; also `.nii.gz`",
        "volumes",
        ".nii",
        "is_nifti",
    ),
    Format("metaimage", "MetaImage", "a volume", "volumes", ".mha .mhd", "is_metaimage"),
    Format("mrc", "MRC", "a density map or a tomogram", "volumes", ".mrc .mrcs .ccp4", "is_mrc"),
    Format("netcdf", "NetCDF", "a variable on a grid, at each time", "netcdf", ".nc .nc4"),
    Format("", "", "", "refusals", test="is_binary"),
    Format("", "", "", "refusals", test="is_drawing"),
    Format(
        "vtk-index",
        "VTK",
        "an index of VTK's files: the steps of a series, the pieces of one domain, or TTK's tree",
        "series",
        " ".join(INDEX_SUFFIXES),
    ),
    Format(
        "mesh",
        "mesh file",
        "a grid, a mesh or points",
        "meshes",
        ".vti .vtp .vtu .vtr .vts .vtk .off .obj .ply .stl",
    ),
    Format("", "raw", "", "raw"),
    Format("swc", "SWC", "a traced neuron", "swc", ".swc .eswc"),
    Format("", "JSON", "", "documents"),
    Format("html", "HTML", "the graph in a page that KeplerMapper drew", "pages", ".html .htm"),
    Format("xml", "XML", "a graph in GraphML or GEXF", "markup", ".graphml .gexf .xml"),
    Format("gml", "GML", "a graph, as igraph and NetworkX write it", "gml", ".gml"),
    Format("", "JSON", "", "documents", test="is_named_so"),  # to say where it is broken
    Format("", "", "", "refusals", test="is_text"),
    Format(
        "grid",
        "text grid",
        "a field as text, a line for each row; also ESRI's ASCII grid",
        "text_grids",
    ),
    Format("triangle", "triangle", "half of a distance matrix, as text", "half_matrices"),
    Format(
        "table",
        "table",
        "points, or with a descriptor a signal in one column",
        "tables",
        " ".join(sorted(TABLE_SUFFIXES)),
    ),
)
KEYS = {known.key: known for known in FORMATS if known.key}
SUFFIXES = {suffix for known in FORMATS for suffix in known.suffixes.split()}


def parse_file(path: str, hints: Hints) -> Source | Collection:
    """What a file holds, with what its format stated."""
    file = File(path)
    known = _format_of(file, hints)
    with recording(Reading(format=known.name)) as stated:
        held = _module(known).parse(file, hints)
        if isinstance(held, Points):
            held = _as_asked(held, hints)
    if isinstance(held, dict):
        return {name: _finished(source, stated, hints) for name, source in held.items()}
    return _finished(held, stated, hints)


def _format_of(file: File, hints: Hints) -> Format:
    if (key := hints.get("format")) is not None:
        if not isinstance(key, str) or (known := KEYS.get(key.lower())) is None:
            raise InputError(f"the format must be one of {', '.join(KEYS)}; got {key!r:.40}")
        return known
    if hints.get("shape") is not None and file.suffix not in SUFFIXES - {".raw", ".dat"}:
        return KEYS["raw"]
    for known in FORMATS[:-1]:
        if getattr(_module(known), known.test)(file):
            return known
    if file.suffix in SUFFIXES - TABLE_SUFFIXES - {".raw"}:
        raise InputError(f"it is damaged, or is not the kind of file that {file.suffix} stands for")
    return FORMATS[-1]  # a table is the last resort


def _module(known: Format) -> ModuleType:
    return import_module(f"{__package__}.{known.module}")


def _finished(source: Source, stated: Reading, hints: Hints) -> Source:
    """With what was stated of it, and without the points that hold no data."""
    stated = replace(stated)
    stated.update(source.stated or Reading())  # a file that an index names knows itself best
    if isinstance(source, Scalars):
        load = source.load
        return source._replace(load=lambda: with_holes(load(), hints), stated=stated)
    if isinstance(source, Network):
        return replace(source, stated=stated)
    return source._replace(stated=stated)


def _as_asked(source: Points, hints: Hints) -> Source:
    """Rows of numbers may also be a dendrogram, or a signal."""
    if linkage.is_linkage(source.rows):
        if hints.get("merge_tree"):
            return Saved(linkage.tree_fields(source.rows))
        note(
            "linkage",
            "it looks like SciPy's linkage matrix, but was read as points; if it is one, say so "
            "(merge_tree=True in Python, --merge-tree on the command)",
        )
    if not wants_field(hints):
        return source
    if source.rows.shape[1] > 1:
        raise InputError(
            "it holds points without faces, which have only a mapper graph; a field is one column "
            "of a table, a grid of numbers, or values on a mesh"
        )
    return Scalars.of_array(source.rows.ravel, hints.get("field") or "")
