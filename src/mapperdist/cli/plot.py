"""mapperdist plot"""

import argparse
from typing import Any

from mapperdist import plot
from mapperdist.atomic import check_writable
from mapperdist.cli.inputs import add_input_options, load_data, load_graphs
from mapperdist.cli.solving import add_time_limit
from mapperdist.compare.loss import min_loss
from mapperdist.compare.pair import distance, find_interleaving
from mapperdist.errors import InputError, blaming, whole_number
from mapperdist.graph import MapperGraph
from mapperdist.inputs.reading import read_data
from mapperdist.paper import Assignment
from mapperdist.plot.blocks import assignment_matrices, graph_matrices
from mapperdist.plot.output import check_picture, write_picture

EXAMPLES = """\
  mapperdist plot cloud.csv -o graph.png
  mapperdist plot a.json b.json -o interleaving.svg
  mapperdist plot a.json b.json --kind barcodes -o barcodes.pdf

For pictures of a collection, see `mapperdist classify --plot`.
"""

# For one input and for two; the first is the default.
_KINDS = {
    1: ("graph", "matrices"),
    2: ("interleaving", "smoothings", "barcodes", "matrices"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("a", metavar="A", help="a graph, a point cloud or an image")
    add("b", metavar="B", nargs="?", help="another")
    add("-o", "--output", metavar="FILE", required=True, help="a .png, .svg or .pdf file")
    add(
        "--kind",
        choices=dict.fromkeys(_KINDS[1] + _KINDS[2]),
        help="default: graph for one input, interleaving for two",
    )
    add("-n", type=int, help="the radius of the smoothings (default: the distance, or else 1)")
    add("--values", metavar="FILE", help="colour a graph by this number for each of its points")
    add_time_limit(parser)
    add_input_options(parser)


def run(args: argparse.Namespace) -> None:
    paths = [args.a] if args.b is None else [args.a, args.b]
    kind = args.kind or _KINDS[len(paths)][0]
    if kind not in _KINDS[len(paths)]:
        raise InputError(f"--kind {kind} needs {'two inputs' if args.b is None else 'one input'}")
    if args.n is not None and kind in ("graph", "barcodes"):
        raise InputError(f"-n has no part in the picture of the {kind}")
    if args.values and kind != "graph":
        raise InputError(f"--values colours one graph, and has no part in the {kind}")
    n = None if args.n is None else whole_number("n", args.n)
    check_picture(args.output)
    check_writable(args.output, *paths)

    graphs = load_graphs(paths, args)
    if not all(isinstance(graph, MapperGraph) for graph in graphs):
        raise InputError("a picture needs one lens, with no rotations or reflections")
    if kind == "graph":
        _write_graph(graphs[0], args)
    else:
        with blaming(" and ".join(paths)):
            write_picture(*_picture(kind, graphs, n, args.time_limit), path=args.output)


def _write_graph(graph: MapperGraph, args: argparse.Namespace) -> None:
    """Draw a graph, beside its data if they are known."""
    data = None if args.metric == "precomputed" else load_data(args.a, args)
    if data is None and args.points and graph.members:
        data = load_data(args.points[0], args)
    values = read_data(args.values, decimal=args.decimal) if args.values else None
    if args.values and values is None:
        raise InputError(f"{args.values}: expected a column of numbers")
    with blaming(" and ".join(filter(None, [args.a, args.values]))):
        if data is None:
            write_picture(plot.graph, graph, values=values, path=args.output)
        else:
            write_picture(plot.graph_with_data, graph, data, values=values, path=args.output)


def _picture(kind: str, graphs: list[Any], n: int | None, time_limit: float) -> tuple[Any, ...]:
    """The function that draws any other picture, and its arguments."""
    if len(graphs) == 1:
        return graph_matrices, graphs[0], 1 if n is None else n
    f, g = graphs
    if n is None:
        result = distance(f, g, time_limit=time_limit)
        witness = result.interleaving
        if kind == "smoothings":
            return plot.smoothings, f, g, (witness and witness.n) or 1
        if kind != "matrices":
            return getattr(plot, kind), result
        if witness is None:
            raise InputError(f"there is no interleaving, since {result.explanation}; give -n")
        return assignment_matrices, Assignment.from_interleaving(witness)
    if kind == "smoothings":
        return plot.smoothings, f, g, n
    if kind == "matrices":
        if (assignment := min_loss(f, g, n, time_limit=time_limit).assignment) is None:
            raise InputError(f"found no {n}-assignment of finite loss; try a greater -n")
        return assignment_matrices, assignment
    try:
        witness = find_interleaving(f, g, n, time_limit=time_limit)
    except TimeoutError as error:
        raise InputError(f"{error}; raise --time-limit") from None
    if witness is None:
        raise InputError(f"there is no {n}-interleaving; leave out -n to draw the least")
    return plot.interleaving, witness
