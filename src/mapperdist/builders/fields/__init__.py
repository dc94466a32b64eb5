"""Merge trees and Reeb graphs of scalar fields: on grids, meshes and neurons."""

from mapperdist.builders.fields.descriptors import merge_tree, reeb_graph

__all__ = ["merge_tree", "reeb_graph"]
