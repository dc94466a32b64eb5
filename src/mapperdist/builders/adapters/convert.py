"""Other tools' graphs to ours."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.builders.adapters import assembly, node_boxes
from mapperdist.builders.adapters.values import fields_of, graph_from, rescaled
from mapperdist.builders.readings import labelled, recording, state
from mapperdist.builders.sources import linkage
from mapperdist.builders.sources.network import Network
from mapperdist.builders.sources.tools import GraphLike, network_of
from mapperdist.graphs import validation
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.views import AnyGraph
from mapperdist.support.errors import InputError, counted
from mapperdist.support.notes import note

Node = TypeVar("Node")
Level = str | Mapping[Any, float]

_NOT_FOR_COMPLEXES = "a complex takes no step or intervals, and is no tree or Reeb graph"


def as_graph(
    obj: GraphLike,
    *,
    level: str | Mapping[Node, float] | None = None,
    step: float | None = None,
    intervals: int | None = None,
    merge_tree: bool = False,
    lens: ArrayLike | None = None,
    cover: object = None,
    long_edges: Literal["subdivide", "drop"] | None = None,
    real: bool = False,
) -> AnyGraph:
    """Convert another tool's graph.

    Parameters
    ----------
    obj : graph
        A graph from NetworkX, igraph, KeplerMapper, GUDHI's MapperComplex, ceREEBerus, tda-mapper,
        zen-mapper, giotto-tda or R's TDAmapper; node-link data; a linkage matrix of SciPy's; or
        one of ours. None of those tools is imported.
    level : str or dict, optional
        The node attribute that holds the levels, or a dict from nodes to them. By default they
        are taken from where each tool keeps them.
    step : float, optional
        Round real values to the nearest multiple of this. The graph's `rounding` records the
        largest move. Numbers of intervals are left alone.
    intervals : int, optional
        Spread the graph's own range over the levels 0 to `intervals` - 1, and round.
    merge_tree : bool, default False
        Treat the graph as a merge tree, whose root rises for ever. A root at infinity implies it.
    lens : array_like, optional
        The lens value of each data point, for tools that record no level (tda-mapper) or do not
        count empty intervals (KeplerMapper, giotto-tda). A lens of two or three dimensions has a
        row for each point, and all tools but GUDHI need it.
    cover : object or tuple, optional
        The tool's cover object, or a pair (intervals, overlap), if the graph does not say. Each
        may have an entry for each dimension. With `lens`, it is needed by giotto-tda, by a
        KeplerMapper cover with `limits`, and by tda-mapper from 50% overlap.
    long_edges : {"subdivide", "drop"}, optional
        What becomes of an edge that skips a level. By default a mapper tool's is dropped, with a
        warning, if a path within its own levels joins its ends. Any other is subdivided.
    real : bool, default False
        Give a ReebGraph even if the values are whole, so that no distance is rounded up.

    Returns
    -------
    MapperGraph, ReebGraph or MapperComplex
        A MapperGraph for whole levels, a ReebGraph for real values or for whole ones too far apart
        to subdivide between, and a MapperComplex for several lenses. Its `reading` says what was
        taken. One of ours that needs no change is returned as it is.

    Raises
    ------
    InputError
        If `obj` is no graph, if its levels cannot be found, or if it shows signs of several lenses
        and `lens` is not given.

    Notes
    -----
    The level is the attribute `level` in NetworkX and igraph; the N of `cubeN_clusterM` in
    KeplerMapper, whose merged duplicate nodes are parted again; `patch` in GUDHI; the interval's
    number in zen-mapper, whose nodes without members are left out; `pullback_set_label` in
    giotto-tda, whose noise is dropped; `level_of_vertex` in TDAmapper; `f` in ceREEBerus, with
    `delta` as the step; and in a linkage matrix the height of each merge, with the points at 0.

    Where a tool gives its number of intervals, the graph counts as scaled to its own range.
    tda-mapper's `algorithm="proximity"` and giotto-tda's `contract_nodes=True` misplace nodes, and
    are warned of. In a directed graph, an arc and its reverse are one edge.

    ceREEBerus keeps `f` beside its nodes. Before saving such a graph, call
    ``networkx.set_node_attributes(graph, graph.f, "level")``. KeplerMapper's page lists the
    members, which several lenses need, only if it was made without `custom_tooltips`.

    Examples
    --------
    >>> import networkx as nx
    >>> ring = md.as_graph(nx.cycle_graph("abcd"), level={"a": 0, "b": 1, "c": 2, "d": 1})
    >>> ring.n_loops
    1
    """
    if long_edges is not None:
        validation.check_choice("long_edges", long_edges, "subdivide", "drop")
    if real and (step is not None or intervals is not None):
        raise InputError("real values are not rounded, so they take no step and no intervals")
    with recording() as stated:
        graph = _converted(obj, level, step, merge_tree, lens, cover, long_edges, real)
        if intervals is not None:
            if isinstance(graph, MapperComplex):
                raise InputError(_NOT_FOR_COMPLEXES)
            graph = rescaled(graph, intervals)
    return graph if graph is obj else labelled(graph, stated)


def _converted(
    obj: GraphLike,
    level: Level | None,
    step: float | None,
    merge_tree: bool,
    lens: ArrayLike | None,
    cover: object,
    long_edges: Literal["subdivide", "drop"] | None,
    real: bool,
) -> AnyGraph:
    if isinstance(obj, MapperGraph | ReebGraph | MapperComplex):
        graph = obj
    elif linkage.is_linkage(obj):
        graph = graph_from(**linkage.tree_fields(np.asarray(obj, float)), real=True)
    elif not (network := network_of(obj, cover)).nodes:
        if not network.units:
            note("empty", "the graph has no nodes; its clusterer may have called every point noise")
        graph = graph_from([], [], **network.units)
    elif nerve := node_boxes.nerve_of(network, level, lens):
        state(values="its intervals" if lens is None else "the lens that was given")
        graph, step = assembly.built(nerve, long_edges), None
    else:
        wanted = {"merge_tree": merge_tree, "real": real}
        units = {**network.units, **{key: True for key, value in wanted.items() if value}}
        graph, step = _valued_graph(network, level, step, units, long_edges), None
    if isinstance(graph, MapperComplex):
        if step is not None or merge_tree or real:
            raise InputError(_NOT_FOR_COMPLEXES)
        return graph
    if step is not None or merge_tree > graph.merge_tree or real > isinstance(graph, ReebGraph):
        fields = fields_of(graph)
        fields["merge_tree"] |= merge_tree
        fields["real"] |= real
        graph = graph_from(**fields, at=step)
    return graph


def _values(network: Network, level: Level) -> list[float]:
    if isinstance(level, Mapping):
        names = network.names if network.names[0] in level else assembly.ids_of(network)
        nodes: list[Any] = [{"level": level.get(name)} for name in names]
        network, level = replace(network, nodes=nodes), "level"
    if not isinstance(level, str):
        raise InputError("level must be the name of a node attribute, or a dict from nodes")
    if not network.has(level):
        raise InputError(f"no node has the attribute {level!r}; {_numeric_attributes(network)}")
    values = [_number(value) for value in network.column(level)]
    for name, node, value in zip(network.names, network.nodes, values, strict=True):
        if value != value:
            raise InputError(
                f"the {level!r} of the node {name!r:.40} is {node[level]!r:.40}, not a number"
            )
    return values


def _number(value: Any) -> float:
    """The number in an attribute, or NaN. Formats without types hold numbers as text."""
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = value.item()
    if isinstance(value, str) and "_" not in value:
        try:
            return float(value)
        except ValueError:
            return np.nan
    if isinstance(value, bool) or not isinstance(value, Real):
        return np.nan
    return value if isinstance(value, int) else float(value)


def _valued_graph(
    network: Network,
    level: Level | None,
    step: float | None,
    units: dict[str, Any],
    long_edges: str | None,
) -> MapperGraph | ReebGraph:
    if level is None and not (level := next(filter(network.has, node_boxes.VALUE_KEYS), None)):
        raise _no_levels(network)
    values, edges = _values(network, level), network.edges
    state(values=f"the attribute {level!r}" if isinstance(level, str) else "the values given")
    if long_edges == "drop":
        state("without edges that skip a level")
        levels = validation.checked_levels(values)
        edges = [(u, v) for u, v in edges if abs(levels[u] - levels[v]) <= 1]
    fields = {"ids": assembly.ids_of(network), "members": network.members(), **units}
    if np.inf in values:
        fields["merge_tree"] = True
    if _would_outgrow_levels(values, edges):
        fields["real"] = True
    graph = graph_from(values, edges, at=step, **fields)
    is_bare = isinstance(graph, MapperGraph) and not units and not graph.merge_tree
    if is_bare and long_edges is None and step is None:
        long = sum(abs(values[u] - values[v]) > 1 for u, v in edges)
        if long and long == assembly.shortcuts(validation.checked_levels(values), edges):
            note(
                "long edges as loops",
                f"{counted(long, 'edge')} that skip a level became loops, but look like those of "
                "a cover with 50% overlap or more; say whether to 'drop' or 'subdivide' them "
                "(long_edges= in Python, --long-edges on the command)",
            )
    return graph


def _would_outgrow_levels(values: list[float], edges: list[tuple[int, int]]) -> bool:
    """Whole numbers that are too far apart to subdivide between are real values too."""
    finite = [value for value in values if abs(value) < np.inf] or [0]
    lengths = (abs(values[u] - values[v]) for u, v in edges)
    cells = len(values) + sum(2 * length - 1 for length in lengths if 0 < length < np.inf)
    return max(finite) - min(finite) > validation.MAX_SPAN or cells > validation.MAX_CELLS


def _no_levels(network: Network) -> InputError:
    if network.members():
        return InputError(
            "the nodes have no levels, only lists of points; give the lens values of those "
            f"points ({node_boxes.PASS_LENS})"
        )
    return InputError(
        "the nodes have no levels; if an attribute holds the lens value or the interval, name it "
        f"(level= in Python, --level on the command); {_numeric_attributes(network)}; "
        "else export the graph with its levels, which for ceREEBerus is after "
        'networkx.set_node_attributes(graph, graph.f, "level")'
    )


def _numeric_attributes(network: Network) -> str:
    keys = [repr(k) for k, v in network.nodes[0].items() if k != "id" and _number(v) == _number(v)]
    return f"the numeric ones are {', '.join(keys)}" if keys else "none here is numeric"
