"""The JSON formats that mapperdist writes: graphs, collections and certificates."""

import json
import math
from collections.abc import Callable, Hashable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from mapperdist.adapters.tools import hashable
from mapperdist.alignment import align
from mapperdist.atomic import StrPath, replacing
from mapperdist.errors import InputError, blaming, whole_number
from mapperdist.files.text import decode, parse_json, read_bytes
from mapperdist.graph import MapperGraph
from mapperdist.interleaving.witness import Interleaving
from mapperdist.notes import note
from mapperdist.views import Item, Views

GRAPH = "mapperdist-graph"
COLLECTION = "mapperdist-collection"
CERTIFICATE = "mapperdist-certificate"
VERSION = 1

_UNITS = {"step": 1.0, "origin": 0.0, "scaled_to": None, "rounding": 0.0, "merge_tree": False}


def write_graph(graph: Item, path: StrPath) -> None:
    """Save a graph, with its ids, members and units, as JSON."""
    _write(path, GRAPH, _item_fields(graph))


def write_collection(graphs: Mapping[str, Item], path: StrPath) -> None:
    """Save named graphs, in order, as one JSON file."""
    if not isinstance(graphs, Mapping) or not all(isinstance(name, str) for name in graphs):
        raise InputError("a collection must be a dict from names, as strings, to graphs")
    _write(path, COLLECTION, {"graphs": {name: _item_fields(g) for name, g in graphs.items()}})


def write_certificate(interleaving: Interleaving, path: StrPath) -> None:
    """Save an interleaving with its two graphs, for `mapperdist verify`."""
    if not isinstance(interleaving, Interleaving):
        raise InputError(
            "a certificate needs an Interleaving, such as the `interleaving` of a finite "
            f"distance; got {type(interleaving).__name__}"
        )
    fields = {
        "n": int(interleaving.n),
        "f": _item_fields(interleaving.f),
        "g": _item_fields(interleaving.g),
        "phi": np.asarray(interleaving.phi).tolist(),
        "psi": np.asarray(interleaving.psi).tolist(),
    }
    _write(path, CERTIFICATE, fields)


def read_certificate(path: StrPath) -> Interleaving:
    """Read the interleaving that a certificate claims. Its `verify()` checks the claim."""
    with blaming(path):
        text = decode(read_bytes(path))
        document = parse_json(text) if text.lstrip().startswith("{") else {}
        if format_of(document) != CERTIFICATE:
            raise InputError(f'not a certificate: it has no "format": "{CERTIFICATE}"')
        _require(document, "n", "f", "g", "phi", "psi")
        f, g = (_certified_graph(document, key) for key in "fg")
        if align([f, g], ["f", "g"]) != [f, g]:
            raise InputError("a certificate's graphs must have one origin, and merge trees one top")
        return Interleaving(
            f=f,
            g=g,
            n=whole_number("n", document["n"]),
            phi=_cell_numbers(document, "phi"),
            psi=_cell_numbers(document, "psi"),
        )


def format_of(document: dict[str, Any]) -> str | None:
    """Which of our formats a JSON object is in, or None if it is some other tool's."""
    name = document.get("format")
    if isinstance(name, str) and name.startswith("mapperdist"):
        _require(document, "version")
        version = whole_number("version", document["version"], least=1)
        if name not in (GRAPH, COLLECTION, CERTIFICATE):
            raise InputError(f"its format is {name!r:.60}, which is no graph or collection")
        if version > VERSION:
            raise InputError(
                f"it is in version {version} of {name}, and this mapperdist reads up to "
                f"version {VERSION}; upgrade mapperdist"
            )
        return name
    if _is_item(document):
        return GRAPH
    return COLLECTION if any(map(_is_item, document.values())) else None


def parse_item(fields: Any, build: Callable[..., MapperGraph] = MapperGraph) -> Item:
    """The graph, or the views, in a JSON object. `build` takes MapperGraph's arguments."""
    if not isinstance(fields, dict) or "levels" in fields or "views" not in fields:
        return _parse_graph(fields, build)
    views, poses = fields["views"], fields.get("poses", [])
    if not isinstance(views, list):
        raise InputError("views must be a list of graphs")
    if not isinstance(poses, list) or not all(map(_is_list_of_ints, poses)):
        raise InputError("poses must be a list of permutations")
    graphs = tuple(_parse_graph(view, build) for view in views)
    return Views(graphs, fields.get("combine", "sum"), tuple(poses))


def collection_entries(document: dict[str, Any]) -> dict[str, Any]:
    """Each name of a collection, with what `parse_item` reads."""
    if document.get("format") != COLLECTION:
        return document
    if not isinstance(document.get("graphs"), dict):
        raise InputError('"graphs" must be an object from names to graphs')
    return document["graphs"]


def _is_item(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    return not isinstance(value.get("levels", {}), dict) or isinstance(value.get("views"), list)


def _is_list_of_ints(value: Any) -> bool:
    return isinstance(value, list) and set(map(type, value)) <= {int}


def _require(fields: dict[str, Any], *keys: str) -> None:
    for key in keys:
        if key not in fields:
            raise InputError(f'"{key}" is missing')


def _parse_graph(fields: Any, build: Callable[..., MapperGraph] = MapperGraph) -> MapperGraph:
    if not isinstance(fields, dict):
        raise InputError(f'a graph is an object with "levels" and "edges"; got {fields!r:.40}')
    if fields.get("format") in (GRAPH, COLLECTION, CERTIFICATE):
        format_of(fields)  # a pasted graph file brings its own version
    _require(fields, "levels", "edges")
    extras = {key: fields[key] for key in ("ids", "members", *_UNITS) if key in fields}
    if not isinstance(extras.get("merge_tree", False), bool):
        raise InputError("merge_tree must be true or false")
    if extras.get("ids") is not None:
        if not isinstance(extras["ids"], list):
            raise InputError("ids must be a list with one name for each vertex")
        extras["ids"] = hashable(extras["ids"])
    return build(fields["levels"], fields["edges"], **extras)


def _certified_graph(document: dict[str, Any], key: str) -> MapperGraph:
    """Subdividing or contracting would renumber the cells that phi and psi speak of."""
    with blaming(key):
        fields = document[key]
        graph = _parse_graph(fields)
        for number, (u, v) in enumerate(fields["edges"]):
            ends = fields["levels"][int(u)], fields["levels"][int(v)]
            if abs(ends[0] - ends[1]) != 1:
                raise InputError(
                    f"edge {number} joins levels {ends[0]} and {ends[1]}, "
                    "but a certificate's edges must join adjacent levels"
                )
        return graph


def _cell_numbers(document: dict[str, Any], key: str) -> Any:
    cells = document[key]
    if isinstance(cells, list):
        cells = [int(cell) if isinstance(cell, float) and cell % 1 == 0 else cell for cell in cells]
    if not _is_list_of_ints(cells):
        raise InputError(f"{key} must be a list of cell numbers")
    try:
        return np.array(cells, dtype=np.int64)
    except OverflowError:
        return np.array(cells, dtype=object)  # for the checker to name


def _item_fields(item: Item) -> dict[str, Any]:
    if isinstance(item, Views):
        views = [_item_fields(graph) for graph in item.graphs]
        poses = [[int(lens) for lens in pose] for pose in item.poses]
        return {"views": views, "combine": item.combine, "poses": poses}
    if not isinstance(item, MapperGraph):
        raise InputError(f"expected a MapperGraph, got {type(item).__name__}; see as_graph")
    fields = {"levels": item.levels.tolist(), "edges": item.edges.tolist()}
    fields |= {key: value for key in _UNITS if (value := getattr(item, key)) != _UNITS[key]}
    if item.ids != range(item.n_vertices):
        fields["ids"] = [_plain(name) for name in item.ids]
    if item.members is not None:
        fields["members"] = [points.tolist() for points in item.members]
    return fields


def _plain(name: Hashable) -> Any:
    if name is None or isinstance(name, str | bool):
        return name
    if isinstance(name, tuple):
        return [_plain(part) for part in name]
    if isinstance(name, Integral):
        return int(name)
    if isinstance(name, Real) and math.isfinite(name):
        return float(name)
    note(
        "ids as text",
        f"JSON cannot hold ids of type {type(name).__name__}, so they are saved as text",
    )
    return str(name)


def _write(path: StrPath, name: str, fields: dict[str, Any]) -> None:
    text = json.dumps({"format": name, "version": VERSION} | fields, separators=(",", ":"))
    with replacing(path) as draft:
        draft.write_text(text + "\n", "ascii", newline="\n")
