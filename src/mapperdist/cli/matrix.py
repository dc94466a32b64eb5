"""mapperdist matrix"""

import argparse
from collections.abc import Mapping

from mapperdist.cli.given import options_given
from mapperdist.cli.inputs import add_input_options, files_behind, load_collection
from mapperdist.cli.printing import print_table
from mapperdist.cli.solving import (
    add_bound_option,
    add_solving_options,
    add_tolerance,
    refuse_with_bound,
    refuse_with_wasserstein,
    solving_options,
)
from mapperdist.compare.distance_matrix import WASSERSTEIN, DistanceMatrix, bounded_below, summary
from mapperdist.graphs.views import Item
from mapperdist.support.atomic import check_outputs
from mapperdist.support.errors import InputError

EXAMPLES = """\
  mapperdist matrix graphs.json -o D.csv
  mapperdist matrix steps/ -o D.csv --plot D.png --report report.html
  mapperdist matrix shapes/ --lens radial -o D.npy --checkpoint D.checkpoint
  mapperdist matrix graphs.json -o D.npy --scheduler tcp://127.0.0.1:8786
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help="files, collections or folders")
    add("-o", "--output", metavar="FILE", help=".csv or .npy (default: print CSV)")
    add("--plot", metavar="FILE", help="draw the heat map, as .png, .svg or .pdf")
    add("--report", metavar="FILE", help="write one HTML page of figures and nearest neighbours")
    add("--checkpoint", metavar="FILE", help="save the work here, and resume from it")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, which you must trust")
    add(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="show a bar (default: on a terminal)",
    )
    add_tolerance(parser)
    add_bound_option(parser)
    add_solving_options(parser)
    add_input_options(parser)


def run(args: argparse.Namespace) -> None:
    from mapperdist.collection.dask import connected
    from mapperdist.collection.pairwise import pairwise_distances
    from mapperdist.io.formats import matrix_files, matrix_text

    if args.wasserstein:
        refuse_with_wasserstein(args, checkpoint=None, scheduler=None)
    if args.barcode_bound:
        refuse_with_bound(args, checkpoint=None, scheduler=None, plot=None, report=None)
    if args.output is not None:
        matrix_files.check_output(args.output)
    if args.plot:
        from mapperdist.plot.output import check_picture

        check_picture(args.plot)
    check_outputs(
        [args.output, args.plot, args.report], files_behind([*args.inputs, *(args.points or ())])
    )
    with connected(args.scheduler) as client:
        graphs = load_collection(args.inputs, args)
        if not graphs:
            raise InputError(f"{', '.join(args.inputs)}: found no graphs")
        if args.barcode_bound or args.wasserstein:
            matrix = _without_search(graphs, args)
            if args.output is not None:
                matrix_files.write_matrix(matrix, args.output)
        else:
            matrix = pairwise_distances(
                graphs,
                **solving_options(args),
                progress=args.progress,
                client=client,
                checkpoint=args.checkpoint,
                out=args.output,
                tolerance=args.tolerance,
            )
    print_table(matrix_text.lines(matrix), summary(matrix), args.output)
    if args.plot or args.report:
        from mapperdist import plot
        from mapperdist.plot.output import write_picture

        if args.plot:
            write_picture(plot.heat_map, matrix, path=args.plot)
        if args.report:
            parameters = {"input": ", ".join(args.inputs), **options_given(args)}
            plot.write_report(matrix, args.report, graphs=graphs, parameters=parameters)


def _without_search(graphs: Mapping[str, Item], args: argparse.Namespace) -> DistanceMatrix:
    from mapperdist.collection.screening import pairwise_barcode_bounds
    from mapperdist.collection.wasserstein import pairwise_wasserstein

    if args.wasserstein:
        distances = pairwise_wasserstein(graphs, n_jobs=args.jobs)
        return DistanceMatrix(distances, [*graphs], [*graphs], measure=WASSERSTEIN)
    bounds = pairwise_barcode_bounds(graphs, partial=args.partial, n_jobs=args.jobs)
    return bounded_below(bounds, [*graphs])
