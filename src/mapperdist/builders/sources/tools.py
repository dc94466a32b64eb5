"""Each tool's object as a Network. Objects are known by their attributes: no tool is imported."""

import re
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, Protocol

import numpy as np

from mapperdist.builders.readings import state
from mapperdist.builders.sources.network import Attributes, Network
from mapperdist.graphs.shape import Shape
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError, whole_number

UNITS = ("step", "origin", "scaled_to", "rounding", "merge_tree", "superlevel", "real")
CREATOR = "mapperdist"
_COVER_SETTINGS = (
    ("n_cubes", "perc_overlap"),
    ("n_intervals", "overlap_frac"),
    ("n_elements", "percent_overlap"),
)


class _HasNodes(Protocol):  # NetworkX, ceREEBerus and zen-mapper
    @property
    def nodes(self) -> object: ...


class _HasEdgeList(Protocol):  # igraph, and so giotto-tda
    def get_edgelist(self) -> object: ...


class _Estimator(Protocol):  # GUDHI and tda-mapper
    def get_params(self) -> object: ...


GraphLike = Shape | Floats | Mapping[str, object] | _HasNodes | _HasEdgeList | _Estimator


def network_of(obj: Any, cover: Any = None) -> Network:
    """`cover` is the tool's own, or a pair (intervals, overlap), for a graph that does not say."""
    network = _network(obj)
    cover = obj.cover if cover is None and _offers(obj, "graph_", "cover") else cover
    if cover is None or network.intervals:
        return replace(network, cover=cover)
    names = next((names for names in _COVER_SETTINGS if hasattr(cover, names[0])), ())
    pair = [getattr(cover, name, None) for name in names] or cover
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        raise InputError("cover must be a pair (intervals, overlap) or the tool's own cover")
    return _with_settings(replace(network, cover=cover), *pair)


def _network(obj: Any) -> Network:
    if isinstance(obj, Network):
        return obj
    if isinstance(obj, Mapping) and is_tool_graph(obj):
        if "nodes" not in obj:
            return _tda_mapper_for_r(obj)
        return _kepler(obj) if isinstance(obj["nodes"], Mapping) else _node_link(obj)
    if _offers(obj, "nodes", "edges", "is_directed"):
        return _networkx(obj)
    if _offers(obj, "vs", "get_edgelist"):
        return _igraph(obj)
    if _offers(obj, "simplex_tree_", "node_info_", "resolutions"):
        return _gudhi(obj)
    if _offers(obj, "nodes", "nerve", "cover"):
        return _zen(obj)
    if _offers(obj, "graph_", "cover"):  # tda-mapper's estimator
        network = _networkx(obj.graph_)
        state(source="tda-mapper graph")
        return network
    if _offers(obj, "fit", "get_params"):
        hint = "pass the graph that it makes, or fit it first"
    elif isinstance(obj, str) or _offers(obj, "__fspath__"):
        hint = "read a file with read_graph"
    elif isinstance(obj, Mapping) and "levels" in obj:
        hint = "pass its levels and edges to MapperGraph"
    elif _offers(obj, "faces") or _offers(obj, "points"):
        hint = "build one from a mesh with reeb_graph or merge_tree"
    elif _offers(obj, "__array__") or isinstance(obj, list):
        hint = "build one with Mapper().graph(points), or with merge_tree or reeb_graph of a field"
    else:
        hint = (
            "expected a MapperGraph, or a graph from NetworkX, igraph, KeplerMapper, GUDHI's "
            "MapperComplex, ceREEBerus, tda-mapper, zen-mapper or giotto-tda"
        )
    raise InputError(f"an object of type {type(obj).__name__} is no graph; {hint}")


def is_tool_graph(fields: Mapping[str, Any]) -> bool:
    return "nodes" in fields or "level_of_vertex" in fields


def units_in(attributes: Any) -> Attributes:
    """The units that `to_networkx` left among a graph's attributes."""
    if isinstance(attributes, Mapping) and attributes.get("creator") == CREATOR:
        return {key: attributes[key] for key in UNITS if key in attributes}
    return {}


def hashable(name: Any) -> Any:
    """JSON has no tuples, so a list in an id stands for one."""
    if isinstance(name, dict):
        raise InputError(f"the id {name!r:.40} is an object, and must be a number, text or list")
    return tuple(map(hashable, name)) if isinstance(name, list) else name


def with_kepler_cover(network: Network, meta_data: Any) -> Network:
    """Add what KeplerMapper's `meta_data` says of the cover."""
    state(source="KeplerMapper graph")
    stated = meta_data if isinstance(meta_data, Mapping) else {}
    intervals = stated.get("n_cubes", stated.get("nr_cubes"))
    overlap = stated.get("perc_overlap")
    network = replace(network, lenses=_dimensions(str(stated.get("projection"))))
    return _with_settings(network, intervals, overlap)


def _dimensions(projection: str) -> int | None:
    """The number of columns that a projection gives, from KeplerMapper's text for it."""
    if stated := re.search(r"n_components=(\d{1,9})", projection):
        return int(stated[1])
    if re.fullmatch(r"[\[(][\d\s,-]+[\])]", projection):
        return len(re.findall(r"\d+", projection))
    return 2 if re.match(r"(?:TSNE|UMAP|Isomap|MDS|SpectralEmbedding)\(", projection) else None


def _with_settings(network: Network, intervals: Any, overlap: Any) -> Network:
    """Tools give a setting once, or once for each dimension of the lens."""
    counts, shares = (
        np.array([] if s is None else s, object).ravel() for s in (intervals, overlap)
    )
    for share in shares:
        if not (isinstance(share, Real) and 0 <= share < 1):  # type: ignore[operator]
            raise InputError(f"the overlap must be at least 0 and below 1; got {share!r:.40}")
    whole = tuple(whole_number("the number of intervals", count, least=1) for count in counts)
    return replace(network, intervals=whole, overlap=tuple(map(float, shares)))


def _offers(obj: Any, *attributes: str) -> bool:
    return all(hasattr(obj, attribute) for attribute in attributes)


def _networkx(graph: Any) -> Network:
    nodes, units = graph.nodes(data=True), units_in(graph.graph)
    state(source="NetworkX graph")
    if isinstance(getattr(graph, "f", None), Mapping):  # ceREEBerus
        state(source="ceREEBerus graph")
        nodes = [(name, {**attributes, "fx": graph.f.get(name)}) for name, attributes in nodes]
        units = {"step": getattr(graph, "delta", 1)}
    return Network.of(nodes, graph.edges(), directed=graph.is_directed(), units=units)


def _igraph(graph: Any) -> Network:
    state(source="igraph graph")
    nodes = [(vertex.index, vertex.attributes()) for vertex in graph.vs]
    units = units_in({key: graph[key] for key in graph.attributes()})
    return Network.of(nodes, graph.get_edgelist(), directed=graph.is_directed(), units=units)


def _gudhi(complex_: Any) -> Network:
    state(source="GUDHI graph")
    # `node_info_` also lists the nodes that were removed for being small.
    simplices = [simplex for simplex, _ in complex_.simplex_tree_.get_skeleton(1)]
    names = sorted(simplex[0] for simplex in simplices if len(simplex) == 1)
    nodes = [(name, complex_.node_info_[name]) for name in names]
    edges = [simplex for simplex in simplices if len(simplex) == 2]
    return _with_settings(Network.of(nodes, edges), complex_.resolutions, None)


def _zen(result: Any) -> Network:
    state(source="zen-mapper graph")
    nodes = [
        (name, {"level": level, "members": result.nodes[name]})
        for level, names in enumerate(result.cover)
        for name in names
        if len(result.nodes[name])  # an empty interval has a node with no members
    ]
    edges = sorted(tuple(edge) for edge in result.nerve[1])
    return Network.of(nodes, edges, boxes=len(result.cover))


def _kepler(graph: Attributes) -> Network:
    links = graph.get("links", graph.get("edges"))  # Mapper Interactive renames them
    if not isinstance(links, Mapping) or not all(isinstance(to, list) for to in links.values()):
        raise InputError('"links" must give a list of neighbours for a node, as KeplerMapper does')
    network = Network.of(
        [
            (name, n if isinstance(n, Mapping) else {"members": n})
            for name, n in graph["nodes"].items()
        ],
        [(name, hashable(other)) for name, others in links.items() for other in others],
    )
    return with_kepler_cover(network, graph.get("meta_data"))


def _tda_mapper_for_r(graph: Attributes) -> Network:
    """R counts from 1, and its JSON writers may make a list of one number that number."""
    state(source="TDAmapper graph")
    try:
        levels = np.ravel(graph["level_of_vertex"]) - 1
        adjacency = np.reshape(graph["adjacency"], (len(levels), len(levels)))
        points = graph.get("points_in_vertex") or [[]] * len(levels)
        nodes = [
            {"level": level, "members": np.ravel(members).astype(np.int64) - 1}
            for level, members in zip(levels.tolist(), points, strict=True)
        ]
        edges = [(u, v) for u, v in np.argwhere(np.triu(adjacency + adjacency.T, 1)).tolist()]
        boxes = len(graph.get("points_in_level") or ()) or -1
    except (KeyError, TypeError, ValueError):
        raise InputError(
            'a graph of R\'s TDAmapper needs a square "adjacency", and for each vertex an entry in '
            '"level_of_vertex" and "points_in_vertex"'
        ) from None
    return Network.of(enumerate(nodes), edges, boxes=boxes)


def _node_link(graph: Attributes) -> Network:
    state(source="node-link graph")
    if ("links" in graph) == ("edges" in graph):
        raise InputError('a graph with "nodes" must have either "links" or "edges"')
    nodes, links = graph["nodes"], graph.get("links", graph.get("edges"))
    if not isinstance(nodes, list) or not all(isinstance(node, Mapping) for node in nodes):
        raise InputError('"nodes" must be a list of objects')
    if not isinstance(links, list):
        raise InputError("the links must be a list")
    edges = [_ends(link, number) for number, link in enumerate(links)]
    names = _node_names(nodes)
    if _are_positions(edges, names):
        edges = [(names[u], names[v]) for u, v in edges]
    network = Network.of(
        zip(names, nodes, strict=True),
        edges,
        directed=graph.get("directed") is True,
        units=units_in(graph.get("graph")),
    )
    if graph.get("multigraph") is False:
        once = dict.fromkeys((min(edge), max(edge)) for edge in network.edges)
        network = replace(network, edges=list(once))
    return network


def _ends(link: Any, number: int) -> tuple[Any, Any]:
    if isinstance(link, list | tuple) and len(link) == 2:
        return hashable(link[0]), hashable(link[1])
    if isinstance(link, Mapping) and "source" in link and "target" in link:
        return hashable(link["source"]), hashable(link["target"])
    raise InputError(f'link {number} has no "source" and "target"')


def _node_names(nodes: list[Attributes]) -> list[Any]:
    for key in "id", "name":  # KeplerMapper's page leaves every id empty
        if any(node.get(key, "") != "" for node in nodes):
            return [hashable(node.get(key, number)) for number, node in enumerate(nodes)]
    return list(range(len(nodes)))


def _are_positions(edges: list[tuple[Any, Any]], names: list[Any]) -> bool:
    """D3 lets links count along the node list. If ids look like numbers, that is no safe guess."""
    return all(isinstance(name, str) and not re.fullmatch(r"\d+", name) for name in names) and all(
        type(end) is int and 0 <= end < len(names) for edge in edges for end in edge
    )
