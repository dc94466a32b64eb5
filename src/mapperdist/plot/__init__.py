"""Pictures. Each function draws on `ax` and returns its axes, and changes no global setting.

With `ax=None` it makes a pyplot figure. Given an empty Figure, it sizes and fills that instead.
"""

from mapperdist.plot.bars import barcodes
from mapperdist.plot.blocks import block_matrix
from mapperdist.plot.differences import difference
from mapperdist.plot.distances import heat_map
from mapperdist.plot.graphs import graph, graph_with_data
from mapperdist.plot.mates import matching
from mapperdist.plot.pairs import interleaving, smoothings
from mapperdist.plot.paths import tracks
from mapperdist.plot.permutations import null_distances
from mapperdist.plot.report import write_report
from mapperdist.plot.scores import accuracy, confusion, mds

__all__ = [
    "accuracy",
    "barcodes",
    "block_matrix",
    "confusion",
    "difference",
    "graph",
    "graph_with_data",
    "heat_map",
    "interleaving",
    "matching",
    "mds",
    "null_distances",
    "smoothings",
    "tracks",
    "write_report",
]
