"""Many pairs: distance matrices and nearest neighbours, on threads or on a Dask cluster."""

from mapperdist.collection.matrix import DistanceMatrix
from mapperdist.collection.neighbours import nearest
from mapperdist.collection.pairwise import pairwise_distances

__all__ = ["DistanceMatrix", "nearest", "pairwise_distances"]
