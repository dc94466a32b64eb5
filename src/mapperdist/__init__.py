"""The exact interleaving distance between mapper graphs.

The public names are those listed here, and in the `__all__` of the subpackages listed here.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mapperdist.complex import MapperComplex
from mapperdist.errors import InputError, MapperWarning
from mapperdist.graph import MapperGraph
from mapperdist.pickling import _restore  # noqa: F401  (pickles name it here)
from mapperdist.reeb import ReebGraph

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
    "ReebGraph",
    "Views",
    "as_graph",
    "barcode_bound",
    "distance",
    "examples",
    "find_interleaving",
    "keep_components",
    "learn",
    "merge_tree",
    "min_loss",
    "nearest",
    "pairwise_barcode_bounds",
    "pairwise_distances",
    "paper",
    "plot",
    "read_certificate",
    "read_collection",
    "read_graph",
    "read_mask",
    "read_matrix",
    "reeb_graph",
    "to_networkx",
    "write_certificate",
    "write_collection",
    "write_graph",
    "write_matrix",
]

if TYPE_CHECKING:
    from mapperdist import examples, learn, paper, plot
    from mapperdist.adapters import as_graph, to_networkx
    from mapperdist.collection.neighbours import nearest
    from mapperdist.collection.pairwise import pairwise_distances
    from mapperdist.collection.screening import barcode_bound, pairwise_barcode_bounds
    from mapperdist.compare.loss import min_loss
    from mapperdist.compare.pair import distance, find_interleaving
    from mapperdist.compare.result import Distance
    from mapperdist.fields import merge_tree, reeb_graph
    from mapperdist.files.certificates import read_certificate, write_certificate
    from mapperdist.files.images import read_mask
    from mapperdist.files.matrices import read_matrix, write_matrix
    from mapperdist.files.native import write_collection, write_graph
    from mapperdist.inputs.reading import read_collection, read_graph
    from mapperdist.interleaving.witness import Interleaving
    from mapperdist.mapper import Mapper, keep_components
    from mapperdist.matrix import DistanceMatrix
    from mapperdist.views import Views
else:
    # Each is imported on first use, so that a program pays only for the libraries that it needs.
    _SUBPACKAGES = ("examples", "learn", "paper", "plot")
    _NAMES_IN = {
        "adapters": "as_graph to_networkx",
        "collection.neighbours": "nearest",
        "collection.pairwise": "pairwise_distances",
        "collection.screening": "barcode_bound pairwise_barcode_bounds",
        "compare.loss": "min_loss",
        "compare.pair": "distance find_interleaving",
        "compare.result": "Distance",
        "fields": "merge_tree reeb_graph",
        "files.certificates": "read_certificate write_certificate",
        "files.images": "read_mask",
        "files.matrices": "read_matrix write_matrix",
        "files.native": "write_collection write_graph",
        "inputs.reading": "read_collection read_graph",
        "interleaving.witness": "Interleaving",
        "mapper": "Mapper keep_components",
        "matrix": "DistanceMatrix",
        "views": "Views",
    }

    def __getattr__(name: str) -> Any:
        if name in _SUBPACKAGES:
            return import_module(f"{__name__}.{name}")
        for module, names in _NAMES_IN.items():
            if name in names.split():
                globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
