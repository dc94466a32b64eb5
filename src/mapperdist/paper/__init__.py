"""The objects of "Towards an Optimal Bound for the Interleaving Distance on Mapper Graphs", by
Chambers, Ghosh, Munch, Percival and Wang."""

from mapperdist.paper.assignment import Assignment
from mapperdist.paper.matrices import (
    BlockMatrix,
    boundary_matrix,
    distance_matrix,
    inclusion_matrix,
)
from mapperdist.paper.program import LowerBound, Program, published_distance, published_loss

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
