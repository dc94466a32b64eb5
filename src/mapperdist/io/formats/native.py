"""The JSON that mapperdist writes: its envelope, graphs and collections."""

import json
import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np

from mapperdist.builders.sources.tools import hashable
from mapperdist.graphs.labels import ArrayIds
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.views import AnyGraph, Item, Views
from mapperdist.io.formats import paraview
from mapperdist.support.atomic import StrPath, replacing
from mapperdist.support.errors import InputError, whole_number
from mapperdist.support.notes import note

GRAPH = "mapperdist-graph"
COLLECTION = "mapperdist-collection"
CERTIFICATE = "mapperdist-certificate"
VERSION = 2  # the newest; a file that needs nothing from it is written as version 1

Builder = Callable[..., AnyGraph]


def write_graph(graph: Item, path: StrPath) -> None:
    """Save a graph, with its units and labels, as JSON that `read_graph` reads.

    Parameters
    ----------
    graph : MapperGraph, ReebGraph, MapperComplex or Views
        Its values are saved exactly. An id that JSON cannot hold becomes text, with a warning.
    path : str or path
        The file, which is replaced whole or left untouched. A name that ends in ".vtp" gives the
        graph as lines for ParaView instead, with the arrays value, id and degree; that needs VTK.

    Raises
    ------
    InputError
        If it is no graph, or the file cannot be written.

    Examples
    --------
    >>> md.write_graph(md.examples.torus(5), "torus.json")
    >>> md.read_graph("torus.json") == md.examples.torus(5)
    True
    """
    if paraview.suffix_of(path) == paraview.SUFFIX:
        return paraview.write_graph_lines(graph, path)
    write_document(path, GRAPH, item_fields(graph), version_for([graph]))


def write_collection(graphs: Mapping[str, Item], path: StrPath) -> None:
    """Save named graphs, in order, as one JSON file that `read_collection` reads.

    Parameters
    ----------
    graphs : dict from str to MapperGraph, ReebGraph, MapperComplex or Views
        The graphs, by name. They may be of different kinds.
    path : str or path
        The file, which is replaced whole or left untouched.

    Raises
    ------
    InputError
        If a name is no string or a value no graph, or the file cannot be written.

    Examples
    --------
    >>> lines = {"low": md.examples.line(0, 1), "tall": md.examples.line(0, 4)}
    >>> md.write_collection(lines, "a.json")
    >>> list(md.read_collection("a.json"))
    ['low', 'tall']
    """
    if not isinstance(graphs, Mapping) or not all(isinstance(name, str) for name in graphs):
        raise InputError("a collection must be a dict from names, as strings, to graphs")
    if paraview.suffix_of(path) == paraview.SUFFIX:
        raise InputError(f"cannot write {path}: .vtp holds one graph; save a collection as .json")
    fields = {"graphs": {name: item_fields(graph) for name, graph in graphs.items()}}
    write_document(path, COLLECTION, fields, version_for(graphs.values()))


def version_for(items: Iterable[Item]) -> int:
    graphs = (g for item in items for g in (item.graphs if isinstance(item, Views) else [item]))
    return max((graph._FORMAT_VERSION for graph in graphs), default=1)


def format_of(document: dict[str, Any]) -> str | None:
    """Which of our formats a JSON object is in, or None if it is some other tool's."""
    name = document.get("format")
    if isinstance(name, str) and name.startswith("mapperdist"):
        require(document, "version")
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


def _built(heights: Any, edges: Any, *, real: bool = False, **fields: Any) -> AnyGraph:
    if "cubes" in fields:
        return MapperComplex(heights, **fields)
    return (ReebGraph if real else MapperGraph)(heights, edges, **fields)


def parse_item(fields: Any, build: Builder = _built) -> Item:
    """The graph, or the views, in a JSON object.

    `build` takes MapperGraph's arguments, or ReebGraph's with `real=True`, or else
    MapperComplex's with `cubes=` and no edges.
    """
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
    if isinstance(value.get("values"), list) and "edges" in value:
        return True
    return not isinstance(value.get("levels", {}), dict) or isinstance(value.get("views"), list)


def is_list_of_ints(value: Any) -> bool:
    return isinstance(value, list) and set(map(type, value)) <= {int}


def require(fields: dict[str, Any], *keys: str) -> None:
    for key in keys:
        if key not in fields:
            raise InputError(f'"{key}" is missing')


def parse_graph(fields: Any, build: Builder = _built) -> AnyGraph:
    if not isinstance(fields, dict):
        raise InputError(f'a graph is an object with "levels" and "edges"; got {fields!r:.40}')
    if fields.get("format") in (GRAPH, COLLECTION, CERTIFICATE):
        format_of(fields)  # a pasted graph file brings its own version
    kind = _kind_of(fields)
    heights, cells, *others = kind._FIELDS
    require(fields, heights, cells)
    extras = {key: fields[key] for key in others if key in fields}
    if isinstance(extras.get("row_names"), list):
        extras["row_names"] = hashable(extras["row_names"])
    if kind is MapperComplex:
        cubes, edges = fields["cubes"], fields.get("edges")
        both = isinstance(cubes, list) and isinstance(edges, list)
        extras["cubes"] = cubes + edges if both else cubes
    elif kind is ReebGraph:
        extras["real"] = True
    for flag in "merge_tree", "superlevel":
        if not isinstance(extras.get(flag, False), bool):
            raise InputError(f"{flag} must be true or false")
    if extras.get("ids") is not None:
        if not isinstance(extras["ids"], list):
            raise InputError("ids must be a list with one name for each vertex")
        extras["ids"] = hashable(extras["ids"])
    built = partial(build, fields[heights], fields.get("edges"))
    try:
        return built(**extras)
    except InputError as error:
        # A file of someone's own may use a label's key for something else.
        if not (labels := [key for key in kind._LABELS if key in extras]):
            raise
        graph = built(**{key: value for key, value in extras.items() if key not in labels})
        note("labels", f"ignored its {' and '.join(labels)}, since {error}")
        return graph


def _kind_of(fields: dict[str, Any]) -> type[AnyGraph]:
    """Beside flat levels and edges, "values" and "cubes" are keys that a mapper graph ignores."""
    if "values" in fields and "levels" not in fields:
        return ReebGraph
    levels = fields.get("levels")
    has_rows = isinstance(levels, list) and any(isinstance(row, list) for row in levels[:1])
    is_complex = "cubes" in fields and (has_rows or "edges" not in fields)
    return MapperComplex if is_complex else MapperGraph


def item_fields(item: Item) -> dict[str, Any]:
    if isinstance(item, Views):
        views = [item_fields(graph) for graph in item.graphs]
        poses = [[int(lens) for lens in pose] for pose in item.poses]
        return {"views": views, "combine": item.combine, "poses": poses}
    if not isinstance(item, AnyGraph):
        got = type(item).__name__
        raise InputError(
            f"expected a MapperGraph, ReebGraph or MapperComplex, got {got}; see as_graph"
        )
    fields = item._saved()
    if isinstance(item.ids, ArrayIds):
        fields["ids"] = np.asarray(item.ids).tolist()
    elif item.ids != range(item.n_vertices):
        fields["ids"] = [_plain(name) for name in item.ids]
    if item.members is not None:
        fields["members"] = [points.tolist() for points in item.members]
    for key in item._LABELS:
        if (label := getattr(item, key)) is not None:
            fields[key] = label.tolist() if isinstance(label, np.ndarray) else _plain(label)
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
        f"JSON cannot hold names of type {type(name).__name__}, so they are saved as text",
    )
    return str(name)


def write_document(path: StrPath, name: str, fields: dict[str, Any], version: int) -> None:
    text = json.dumps({"format": name, "version": version} | fields, separators=(",", ":"))
    with replacing(path) as draft:
        draft.write_text(text + "\n", "ascii", newline="\n")
