"""What `classify` and `test` share: the matrix of a collection, and its items' labels."""

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from mapperdist.cli.given import options_given
from mapperdist.cli.inputs import load_collection
from mapperdist.cli.solving import refuse_with_wasserstein, solving_options
from mapperdist.compare.distance_matrix import WASSERSTEIN, DistanceMatrix
from mapperdist.graphs.views import Item
from mapperdist.io.formats import registry
from mapperdist.io.formats.text import TABLE_SUFFIXES, opened
from mapperdist.support.errors import blaming
from mapperdist.support.notes import note


class Inputs(NamedTuple):
    """Some graphs, or else their saved matrix; with labels unless the names are to give them."""

    graphs: dict[str, Item] | None
    saved: DistanceMatrix | None
    labels: list[str] | None

    @property
    def names(self) -> list[str]:
        return [*map(str, self.saved.names if self.saved else self.graphs or ())]

    def matrix(self, args: argparse.Namespace) -> DistanceMatrix:
        return self.saved or _distances(self.graphs or {}, args)


def load_labelled(paths: Sequence[str], args: argparse.Namespace) -> Inputs:
    from mapperdist.io.formats.matrix_files import read_matrix
    from mapperdist.learn.classes import read_labels

    if len(paths) == 1 and not args.series and _is_matrix(Path(paths[0])):
        found = Inputs(None, read_matrix(paths[0]), None)
        if unused := [*options_given(args), *["--wasserstein"] * args.wasserstein]:
            note(
                "unused options",
                f"{paths[0]} holds the distances already, so {', '.join(unused)} changes nothing",
            )
    else:
        without = [args.labels] if args.labels else []
        found = Inputs(load_collection(paths, args, without), None, None)
    if args.labels and found.names:
        return found._replace(labels=read_labels(args.labels, found.names))
    return found


def check_measure(args: argparse.Namespace, **defaults: object) -> None:
    if args.wasserstein:
        refuse_with_wasserstein(args, **defaults)


def measure_of(inputs: Inputs, args: argparse.Namespace) -> str:
    if inputs.saved:
        return inputs.saved.measure
    return WASSERSTEIN if args.wasserstein else "partial " * args.partial + "distance"


def shown(name: str) -> str:
    """A name that cannot disturb a terminal."""
    return name if name.isprintable() else repr(name)


def _distances(graphs: Mapping[str, Item], args: argparse.Namespace) -> DistanceMatrix:
    if args.wasserstein:
        from mapperdist.collection.wasserstein import pairwise_wasserstein

        return DistanceMatrix(pairwise_wasserstein(graphs, n_jobs=args.jobs), [*graphs], [*graphs])
    from mapperdist.collection.pairwise import pairwise_distances

    return pairwise_distances(graphs, **solving_options(args))


def _is_matrix(path: Path) -> bool:
    """A lone table or array cannot be a collection. A pipe is not opened twice to find out."""
    if path.is_dir() or path.suffix.lower() in registry.SUFFIXES - TABLE_SUFFIXES - {".npy"}:
        return False
    if not path.is_file():
        return path.exists()
    with blaming(path), opened(path) as file:
        return not file.read(1024).lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n").startswith(b"{")
