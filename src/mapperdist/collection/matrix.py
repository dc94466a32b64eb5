"""Pickles of the first release name DistanceMatrix by this module."""

from mapperdist.matrix import DistanceMatrix

__all__ = ["DistanceMatrix"]
