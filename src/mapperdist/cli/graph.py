"""`mapperdist graph`: build or convert graphs, and summarise them."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from mapperdist.builders.readings import ways
from mapperdist.cli.branches import add_branches_option, save_branches
from mapperdist.cli.inputs import add_input_options, files_behind, load_collection
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.shape import Graph, Shape
from mapperdist.graphs.views import Views
from mapperdist.io.formats import registry
from mapperdist.io.formats.native import write_collection, write_graph
from mapperdist.support.atomic import check_writable
from mapperdist.support.errors import InputError

EXAMPLES = """\
  mapperdist graph cloud.csv --lens y --intervals 15 -o cloud.json
  mapperdist graph reeb.graphml --level height --step 0.05
  mapperdist graph shapes/ -o shapes.json
"""

_COUNTS: dict[str, tuple[type, Callable[[Any], int]]] = {
    "vertices": (Shape, lambda graph: graph.n_vertices),
    "edges": (Shape, lambda graph: len(graph.edges)),
    "squares": (MapperComplex, lambda graph: len(graph.faces(2))),
    "components": (Shape, lambda graph: graph.n_components),
    "loops": (Graph, lambda graph: graph.n_loops),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help="any input; several, or a folder, make a collection",
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="save it: .json, or .vtp for ParaView"
    )
    add_branches_option(parser)
    add_input_options(parser)


def run(args: Namespace) -> None:
    if args.output:
        if Path(args.output).suffix.lower() in registry.SUFFIXES - {".json", ".vtp"}:
            raise InputError(f"cannot write {args.output}: graphs are saved as .json or .vtp")
        check_writable(args.output, *files_behind([*args.inputs, *(args.points or ())]))
    items = {"": save_branches(args)} if args.branches else load_collection(args.inputs, args)
    is_single = len(items) == 1 and not Path(args.inputs[0]).is_dir()
    if args.output and is_single:
        write_graph(*items.values(), args.output)  # type: ignore[call-arg]
    elif args.output:
        write_collection(items, args.output)

    graphs = [g for i in items.values() for g in (i.graphs if isinstance(i, Views) else [i])]
    rows = {} if is_single else {"items": f"{len(items):,}"}
    if len(graphs) > len(items):
        rows["lenses"] = _range(
            len(i.graphs) if isinstance(i, Views) else 1 for i in items.values()
        )
    for name, value in (rows | _summary(graphs)).items():
        print(f"{name:<12}{value}")
    for number, way in enumerate(ways(items.values())):
        print(f"{'' if number else 'reading':<12}{way}")


def _summary(graphs: list[Any]) -> dict[str, str]:
    """The least and the greatest of each figure. One that some graphs lack is left out."""
    rows = {
        name: _range(map(count, graphs))
        for name, (kind, count) in _COUNTS.items()
        if all(isinstance(graph, kind) for graph in graphs or [MapperGraph([])])
    }
    name = "values" if any(isinstance(graph, ReebGraph) for graph in graphs) else "levels"
    heights = [getattr(g, name).reshape(g.n_vertices, -1) for g in graphs if g.n_vertices]
    ends = [end for some in heights for end in (some.min(axis=0), some.max(axis=0))]
    rows[name] = " by ".join(map(_range, zip(*ends, strict=False))) or "none"
    if len(scales := set(map(_scale, graphs))) == 1 and all(scales):
        rows["scale"] = scales.pop()
    if rounding := max((getattr(graph, "rounding", 0) for graph in graphs), default=0):
        rows["rounding"] = f"at most {rounding:g}"
    return rows


def _range(numbers: Iterable[Any]) -> str:
    ordered = sorted(set(numbers))
    ends = ordered[:1] + ordered[1:][-1:]
    return " to ".join(f"{end:g}" if isinstance(end, float) else str(end) for end in ends) or "none"


def _scale(graph: MapperGraph | ReebGraph | MapperComplex) -> str:
    if isinstance(graph, ReebGraph):
        tree = "a superlevel tree" if graph.superlevel else "a merge tree"
        return f"real values, as {tree if graph.merge_tree else 'a Reeb graph'}"
    counts, steps, origins = (
        " by ".join(f"{value:g}" for value in np.ravel(unit or 0))
        for unit in (graph.scaled_to, graph.step, graph.origin)
    )
    if graph.scaled_to:
        return f"own range, in {counts} level{'' if counts == '1' else 's'}"
    has_units = np.any(np.ravel(graph.step) != 1) or np.any(graph.origin)
    return f"step {steps}, origin {origins}" if has_units else ""
