"""mapperdist nearest"""

import argparse

from mapperdist.cli.inputs import add_input_options, load_query
from mapperdist.cli.solving import (
    BOUNDS,
    add_solving_options,
    bounds_text,
    fields_of,
    print_json,
    solving_options,
)
from mapperdist.support.errors import InputError

EXAMPLES = """\
  mapperdist nearest unknown.png shapes/ -k 5
  mapperdist nearest graphs.json:apple-1 graphs.json -k 10 --json
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("query", metavar="QUERY", help="a graph, cloud, image, field, mesh or neuron")
    add("inputs", nargs="+", metavar="INPUT", help="files, collections or folders")
    add("-k", type=int, default=1, help="how many (default: 1); a tie goes to the earlier item")
    add("--json", action="store_true", help="print the result as JSON")
    add_solving_options(parser)
    add_input_options(parser)


def run(args: argparse.Namespace) -> None:
    from mapperdist.collection.neighbours import nearest

    query, graphs = load_query(args.query, args.inputs, args)
    if not graphs:
        raise InputError(f"{', '.join(args.inputs)}: found no graphs")
    found = nearest(query, graphs, args.k, **solving_options(args))
    if args.json:
        print_json({"nearest": [fields_of(item, "name", *BOUNDS) for item in found]})
    else:
        for item in found:
            name = item.name if str(item.name).isprintable() else repr(item.name)
            print(name, bounds_text(item.lower, item.upper), sep="\t")
