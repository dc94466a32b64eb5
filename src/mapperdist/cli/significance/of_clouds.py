"""The test of two clouds, or of two groups of a table's rows."""

import argparse
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mapperdist.builders.mapper import Mapper
from mapperdist.builders.readings import Reading, labelled, recording
from mapperdist.builders.sources import Mask, Points
from mapperdist.builders.sources.named import names_of, with_names
from mapperdist.cli.given import options_given
from mapperdist.cli.inputs import mapper_from, reading_hints, say_reading
from mapperdist.cli.labelled import shown
from mapperdist.cli.significance.outcome import (
    Outcome,
    check_explainable,
    chosen_groups,
    explanation,
    listed,
)
from mapperdist.cli.solving import bounds_text, fields_of
from mapperdist.collection.couples import distances_of
from mapperdist.graphs.views import Item, Views
from mapperdist.io.formats.numbers import is_missing
from mapperdist.io.formats.order import natural_order
from mapperdist.io.formats.text import File, Hints
from mapperdist.io.reading.find import find_one
from mapperdist.io.reading.parse import entries
from mapperdist.learn.significance import PermutationTest, run_test
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError, counted
from mapperdist.support.notes import about, gathering, muted, note

_NOT_FOR_CLOUDS = """points level step merge-tree real long-edges field simplify periodic neighbours
    neurites method wasserstein labels"""
_GLANCE = 2  # seconds for a distance that is only remarked on


class Sample(NamedTuple):
    name: str
    points: Floats
    stated: Reading
    rows: Ints | None = None  # where its points are in their table, if that holds both samples


@gathering()
def load(paths: Sequence[str], args: argparse.Namespace) -> list[Sample] | None:
    """The two samples, or None if the inputs are collections."""
    hints: Any = reading_hints(args)
    if args.groups is not None:
        if len(paths) > 1 or Path(paths[0]).is_dir():
            raise InputError("--groups names a column of one table; for a collection, see --labels")
        with about(paths[0]):
            return _split(paths[0], hints, args)
    if len(paths) == 1 or any(Path(path).is_dir() for path in paths):
        return None
    samples = []
    for path in paths:
        held = [*islice(entries(find_one(path), hints), 2)]
        if len(held) != 1:
            return None
        [(_, entry)] = held
        if not isinstance(source := entry.source, Points | Mask):
            raise InputError(
                f"{path}: the test deals out points or the items of collections, and this holds "
                "no point cloud and no collection"
            )
        samples.append(Sample(path, source.load(), source.stated or Reading()))  # type: ignore[arg-type]
    if args.between:
        raise InputError("--between picks two of the groups in one table or collection")
    return samples


def run(samples: list[Sample], args: argparse.Namespace) -> Outcome:
    _check_options(args)
    mapper, count = mapper_from(args), 199 if args.permutations is None else args.permutations
    if args.explain:
        check_explainable(len(args.lens or ()) > 1 and mapper.combine != "joint")
    clouds: list[Any] = [sample[:2] for sample in samples]
    found = run_test(clouds, mapper, count, args.seed, args.time_limit, args.jobs, None)
    one, other = (_as_read(g, s) for g, s in zip(found.graphs, samples, strict=True))
    found, names = replace(found, graphs=(one, other)), [sample.name for sample in samples]
    say_reading(found.graphs, args)
    if found.lower == found.value:
        _note_disagreement(mapper, samples, found, args)

    as_far = (found.null_distances >= found.lower).sum()
    fields = fields_of(found, "value", "p_value", "lower", "null_distances")
    fields |= {"exact": found.lower == found.value}
    lines = [
        f"partial distance  {bounds_text(found.lower, found.value)}",
        f"p-value           {found.p_value:.3g}  "
        f"({as_far:,} of {count:,} permutations are as far apart)",
    ]
    if args.groups is not None:
        fields["sizes"] = {sample.name: len(sample.points) for sample in samples}
        lines[:0] = [f"{sample.name}: {counted(len(sample.points), 'row')}" for sample in samples]
    if args.explain:
        check_explainable(isinstance(one, Views))  # a transformer may give several lenses
        fields["explained"], why = explanation(found.graphs, names, args, partial=True)
        lines += why
    return Outcome(found, fields, lines)


def _check_options(args: argparse.Namespace) -> None:
    given = {*options_given(args), *(f"--{k}" for k in ("wasserstein", "labels") if vars(args)[k])}
    unused = [flag for name in _NOT_FOR_CLOUDS.split() if (flag := f"--{name}") in given]
    if unused or args.descriptor not in (None, "mapper"):
        flag = (*unused, "--descriptor")[0]
        raise InputError(f"the test builds mapper graphs of two clouds, and takes no {flag}")


def _split(path: str, hints: Hints, args: argparse.Namespace) -> list[Sample]:
    from mapperdist.io.formats.tables import grouped_points

    key = int(args.groups) if args.groups.isdecimal() else args.groups
    with recording(Reading(format="table")) as stated:
        source, cells = grouped_points(File(path).text, hints, key)
    labels = np.array([cell for _, cell in cells])
    missing = [line for line, cell in cells if is_missing(cell) and cell not in ("None", "none")]
    if missing and not args.between:
        raise InputError(f"line {missing[0]}: its group is missing; mend it, or see --between")
    groups = chosen_groups(sorted({*labels.tolist()}, key=natural_order), args)
    if len(groups) != 2:
        raise InputError(
            f"the test compares two groups, and the column {key!r:.40} has {len(groups):,}: "
            f"{listed(groups)}{'; pick two with --between' * (len(groups) > 2)}"
        )
    column = f"column {key}" if isinstance(key, int) else key
    table, parts = source.rows, [np.flatnonzero(labels == group) for group in groups]
    return [
        Sample(f"{column} = {shown(group)}", with_names(table[rows], names_of(table)), stated, rows)
        for group, rows in zip(groups, parts, strict=True)
    ]


def _as_read(graph: Item, sample: Sample) -> Item:
    """With what the file's format stated, and with the rows of the whole table as members."""
    graph = labelled(graph, sample.stated)
    if sample.rows is None or isinstance(graph, Views):
        return graph
    return graph.replace(members=[sample.rows[points] for points in graph.members or ()])


def _note_disagreement(
    mapper: Mapper, samples: list[Sample], found: PermutationTest, args: argparse.Namespace
) -> None:
    """Say why `distance` gives another number with these flags, if it does.

    The cause is told from the graphs, since two numbers may agree by chance.
    """
    clouds, own, shared = [one.points for one in samples], None, None
    with muted(), suppress(InputError):  # a cloud alone may not suit the settings
        own = mapper.graphs(clouds)
        pairs = [(own[0], own[1])]
        [lower], [upper] = distances_of(pairs, partial=args.partial, time_limit=_GLANCE)
        if lower <= found.value <= upper:
            return
        if mapper.scale == "own":
            shared = replace(mapper, scale="shared").graphs(clouds)
    if own and _cells(own) == _cells(found.graphs):
        why = "lets short components vanish; give `distance` --partial"
    elif shared and _cells(shared) == _cells(found.graphs):
        why = (
            "puts both clouds on one cover, where `distance` covers each one's own range of the "
            "lens and so misses a shift along it; give it --scale shared --partial"
        )
    else:
        why = (
            "works out the lens and the cover on the points of both clouds together, where "
            "`distance` takes each cloud alone; a lens such as y or pooled-pca, with --scale "
            "shared --partial, is the same in both"
        )
    inputs = "with these flags" if args.groups is None else "for these groups as two files"
    note("disagreement", f"`distance` gives another number {inputs}, since the test {why}")


def _cells(items: Iterable[Item]) -> list[object]:
    """Without the units, whose last digits depend on the way that a lens was worked out."""
    graphs = (g for item in items for g in (item.graphs if isinstance(item, Views) else [item]))
    return [(graph.heights.tolist(), graph.edges.tolist()) for graph in graphs]
