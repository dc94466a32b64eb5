"""The JSON that mapperdist writes: its envelope, graphs and collections."""

import json
import math
from collections.abc import Callable, Hashable, Mapping
from numbers import Integral, Real
from typing import Any

from mapperdist.atomic import StrPath, replacing
from mapperdist.errors import InputError, whole_number
from mapperdist.graph import MapperGraph
from mapperdist.notes import note
from mapperdist.sources.tools import hashable
from mapperdist.views import Item, Views

GRAPH = "mapperdist-graph"
COLLECTION = "mapperdist-collection"
CERTIFICATE = "mapperdist-certificate"
VERSIONS = {GRAPH: 1, COLLECTION: 1, CERTIFICATE: 2}  # the newest; each file has the least it can

_UNITS = {
    "step": 1.0,
    "origin": 0.0,
    "scaled_to": None,
    "rounding": 0.0,
    "merge_tree": False,
    "is_nerve": False,
}


def write_graph(graph: Item, path: StrPath) -> None:
    """Save a graph, with its ids, members and units, as JSON."""
    write_document(path, GRAPH, item_fields(graph))


def write_collection(graphs: Mapping[str, Item], path: StrPath) -> None:
    """Save named graphs, in order, as one JSON file."""
    if not isinstance(graphs, Mapping) or not all(isinstance(name, str) for name in graphs):
        raise InputError("a collection must be a dict from names, as strings, to graphs")
    write_document(
        path, COLLECTION, {"graphs": {name: item_fields(g) for name, g in graphs.items()}}
    )


def format_of(document: dict[str, Any]) -> str | None:
    """Which of our formats a JSON object is in, or None if it is some other tool's."""
    name = document.get("format")
    if isinstance(name, str) and name.startswith("mapperdist"):
        require(document, "version")
        version = whole_number("version", document["version"], least=1)
        if name not in (GRAPH, COLLECTION, CERTIFICATE):
            raise InputError(f"its format is {name!r:.60}, which is no graph or collection")
        if version > VERSIONS[name]:
            raise InputError(
                f"it is in version {version} of {name}, and this mapperdist reads up to "
                f"version {VERSIONS[name]}; upgrade mapperdist"
            )
        return name
    if _is_item(document):
        return GRAPH
    return COLLECTION if any(map(_is_item, document.values())) else None


def parse_item(fields: Any, build: Callable[..., MapperGraph] = MapperGraph) -> Item:
    """The graph, or the views, in a JSON object. `build` takes MapperGraph's arguments."""
    if not isinstance(fields, dict) or "levels" in fields or "views" not in fields:
        return parse_graph(fields, build)
    views, poses = fields["views"], fields.get("poses", [])
    if not isinstance(views, list):
        raise InputError("views must be a list of graphs")
    if not isinstance(poses, list) or not all(map(is_list_of_ints, poses)):
        raise InputError("poses must be a list of permutations")
    graphs = tuple(parse_graph(view, build) for view in views)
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


def is_list_of_ints(value: Any) -> bool:
    return isinstance(value, list) and set(map(type, value)) <= {int}


def require(fields: dict[str, Any], *keys: str) -> None:
    for key in keys:
        if key not in fields:
            raise InputError(f'"{key}" is missing')


def parse_graph(fields: Any, build: Callable[..., MapperGraph] = MapperGraph) -> MapperGraph:
    if not isinstance(fields, dict):
        raise InputError(f'a graph is an object with "levels" and "edges"; got {fields!r:.40}')
    if fields.get("format") in (GRAPH, COLLECTION, CERTIFICATE):
        format_of(fields)  # a pasted graph file brings its own version
    require(fields, "levels", "edges")
    extras = {key: fields[key] for key in ("ids", "members", *_UNITS) if key in fields}
    if not isinstance(extras.get("merge_tree", False), bool):
        raise InputError("merge_tree must be true or false")
    if extras.get("ids") is not None:
        if not isinstance(extras["ids"], list):
            raise InputError("ids must be a list with one name for each vertex")
        extras["ids"] = hashable(extras["ids"])
    return build(fields["levels"], fields["edges"], **extras)


def item_fields(item: Item) -> dict[str, Any]:
    if isinstance(item, Views):
        views = [item_fields(graph) for graph in item.graphs]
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


def write_document(path: StrPath, name: str, fields: dict[str, Any]) -> None:
    text = json.dumps({"format": name, "version": 1} | fields, separators=(",", ":"))
    with replacing(path) as draft:
        draft.write_text(text + "\n", "ascii", newline="\n")
