"""The objects of "Towards an Optimal Bound for the Interleaving Distance on Mapper Graphs", by
Chambers, Ghosh, Munch, Percival and Wang."""

from typing import TYPE_CHECKING

from mapperdist.support.lazy import on_first_use

__all__ = [
    "Assignment",
    "BlockMatrix",
    "LowerBound",
    "Program",
    "boundary_matrix",
    "distance_matrix",
    "inclusion_matrix",
    "published_distance",
    "published_loss",
]

if TYPE_CHECKING:
    from mapperdist.paper.assignment import Assignment
    from mapperdist.paper.matrices import (
        BlockMatrix,
        boundary_matrix,
        distance_matrix,
        inclusion_matrix,
    )
    from mapperdist.paper.program import LowerBound, Program, published_distance, published_loss
else:
    _NAMES_IN = {
        "assignment": "Assignment",
        "matrices": "BlockMatrix boundary_matrix distance_matrix inclusion_matrix",
        "program": "LowerBound Program published_distance published_loss",
    }
    __getattr__ = on_first_use(__name__, _NAMES_IN)

    def __dir__() -> list[str]:
        return __all__
