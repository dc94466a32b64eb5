"""mapperdist track"""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from mapperdist.cli.features import add_feature_options, check_feature_outputs
from mapperdist.cli.inputs import add_input_options, height_argument, load_collection
from mapperdist.cli.printing import print_table
from mapperdist.io.formats.indexes import INDEX_SUFFIXES, tree_of
from mapperdist.support.errors import InputError

EXAMPLES = """\
  mapperdist track steps/ --threshold 0.1 -o tracks.csv --plot tracks.png
  mapperdist track run.pvd --field pressure -o tracks.vtp
  mapperdist track frame_*.npy --descriptor superlevel
"""


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", metavar="SERIES", help="a folder, a collection, or files in order")
    add(
        "--threshold",
        type=height_argument,
        default=0.0,
        metavar="HEIGHT",
        help="follow only the features at least this high, or 5%% of the range (default: all)",
    )
    add_feature_options(parser, by="place")
    add_input_options(parser)


def run(args: Namespace) -> None:
    from mapperdist.collection.tracking import track
    from mapperdist.compare.matching.tracks import summary
    from mapperdist.io.formats.feature_files import csv_lines, write_tracks

    check_feature_outputs(args, args.inputs)
    if len(graphs := load_collection(args.inputs, args)) < 2:
        raise InputError(
            f"{', '.join(args.inputs)}: a series needs two steps or more; this has {len(graphs)}"
        )
    times = _times(args.inputs, len(graphs))
    tracks = track(
        graphs, args.by, threshold=args.threshold, times=times, time_limit=args.time_limit
    )
    if args.output is not None:
        write_tracks(tracks, args.output)
    if args.plot:
        from mapperdist import plot
        from mapperdist.plot.output import write_picture

        write_picture(plot.tracks, tracks, path=args.plot)
    # Last, since a reader such as `head` ends the run.
    print_table(csv_lines(tracks.table), summary(tracks), args.output)


def _times(inputs: Sequence[str], count: int) -> tuple[float, ...] | None:
    """Those that a lone index of VTK's files lists, if it lists one for each step."""
    if len(inputs) > 1 or not (path := Path(inputs[0])).is_file():
        return None
    times = tree_of(path).times if path.suffix.lower() in INDEX_SUFFIXES else ()
    return times if len(times) == count else None
