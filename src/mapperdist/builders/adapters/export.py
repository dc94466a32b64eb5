"""Our graphs to NetworkX."""

import networkx

from mapperdist.builders.adapters.convert import as_graph
from mapperdist.builders.adapters.values import fields_of
from mapperdist.builders.sources.tools import CREATOR, UNITS, GraphLike
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.support.errors import InputError


def to_networkx(graph: GraphLike) -> networkx.MultiGraph:
    """Convert a graph to a NetworkX multigraph, which `as_graph` turns back.

    Parameters
    ----------
    graph : MapperGraph or ReebGraph
        Or anything that `as_graph` takes.

    Returns
    -------
    networkx.MultiGraph
        Its nodes are the vertex numbers. Each has its `level` or real value, and its `name` and
        `members` if the graph has ids and members. The units are attributes of the graph.

    Raises
    ------
    InputError
        For a MapperComplex, since NetworkX has no cubes.

    Notes
    -----
    GraphML cannot hold the `members` lists, and GEXF does not keep the units.

    Examples
    --------
    >>> edge = md.to_networkx(md.MapperGraph([0, 1], [(0, 1)]))
    >>> dict(edge.nodes(data="level"))
    {0: 0, 1: 1}
    """
    if isinstance(ours := as_graph(graph), MapperComplex):
        raise InputError("NetworkX has no cubes; convert the graph of one axis")
    fields = fields_of(ours)
    ids, members = fields["ids"], fields["members"]
    units = {key: fields[key] for key in UNITS if fields.get(key) is not None}
    if not units["real"]:
        del units["real"]
    result = networkx.MultiGraph(creator=CREATOR, **units)
    is_named = list(ids) != list(range(len(ids)))
    for vertex, level in enumerate(fields["values"]):
        result.add_node(vertex, level=level)
        if is_named and ids[vertex] is not None:
            result.nodes[vertex]["name"] = ids[vertex]
        if members is not None:
            result.nodes[vertex]["members"] = members[vertex].tolist()
    result.add_edges_from(map(tuple, fields["edges"].tolist()))
    return result
