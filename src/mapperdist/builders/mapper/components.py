"""Keep the largest connected component, drop the small ones, or join a forest."""

from __future__ import annotations

from typing import Literal, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.readings import state
from mapperdist.graphs.kinds import geometry_of
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.shape import Graph, Shape
from mapperdist.support.arrays import Ints
from mapperdist.support.errors import InputError, counted, whole_number
from mapperdist.support.notes import note

Rule = Literal["all", "largest", "join"] | int
Kind = TypeVar("Kind", bound=Graph | MapperComplex)


def keep_components(graph: Kind, rule: Rule) -> Kind:
    """Drop a graph's small components, or join a forest of merge trees.

    A component's size is its number of data points, or of vertices if the graph has no members.

    Parameters
    ----------
    graph : MapperGraph, ReebGraph or MapperComplex
        The graph. Its levels and units stay as they are.
    rule : {"all", "largest", "join"} or int
        Keep every component; the largest, or the first of several; or those of at least this size.
        "join" makes the roots of a forest meet at the end of its range. Any other graph stays in
        pieces, with a warning.

    Returns
    -------
    MapperGraph, ReebGraph or MapperComplex
        A graph of the same kind; `graph` itself if nothing changes.

    Raises
    ------
    InputError
        If `graph` is no graph, or the rule is none of these.

    Examples
    --------
    >>> forest = md.ReebGraph([0, 4, 1, 2, 9], [(0, 1), (2, 4), (3, 4)], merge_tree=True)
    >>> md.keep_components(forest, "largest").values
    array([1., 2., 9.])
    >>> md.keep_components(forest, "join").n_components
    1
    """
    rule = checked_rule(rule)
    if rule == "all":
        return graph
    geometry_of(graph)  # which refuses what is no graph
    if not graph.n_vertices:
        return graph
    component = graph.components()
    if rule == "join":
        return _joined(graph, component) if component.any() else graph
    kept = chosen(_sizes(graph, component), rule)
    return graph if kept.all() else cast(Kind, graph.subgraph(kept[component]))


def trimmed(graph: Kind, rule: Rule) -> Kind:
    """`keep_components`, with a warning if any is dropped."""
    kept = keep_components(graph, rule)
    if kept is not graph and rule != "join":
        note_dropped(kept.n_components, graph.n_components)
    return kept


def note_dropped(kept: int, total: int, share: str = "") -> None:
    """`share` says how much of the data is left, such as "5 of 9 points"."""
    state("without its small components")
    more = share and f', with {share}; set components to "all" to keep every one'
    note("components", f"kept {kept:,} of {counted(total, 'component')}{more}")


def checked_rule(rule: object) -> Rule:
    """The rule, which may be a number as typed on a command line."""
    if isinstance(rule, str) and rule in ("all", "largest", "join"):
        return cast(Rule, rule)
    try:
        size = int(rule) if isinstance(rule, str) else rule
        return whole_number("components", size, least=1)
    except ValueError:
        raise InputError(
            'components must be "join", "all", "largest" or the least size to keep; '
            f"got {rule!r:.40}"
        ) from None


def chosen(sizes: Ints, rule: Rule) -> NDArray[np.bool_]:
    """Which components a rule keeps, given their sizes."""
    if rule == "largest":
        return np.arange(len(sizes)) == sizes.argmax()
    if rule == "join" and len(sizes) > 1:
        _note_not_joined()
    return sizes >= (0 if isinstance(rule, str) else rule)


def _joined(graph: Kind, component: Ints) -> Kind:
    if not graph.merge_tree:
        _note_not_joined()
        return graph
    upwards = np.argsort(graph.heights)[:: -1 if getattr(graph, "superlevel", False) else 1]
    *roots, top = upwards[np.sort(-1 - np.unique(component[upwards][::-1], return_index=True)[1])]
    state("with its pieces joined")
    return cast(Kind, graph.replace(edges=np.vstack([graph.edges, [(r, top) for r in roots]])))


def _note_not_joined() -> None:
    note("not joined", "only merge trees and neurons are joined, so the graph stays in pieces")


def _sizes(graph: Shape, component: Ints) -> Ints:
    counts = [len(points) for points in graph.members or ()]
    if graph.members is None or not any(counts):
        return np.bincount(component)
    points, owners = np.concatenate(graph.members), np.repeat(component, counts)
    order = np.lexsort((points, owners))
    distinct = np.append(True, (np.diff(points[order]) != 0) | (np.diff(owners[order]) != 0))
    return np.bincount(owners[order][distinct], minlength=component.max() + 1)
