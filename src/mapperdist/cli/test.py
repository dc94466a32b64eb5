"""mapperdist test"""

import argparse

from mapperdist import plot
from mapperdist.cli.inputs import add_input_options, files_behind
from mapperdist.cli.solving import add_solving_options, add_wasserstein_option, print_json
from mapperdist.support.atomic import check_outputs

EXAMPLES = """\
  mapperdist test ill.csv well.csv --standardise --lens pooled-pca --explain
  mapperdist test patients.csv --groups diagnosis --lens pooled-pca --plot null.png
  mapperdist test spiny/ aspiny/ --wasserstein
  mapperdist test neurons/ --labels types.csv --partial --json

Two clouds, or the groups of a table's rows, are tested by dealing their points out again. Two
collections, or the classes of one, are tested by dealing out the labels of their items. What is
dealt must be independent.
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("a", metavar="A", help="a point cloud, a collection, a table with groups, or a matrix")
    add("b", metavar="B", nargs="?", help="another cloud with the same columns, or collection")
    add("--groups", metavar="COLUMN", help="the column of one table that holds each row's group")
    add("--labels", metavar="CSV", help="the groups of one collection (default: from the names)")
    add("--between", nargs=2, metavar=("ONE", "OTHER"), help="test only these two of the groups")
    add(
        "--permutations",
        type=int,
        metavar="N",
        help="random deals (default: 199 of points, 999 of a collection's labels)",
    )
    add("--seed", type=int, default=0, help="for the deals (default: 0)")
    add("--explain", action="store_true", help="say where the groups differ")
    add("--json", action="store_true", help="print the result as JSON")
    add("--plot", metavar="FILE", help="draw the deals' distances as .png, .svg or .pdf")
    add_wasserstein_option(parser)
    add_solving_options(parser)
    add_input_options(parser)


def run(args: argparse.Namespace) -> None:
    from mapperdist.cli.significance import of_clouds, of_collections

    paths = [args.a] if args.b is None else [args.a, args.b]
    if args.plot:
        from mapperdist.plot.output import check_picture, write_picture

        check_picture(args.plot)
        check_outputs([args.plot], files_behind([*paths, args.labels, *(args.points or ())]))
    samples = of_clouds.load(paths, args)
    found, fields, lines = (
        of_clouds.run(samples, args) if samples else of_collections.run(paths, args)
    )
    try:
        if args.json:
            print_json(fields | {"seed": args.seed})
        else:
            print(*lines, sep="\n")
    finally:  # a closed pipe must not cost the picture
        if args.plot:
            write_picture(plot.null_distances, found, path=args.plot)
