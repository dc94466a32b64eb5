"""mapperdist match"""

from argparse import ArgumentParser, Namespace

from mapperdist.cli.features import add_feature_options, check_feature_outputs
from mapperdist.cli.inputs import add_input_options, load_graphs
from mapperdist.cli.printing import print_table
from mapperdist.support.errors import blaming

EXAMPLES = """\
  mapperdist match a.vti b.vti --by place --plot pair.png
  mapperdist match a.swc b.swc --descriptor superlevel -o pairs.csv
  mapperdist match a.vti b.vti --simplify 0.05 -o pairs.vtp
"""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("a", metavar="A", help="a graph, cloud, image, field, mesh or neuron")
    parser.add_argument("b", metavar="B", help="another")
    add_feature_options(parser, by="shape")
    add_input_options(parser)


def run(args: Namespace) -> None:
    from mapperdist.compare.matching.match import match
    from mapperdist.compare.matching.matching import summary
    from mapperdist.io.formats.feature_files import csv_lines, write_matching

    check_feature_outputs(args, paths := [args.a, args.b])
    if args.plot:
        from mapperdist.cli.plot import load_to_draw, short_names

        (f, g), data = load_to_draw(paths, args, shows_data=True)
    else:
        f, g = load_graphs(paths, args)
    with blaming(f"{args.a} and {args.b}"):
        found = match(f, g, args.by, time_limit=args.time_limit)
    if args.output is not None:
        write_matching(found, args.output)
    text = summary(found)
    if found.distortion is not None:
        lower, upper = found.distance.lower, found.distance.upper
        text += f", distance {upper:g}" if lower == upper else f", distance {lower:g} to {upper:g}"
    if args.plot:
        from mapperdist import plot
        from mapperdist.plot.output import write_picture

        with blaming(f"{args.a} and {args.b}"):
            names = short_names(*paths)
            write_picture(plot.matching, found, data=data, names=names, path=args.plot)
    # Last, since a reader such as `head` ends the run.
    print_table(csv_lines(found.table), text, args.output)
