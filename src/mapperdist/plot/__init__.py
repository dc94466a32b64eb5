"""Pictures. Each function draws on `ax` and returns its axes, and changes no global setting.

With `ax=None` it makes a pyplot figure. Given an empty Figure, it sizes and fills that instead.
"""

from typing import TYPE_CHECKING

from mapperdist.support.lazy import on_first_use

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

if TYPE_CHECKING:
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
else:
    _NAMES_IN = {
        "bars": "barcodes",
        "blocks": "block_matrix",
        "differences": "difference",
        "distances": "heat_map",
        "graphs": "graph graph_with_data",
        "mates": "matching",
        "pairs": "interleaving smoothings",
        "paths": "tracks",
        "permutations": "null_distances",
        "report": "write_report",
        "scores": "accuracy confusion mds",
    }
    __getattr__ = on_first_use(__name__, _NAMES_IN)

    def __dir__() -> list[str]:
        return __all__
