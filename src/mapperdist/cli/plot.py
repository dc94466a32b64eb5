"""mapperdist plot"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mapperdist import plot
from mapperdist.builders.sources.domains import Mesh
from mapperdist.cli.inputs import (
    add_input_options,
    files_behind,
    load_data,
    load_graphs,
    load_with_data,
    mapper_from,
)
from mapperdist.cli.solving import add_partial_option, add_time_limit
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.views import Views
from mapperdist.io.reading.steps import read_data
from mapperdist.support.atomic import check_outputs
from mapperdist.support.errors import InputError, blaming
from mapperdist.support.notes import muted, note

EXAMPLES = """\
  mapperdist plot cloud.csv -o graph.png
  mapperdist plot a.vti b.vti -o difference.png
  mapperdist plot a.json b.json --kind barcodes -o barcodes.pdf
  mapperdist plot D.csv --kind heat-map -o D.png

For pictures of a collection, see `mapperdist matrix --plot` and `mapperdist classify --plot`.
"""

_OF_A_MATRIX = ("heat-map", "mds", "report")
# For one input and for two.
_KINDS = {
    1: ("graph", "matrices", *_OF_A_MATRIX),
    2: ("difference", "interleaving", "smoothings", "barcodes", "matrices"),
}
_WITH_DATA = ("graph", "difference", "interleaving")
_WITH_N = ("interleaving", "smoothings", "matrices")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("a", metavar="A", help="a graph, a point cloud, an image, a field, a mesh or a neuron")
    add("b", metavar="B", nargs="?", help="another")
    add("-o", "--output", metavar="FILE", required=True, help="a .png, .svg or .pdf file")
    add(
        "--kind",
        choices=dict.fromkeys(_KINDS[1] + _KINDS[2]),
        metavar="KIND",
        help="of one input: graph (the default) or matrices; of two: difference (the default), "
        "interleaving (the default for mapper graphs), smoothings, barcodes or matrices; of a "
        "saved distance matrix: heat-map, mds, or report, which is HTML",
    )
    add("-n", type=number, help="the radius of the smoothings (default: the distance, or else 1)")
    add("--values", metavar="FILE", help="colour a graph by this number for each of its points")
    add_partial_option(parser)
    add_time_limit(parser)
    add_input_options(parser)


def number(text: str) -> float:
    return int(text) if text.lstrip("+-").isdecimal() else float(text)


def run(args: argparse.Namespace) -> None:
    from mapperdist.plot.output import check_picture, write_picture

    paths = [args.a] if args.b is None else [args.a, args.b]
    kind = args.kind or ("graph" if args.b is None else "interleaving")
    _check_options(kind, args)
    check_outputs([args.output], files_behind([*paths, args.values, *(args.points or ())]))
    if kind != "report":
        check_picture(args.output)
    if kind in _OF_A_MATRIX:
        return _write_matrix(kind, args)

    graphs, data = load_to_draw(paths, args, shows_data=kind in _WITH_DATA)
    if any(isinstance(graph, Views) for graph in graphs):
        raise InputError(
            "a picture needs one lens, or several with --combine joint, and no rotations or "
            "reflections"
        )
    if kind == "matrices" and not all(isinstance(graph, MapperGraph) for graph in graphs):
        raise InputError("the paper's matrices are those of mapper graphs with one lens")
    if kind == "interleaving" and not (args.kind or args.n is not None):
        from mapperdist.plot.sketch import drawing_of

        kind = drawing_of(graphs[0]).PAIR_PICTURE
    values = read_data(args.values, decimal=args.decimal) if args.values else None
    if args.values and values is None:
        raise InputError(f"{args.values}: expected a column of numbers")
    with blaming(" and ".join(filter(None, [*paths, args.values]))):
        if kind == "matrices":
            draw = _of_matrices(graphs, args)
        elif kind != "graph":
            draw = _of_a_pair(kind, graphs, data, args)
        elif data[0] is None:
            draw = partial(plot.graph, graphs[0], values=values)
        else:
            draw = partial(plot.graph_with_data, graphs[0], data[0], values=values)
        write_picture(draw, path=args.output)


def _check_options(kind: str, args: argparse.Namespace) -> None:
    if kind not in _KINDS[1 if args.b is None else 2]:
        raise InputError(f"--kind {kind} needs {'two inputs' if args.b is None else 'one input'}")
    if args.n is not None and kind not in _WITH_N:
        raise InputError(f"-n has no part in the picture of the {kind}")
    if args.values and kind != "graph":
        raise InputError(f"--values colours one graph, and has no part in the {kind}")
    if args.partial and (args.b is None or kind == "matrices"):
        raise InputError(f"--partial has no part in the picture of the {kind}")


def load_to_draw(
    paths: list[str], args: argparse.Namespace, *, shows_data: bool
) -> tuple[list[Any], list[Any]]:
    """The graphs, and beside each the data to show, or None."""
    if not shows_data or args.metric == "precomputed":
        return load_graphs(paths, args), [None] * len(paths)
    pairs = [_with_data(*pair, k, args) for k, pair in enumerate(load_with_data(paths, args))]
    return [graph for graph, _ in pairs], [data for _, data in pairs]


def short_names(*paths: str) -> list[str]:
    """Without the folders that they all start with."""
    parts = [Path(path).parts for path in paths]
    while min(map(len, parts)) > 1 and len({own[0] for own in parts}) == 1:
        parts = [own[1:] for own in parts]
    return [str(Path(*own)) for own in parts]


def _with_data(graph: Any, data: Any, number: int, args: argparse.Namespace) -> tuple[Any, Any]:
    """A graph, with members if it is a mask's, and what it was built from if that is known."""
    from mapperdist.builders.fields.choice import chosen_field
    from mapperdist.plot.scenes.cloud_scenes import with_pixels

    if isinstance(data, Mesh) and args.lens:
        with muted():
            data = replace(
                data, arrays={"": chosen_field(data, None, args.lens[0]).values}, others={}
            )
    if data is None and args.points and getattr(graph, "members", None):
        data = load_data(args.points[number % len(args.points)], args)
    if isinstance(data, np.ndarray) and data.dtype == bool:
        graph = with_pixels(graph, data, [mapper_from(args)])
    return graph, data


def _write_matrix(kind: str, args: argparse.Namespace) -> None:
    from mapperdist.io.formats.matrix_files import read_matrix
    from mapperdist.learn.labelled import ONLY_LOWER_BOUNDS, has_only_lower_bounds
    from mapperdist.plot.output import write_picture

    matrix, series = read_matrix(args.a), args.series or None
    if has_only_lower_bounds(matrix):
        note("lower bounds", f"{args.a}: {ONLY_LOWER_BOUNDS}; a picture shows the upper bounds")
    if kind == "report":
        return plot.write_report(matrix, args.output, parameters={"input": args.a}, series=series)
    with blaming(args.a):
        draw = partial(plot.mds, series=series) if kind == "mds" else plot.heat_map
        write_picture(draw, matrix, path=args.output)


def _of_a_pair(
    kind: str, graphs: list[Any], data: list[Any], args: argparse.Namespace
) -> Callable[..., object]:
    from mapperdist.compare.pair import distance, find_interleaving

    options: dict[str, Any] = {"time_limit": args.time_limit, "partial": args.partial}
    (f, g), n = graphs, args.n
    draw = partial(getattr(plot, kind), names=short_names(args.a, args.b))
    if kind == "smoothings":
        if n is None:
            witness = distance(f, g, **options).interleaving
            n = (witness and witness.n) or 1
        return partial(draw, f, g, n)
    if kind in _WITH_DATA:
        draw = partial(draw, data=data)
    if n is None:
        return partial(draw, distance(f, g, **options))
    try:
        witness = find_interleaving(f, g, n, **options)
    except TimeoutError as error:
        raise InputError(f"{error}; raise --time-limit") from None
    if witness is None:
        raise InputError(f"there is no {n}-interleaving; leave out -n to draw the least")
    return partial(draw, witness)


def _of_matrices(graphs: list[Any], args: argparse.Namespace) -> Callable[..., object]:
    """Those of one graph, or of the best assignment between two."""
    from mapperdist.compare.pair import distance
    from mapperdist.paper.assignment import Assignment
    from mapperdist.paper.loss import min_loss
    from mapperdist.plot.blocks import assignment_matrices, graph_matrices

    if len(graphs) == 1:
        return partial(graph_matrices, graphs[0], 1 if args.n is None else args.n)
    f, g = graphs
    if args.n is None:
        result = distance(f, g, time_limit=args.time_limit)
        if result.interleaving is None:
            raise InputError(f"there is no interleaving, since {result.explanation}; give -n")
        return partial(assignment_matrices, Assignment.from_interleaving(result.interleaving))
    if (assignment := min_loss(f, g, args.n, time_limit=args.time_limit).assignment) is None:
        raise InputError(f"found no {args.n}-assignment of finite loss; try a greater -n")
    return partial(assignment_matrices, assignment)
