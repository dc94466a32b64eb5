"""Keep the largest connected component, or drop the small ones."""

from typing import Literal, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.shape import Graph, Shape
from mapperdist.support.arrays import Ints
from mapperdist.support.errors import InputError, whole_number

Rule = Literal["all", "largest"] | int
Kind = TypeVar("Kind", bound=Graph | MapperComplex)


def keep_components(graph: Kind, rule: Rule) -> Kind:
    """The graph with "all" its components, the "largest", or those of at least a given size.

    A component's size is its number of data points, or of vertices if the graph has no members.
    Of equally large components the first is kept. Levels and units stay as they are.
    """
    rule = checked_rule(rule)
    if rule == "all" or not graph.n_vertices:
        return graph
    component = graph.components()
    kept = chosen(_sizes(graph, component), rule)
    return graph if kept.all() else cast(Kind, graph.subgraph(kept[component]))


def checked_rule(rule: object) -> Rule:
    """The rule, which may be a number as typed on a command line."""
    if isinstance(rule, str) and rule in ("all", "largest"):
        return "all" if rule == "all" else "largest"
    try:
        size = int(rule) if isinstance(rule, str) else rule
        return whole_number("components", size, least=1)
    except ValueError:
        raise InputError(
            f'components must be "all", "largest" or the least size to keep; got {rule!r:.40}'
        ) from None


def chosen(sizes: Ints, rule: Rule) -> NDArray[np.bool_]:
    """Which components a rule keeps, given their sizes."""
    if rule == "largest":
        return np.arange(len(sizes)) == sizes.argmax()
    return sizes >= (0 if rule == "all" else rule)


def _sizes(graph: Shape, component: Ints) -> Ints:
    counts = [len(points) for points in graph.members or ()]
    if graph.members is None or not any(counts):
        return np.bincount(component)
    points, owners = np.concatenate(graph.members), np.repeat(component, counts)
    order = np.lexsort((points, owners))
    distinct = np.append(True, (np.diff(points[order]) != 0) | (np.diff(owners[order]) != 0))
    return np.bincount(owners[order][distinct], minlength=component.max() + 1)
