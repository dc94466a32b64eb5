"""The option of `mapperdist graph` that saves the branch of each point."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from mapperdist.builders.sources.domains import Domain
from mapperdist.cli.inputs import files_behind, load_with_data, options_from
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.support.atomic import check_outputs
from mapperdist.support.errors import InputError
from mapperdist.support.notes import muted


def add_branches_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--branches",
        metavar="FILE",
        help="save the branch that each point of a field, mesh or neuron is on: as .csv or .npy, "
        "or with the data for ParaView as .vti, .vts or .vtu",
    )


def save_branches(args: Namespace) -> ReebGraph:
    """Build the one input's graph, and save its branches."""
    from mapperdist.builders.fields.choice import chosen_field
    from mapperdist.io.formats.feature_files import check_branches_name, write_branches
    from mapperdist.io.reading.field_builder import branches_of

    if len(args.inputs) > 1 or Path(args.inputs[0]).is_dir():
        raise InputError("--branches takes one input")
    check_branches_name(args.branches)
    check_outputs([args.branches, args.output], files_behind([*args.inputs, *(args.points or ())]))
    [(graph, domain)] = load_with_data(args.inputs, args)
    if not (isinstance(graph, ReebGraph) and isinstance(domain, Domain)):
        raise InputError(
            f"{args.inputs[0]}: --branches needs the merge tree or Reeb graph of a field, a mesh "
            "or a neuron; --descriptor makes a field of an array or an image"
        )
    with muted():
        found = branches_of(graph, domain, options_from(args.inputs, args))
        if domain.others and not (args.lens or args.points):  # the values may be on the cells
            name, kind = args.field and args.field[0], None if graph.merge_tree else "reeb"
            field = chosen_field(domain, name, magnitude=bool(args.magnitude), descriptor=kind)
            domain = field.domain or domain
    write_branches(graph, domain, found, args.branches)
    return graph
