"""The builder of merge trees and Reeb graphs, for fields, meshes and neurons."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from mapperdist.builders.mapper import Mapper
from mapperdist.builders.sources import Mask, Network, Points, Saved, Scalars
from mapperdist.builders.sources.domains import OWN_LENSES, Domain, Neuron
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.views import AnyGraph
from mapperdist.io.reading.options import Options, changed_settings
from mapperdist.support.arrays import Ints
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note

_FOR_FIELDS = ("field", "magnitude", "periodic", "neighbours")


def check_options_apply(kinds: set[type], options: Options) -> None:
    has_fields, mapper = Scalars in kinds, options.get("mapper") or Mapper()
    lens = options.get("lens")
    if isinstance(lens, str) and lens in OWN_LENSES and kinds - {Saved} != {Scalars}:
        raise InputError(f"the lens {lens} is for Reeb graphs and trees of meshes and neurons")
    idle = [name for name in _FOR_FIELDS if _is_given(options.get(name))]
    if options.get("simplify") and not kinds & {Saved, Network}:
        idle.append("simplify")
    if not has_fields and idle:
        cure = "; an array or an image is a field only with a descriptor, such as sublevel"
        note(
            "field",
            f"no tree or Reeb graph is built, so there is no field to apply {' or '.join(idle)} to"
            + (cure if kinds & {Points, Mask} else ""),
        )
    if not has_fields and options.get("descriptor") not in (None, "mapper"):
        note("descriptor", "every input is a graph already, so the descriptor changes nothing")
    unused = changed_settings(mapper) - {"lens", "components"} or options.get("step")
    if has_fields and unused and not kinds & {Points, Mask, Network}:
        note(
            "mapper",
            "Reeb graphs and merge trees keep their real values, so the settings of a mapper "
            "change nothing, but for the lens and the components; to use them, ask for a mapper "
            'graph (descriptor="mapper" in Python, --descriptor mapper on the command)',
        )


def graph_of(domain: Domain, options: Options) -> ReebGraph:
    from mapperdist.builders.fields import choice, merge_tree, reeb_graph  # Numba is slow to load

    chosen, simplify = _choices(options), options.get("simplify") or 0
    descriptor = options.get("descriptor") or choice.usual_descriptor(
        domain, chosen["field"], chosen["lens"], chosen["magnitude"]
    )
    if descriptor == "reeb" and options.get("merge_tree") and not options.get("descriptor"):
        descriptor = "sublevel"
    if options.get("neurites") is not None and not isinstance(domain, Neuron):
        note("neurites", "it is no neuron, so there are no neurites to choose")
    if descriptor != "reeb":
        return merge_tree(
            domain, superlevel=descriptor == "superlevel", simplify=simplify, **chosen
        )
    if options.get("merge_tree"):
        raise InputError("a merge tree is asked for, so the descriptor is sublevel or superlevel")
    if chosen.pop("neighbours") is not None:
        raise InputError(
            "neighbours are chosen only for merge trees; use the descriptor sublevel or superlevel"
        )
    return reeb_graph(domain, simplify=simplify, **chosen)


def branches_of(graph: ReebGraph, domain: Domain, options: Options) -> Ints:
    """The branch of each point, for the graph that these options gave."""
    from mapperdist.builders.fields import branches

    return branches(graph, domain, **_choices(options))


def simplified(graph: AnyGraph, options: Options) -> AnyGraph:
    """A graph that was read, without the branches and loops that the options call short."""
    if not (simplify := options.get("simplify")) or not graph.n_vertices:
        return graph
    from mapperdist.builders.fields import merge_tree, reeb_graph

    if isinstance(graph, ReebGraph):
        return (merge_tree if graph.merge_tree else reeb_graph)(graph, simplify=simplify)
    if isinstance(graph, MapperComplex) or not graph.merge_tree:
        note(
            "simplify",
            "a graph on levels is not simplified, unless it is a merge tree or is taken as a Reeb "
            "graph (real=True in Python, --real on the command)",
        )
        return graph
    tree = merge_tree(graph, simplify=simplify)
    levels = np.rint((tree.values - graph.origin) / graph.step)
    kept = ("edges", "ids", "members", "rounding", "reading", "row_names")
    return graph.replace(levels=levels, **{name: getattr(tree, name) for name in kept})


def _choices(options: Options) -> dict[str, Any]:
    """The arguments that say which field is meant, and on what domain."""
    return {
        "lens": _lens(options),
        "magnitude": bool(options.get("magnitude")),
        "components": (options.get("mapper") or Mapper()).components or "all",
        **{name: options.get(name) for name in ("field", "periodic", "neighbours")},
    }


def _is_given(option: object) -> bool:
    return option is not None and option is not False


def _lens(options: Options) -> Any:
    """`lens=` is a mesh's lens, unless it names the points behind another tool's graph."""
    lens: Any = options.get("lens")
    is_file = isinstance(lens, str | os.PathLike) and Path(lens).is_file()
    if lens is None or is_file or isinstance(lens, dict):
        lens = (options.get("mapper") or Mapper()).lens
    return lens
