"""Merge trees and Reeb graphs of scalar fields: on grids, meshes and neurons."""

from mapperdist.builders.fields.descriptors import branches, merge_tree, reeb_graph

__all__ = ["branches", "merge_tree", "reeb_graph"]
