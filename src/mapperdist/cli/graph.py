"""`mapperdist graph`: build or convert graphs, and summarise them."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mapperdist.atomic import check_writable
from mapperdist.cli.inputs import add_input_options, load_collection
from mapperdist.errors import InputError, counted
from mapperdist.files import formats
from mapperdist.files.native import write_collection, write_graph
from mapperdist.graph import MapperGraph
from mapperdist.reeb import ReebGraph
from mapperdist.views import Views

EXAMPLES = """\
  mapperdist graph cloud.csv --lens y --intervals 15 -o cloud.json
  mapperdist graph reeb.graphml --level height --step 0.05
  mapperdist graph shapes/ -o shapes.json
"""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help="a graph, point cloud or image; several, or a folder, make a collection",
    )
    parser.add_argument("-o", "--output", metavar="G.json", help="save it as JSON")
    add_input_options(parser)


def run(args: Namespace) -> None:
    if args.output:
        if Path(args.output).suffix.lower() in formats.SUFFIXES - {".json"}:
            raise InputError(f"cannot write {args.output}: graphs are saved as .json")
        check_writable(args.output, *args.inputs)
    items = load_collection(args.inputs, args)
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


def _summary(graphs: list[Any]) -> dict[str, str]:
    rows = {
        "vertices": _range(graph.n_vertices for graph in graphs),
        "edges": _range(graph.n_edges for graph in graphs),
        "components": _range(graph.n_components for graph in graphs),
        "loops": _range(graph.n_loops for graph in graphs),
    }
    name = "values" if any(isinstance(graph, ReebGraph) for graph in graphs) else "levels"
    heights = [getattr(graph, name) for graph in graphs if graph.n_vertices]
    rows[name] = _range(end for some in heights for end in (some.min(), some.max()))
    if len(scales := set(map(_scale, graphs))) == 1 and all(scales):
        rows["scale"] = scales.pop()
    if rounding := max((graph.rounding for graph in graphs), default=0):
        rows["rounding"] = f"at most {rounding:g}"
    return rows


def _range(numbers: Iterable[float]) -> str:
    ordered = sorted(set(numbers))
    ends = ordered[:1] + ordered[1:][-1:]
    return " to ".join(f"{end:g}" if isinstance(end, float) else str(end) for end in ends) or "none"


def _scale(graph: MapperGraph | ReebGraph) -> str:
    if isinstance(graph, ReebGraph):
        tree = "a superlevel tree" if graph.superlevel else "a merge tree"
        return f"real values, as {tree if graph.merge_tree else 'a Reeb graph'}"
    if graph.scaled_to:
        return f"own range, in {counted(graph.scaled_to, 'level')}"
    if (graph.step, graph.origin) == (1, 0):
        return ""
    return f"step {graph.step:g}, origin {graph.origin:g}"
