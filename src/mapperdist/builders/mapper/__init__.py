"""Mapper graphs from point clouds, distance matrices, images and voxel masks."""

from mapperdist.builders.mapper.components import keep_components
from mapperdist.builders.mapper.settings import Mapper

__all__ = ["Mapper", "keep_components"]
