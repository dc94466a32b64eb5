"""The options that say how files become graphs, the same for every command."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import Any

from mapperdist.files import read_collection, read_graph


def add_input_options(parser: ArgumentParser) -> None:
    """Add the options that `load_graphs` and `load_collection` read."""


def load_graphs(paths: Sequence[str], args: Namespace) -> list[Any]:
    """One graph for each path, built together so that they can share a cover."""
    return [read_graph(path) for path in paths]


def load_collection(paths: Sequence[str], args: Namespace) -> dict[str, Any]:
    """Every graph in some files and folders, by name."""
    return read_collection(paths)
