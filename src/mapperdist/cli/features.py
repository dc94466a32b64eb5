"""What `match` and `track` share: their options, and the checks of their outputs."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from mapperdist.cli.inputs import files_behind
from mapperdist.cli.solving import add_time_limit
from mapperdist.support.atomic import check_outputs


def add_feature_options(parser: ArgumentParser, by: str) -> None:
    add = parser.add_argument
    add(
        "--by",
        choices=["shape", "place"],
        default=by,
        help=f"whether it also counts where the features lie (default: {by})",
    )
    add("-o", "--output", metavar="FILE", help=".csv, or .vtp for ParaView (default: print CSV)")
    add("--plot", metavar="FILE", help="draw it, as .png, .svg or .pdf")
    add_time_limit(parser)


def check_feature_outputs(args: Namespace, inputs: Sequence[str]) -> None:
    from mapperdist.io.formats.feature_files import check_table_name

    if args.output is not None:
        check_table_name(args.output)
    if args.plot:
        from mapperdist.plot.output import check_picture

        check_picture(args.plot)
    check_outputs([args.output, args.plot], files_behind([*inputs, *(args.points or ())]))
