"""The exact interleaving distance between mapper graphs, Reeb graphs and merge trees.

The public names are those listed here, and in the `__all__` of the subpackages listed here.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.support.errors import InputError, MapperWarning
from mapperdist.support.lazy import on_first_use
from mapperdist.support.pickling import _restore  # noqa: F401  (pickles name it here)

__version__ = "0.1.0"

__all__ = [
    "Distance",
    "DistanceMatrix",
    "InputError",
    "Interleaving",
    "Mapper",
    "MapperComplex",
    "MapperGraph",
    "MapperWarning",
    "Matching",
    "ReebGraph",
    "Tracks",
    "Views",
    "as_graph",
    "barcode_bound",
    "branches",
    "distance",
    "examples",
    "find_interleaving",
    "keep_components",
    "learn",
    "match",
    "merge_tree",
    "min_loss",
    "nearest",
    "pairwise_barcode_bounds",
    "pairwise_distances",
    "pairwise_wasserstein",
    "paper",
    "plot",
    "read_certificate",
    "read_collection",
    "read_graph",
    "read_mask",
    "read_matrix",
    "reeb_graph",
    "to_networkx",
    "track",
    "wasserstein",
    "write_certificate",
    "write_collection",
    "write_graph",
    "write_matching",
    "write_matrix",
    "write_tracks",
]

if TYPE_CHECKING:
    from mapperdist import examples, learn, paper, plot
    from mapperdist.builders.adapters import as_graph, to_networkx
    from mapperdist.builders.fields import branches, merge_tree, reeb_graph
    from mapperdist.builders.mapper import Mapper, keep_components
    from mapperdist.certificate.interleaving import Interleaving
    from mapperdist.collection.neighbours import nearest
    from mapperdist.collection.pairwise import pairwise_distances
    from mapperdist.collection.screening import barcode_bound, pairwise_barcode_bounds
    from mapperdist.collection.tracking import track
    from mapperdist.collection.wasserstein import pairwise_wasserstein, wasserstein
    from mapperdist.compare.distance_matrix import DistanceMatrix
    from mapperdist.compare.matching.match import match
    from mapperdist.compare.matching.matching import Matching
    from mapperdist.compare.matching.tracks import Tracks
    from mapperdist.compare.pair import distance, find_interleaving
    from mapperdist.compare.result import Distance
    from mapperdist.graphs.views import Views
    from mapperdist.io.formats.certificate_reader import read_certificate
    from mapperdist.io.formats.certificates import write_certificate
    from mapperdist.io.formats.feature_files import write_matching, write_tracks
    from mapperdist.io.formats.images import read_mask
    from mapperdist.io.formats.matrix_files import read_matrix, write_matrix
    from mapperdist.io.formats.native import write_collection, write_graph
    from mapperdist.io.reading.steps import read_collection, read_graph
    from mapperdist.paper.loss import min_loss
else:
    # Each is imported on first use, so that a program pays only for the libraries that it needs.
    _SUBPACKAGES = ("examples", "learn", "paper", "plot")
    _NAMES_IN = {
        "builders.adapters": "as_graph to_networkx",
        "builders.fields": "branches merge_tree reeb_graph",
        "builders.mapper": "Mapper keep_components",
        "certificate.interleaving": "Interleaving",
        "collection.neighbours": "nearest",
        "collection.pairwise": "pairwise_distances",
        "collection.screening": "barcode_bound pairwise_barcode_bounds",
        "collection.tracking": "track",
        "collection.wasserstein": "pairwise_wasserstein wasserstein",
        "compare.distance_matrix": "DistanceMatrix",
        "compare.matching.match": "match",
        "compare.matching.matching": "Matching",
        "compare.matching.tracks": "Tracks",
        "compare.pair": "distance find_interleaving",
        "compare.result": "Distance",
        "graphs.views": "Views",
        "io.formats.certificate_reader": "read_certificate",
        "io.formats.certificates": "write_certificate",
        "io.formats.feature_files": "write_matching write_tracks",
        "io.formats.images": "read_mask",
        "io.formats.matrix_files": "read_matrix write_matrix",
        "io.formats.native": "write_collection write_graph",
        "io.reading.steps": "read_collection read_graph",
        "paper.loss": "min_loss",
    }

    _imported = on_first_use(__name__, _NAMES_IN)

    def __getattr__(name: str) -> object:
        return import_module(f"{__name__}.{name}") if name in _SUBPACKAGES else _imported(name)

    def __dir__() -> list[str]:
        return __all__
