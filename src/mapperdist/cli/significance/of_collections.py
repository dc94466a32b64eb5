"""The test of two collections, or of the classes of one."""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from mapperdist.cli.inputs import load_apart
from mapperdist.cli.labelled import Inputs, check_measure, load_labelled, measure_of, shown
from mapperdist.cli.significance.outcome import (
    Outcome,
    check_explainable,
    chosen_groups,
    explanation,
    listed,
)
from mapperdist.cli.solving import bounds_text, fields_of
from mapperdist.compare.distance_matrix import DistanceMatrix, inexact_entries
from mapperdist.graphs.views import Item, Views
from mapperdist.learn.classes import labels_in
from mapperdist.learn.groups import GroupTest, checked_sizes, group_test
from mapperdist.support.errors import InputError, blaming, counted, whole_number


def run(paths: Sequence[str], args: argparse.Namespace) -> Outcome:
    check_measure(args, explain=False)
    count = whole_number("permutations", 999 if args.permutations is None else args.permutations, 1)
    inputs = _two(paths, args) if len(paths) == 2 else _one(paths[0], args)
    with blaming(" and ".join(paths)):
        inputs = _chosen(inputs, args)
        sizes = checked_sizes(inputs.labels or ())
        if args.explain:
            _check_explainable(inputs, sizes)
        found = group_test(
            inputs.matrix(args),
            inputs.labels,
            permutations=count,
            seed=args.seed,
            measure=measure_of(inputs, args),
        )
    fields = fields_of(found, "p_value", "within", "between", "null_distances")
    fields |= fields_of(found, "sizes", "typical", "measure")
    lines = _lines(found)
    if args.explain and inputs.graphs:
        names = [*found.typical.values()]
        told, why = explanation(
            [inputs.graphs[n] for n in names], names, args, partial=args.partial
        )
        fields["explained"] = told
        apart = bounds_text(told["lower"], told["upper"])
        lines += ["", f"the most typical items are at a {found.measure} of {apart}", *why]
    return Outcome(found, fields, lines)


def _two(paths: Sequence[str], args: argparse.Namespace) -> Inputs:
    if args.labels or args.between:
        raise InputError(
            "two collections are the two groups, so they take no --labels or --between"
        )
    if Path(paths[0]).resolve() == Path(paths[1]).resolve():
        raise InputError(f"{paths[0]}: the two groups are one and the same collection")
    graphs: dict[str, Item] = {}
    labels: list[str] = []
    for path, collection in zip(paths, load_apart(paths, args), strict=True):
        if len(collection) < 2:
            raise InputError(
                f"{path}: a group needs at least 2 items, and this has {len(collection)}; test "
                "two point clouds, or two collections"
            )
        is_folder = Path(path).is_dir()
        start = f"{path.rstrip('/')}/" if is_folder else f"{path}:"
        graphs |= {start + name: graph for name, graph in collection.items()}
        labels += [path] * len(collection)
    if len(graphs) < len(labels):
        raise InputError(f"{' and '.join(paths)}: an item is in both groups")
    return Inputs(graphs, None, labels)


def _one(path: str, args: argparse.Namespace) -> Inputs:
    try:
        inputs = load_labelled([path], args)
        if inputs.saved and inputs.saved.names != inputs.saved.column_names:
            raise InputError(f"{path}: its rows and columns are different items")
    except InputError as error:
        if Path(path).is_dir() or args.labels:
            raise
        raise InputError(
            f"{error}; if it is a table of points, give a second or name its column of groups "
            "(--groups on the command)"
        ) from None
    if len(inputs.names) < 2:
        raise InputError(f"{path}: one input has no groups; give a second, or a collection")
    return inputs._replace(labels=inputs.labels or labels_in(inputs.names))


def _chosen(inputs: Inputs, args: argparse.Namespace) -> Inputs:
    """Only the items of the groups to be tested."""
    if not args.between:
        return inputs
    labels = np.array(inputs.labels)
    kept = np.flatnonzero(np.isin(labels, chosen_groups(dict.fromkeys(labels.tolist()), args)))
    names, graphs = [inputs.names[item] for item in kept], inputs.graphs or {}
    if inputs.saved is None:
        return Inputs({name: graphs[name] for name in names}, None, labels[kept].tolist())
    lower, upper = (side[np.ix_(kept, kept)] for side in (inputs.saved.lower, inputs.saved.upper))
    matrix = DistanceMatrix(upper, names, names, inexact_entries(lower, upper))
    return Inputs(None, matrix, labels[kept].tolist())


def _check_explainable(inputs: Inputs, sizes: dict[str, int]) -> None:
    if not inputs.graphs:
        raise InputError("--explain needs the graphs, and this holds only their distances")
    if len(sizes) > 2:
        raise InputError(
            f"--explain compares two groups; pick them with --between from {listed(sizes)}"
        )
    check_explainable(any(isinstance(item, Views) for item in inputs.graphs.values()))


def _lines(found: GroupTest) -> list[str]:
    null, typical = found.null_distances, found.typical
    about = f"the mean {found.measure}; by chance {null.mean():.4g}"
    return [
        *(
            f"{shown(group)}: {counted(size, 'item')}; the most typical is {shown(typical[group])}"
            for group, size in found.sizes.items()
        ),
        f"within groups     {found.within:.4g}  ({about})",
        f"between groups    {found.between:.4g}",
        f"p-value           {found.p_value:.3g}  "
        f"({(null <= found.within).sum():,} of {len(null):,} permutations are as tight)",
    ]
