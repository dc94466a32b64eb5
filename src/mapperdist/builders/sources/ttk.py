"""The trees and Reeb graphs of the Topology ToolKit, known by the names of their arrays.

TTK gives a graph as two meshes. That of the arcs has a line for each arc, or a chain of lines if
the arcs are sampled. A tree's arcs carry the values, whereas a Reeb graph's are only on its nodes.
"""

from collections.abc import Sequence

import numpy as np

from mapperdist.builders.sources.cells import simplices_of
from mapperdist.builders.sources.domains import Arcs, Indices
from mapperdist.builders.sources.pieces import MeshPiece, Piece, checked_points
from mapperdist.graphs.validation import component_labels
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError

VALUES = "Scalar"
ONLY_NODES = "it holds only the nodes of TTK's graph; give its arcs, which are the second output"
_SAMPLES = ("ttkMaskScalarField", "RegularMask")  # 1 at a point inside an arc
_ENDS = ("downNodeId", "upNodeId")
_ARC_NUMBERS = ("ArcId", "SegmentationId")


def role_of(piece: Piece) -> str:
    """Which of TTK's outputs it is: "arcs", "nodes", "segmentation", "diagram", or none."""
    on_points, on_cells = piece.point_data.keys(), piece.cell_data.keys()
    if "RegionType" in on_points and on_points & {*_ARC_NUMBERS}:
        return "segmentation"
    if not isinstance(piece, MeshPiece):
        return ""
    kinds = {block.kind for block in piece.blocks} - {"vertex"}
    if kinds == {"line"}:
        if on_cells >= {*_ENDS} or ("ArcId" in on_cells and on_points & {*_SAMPLES}):
            return "arcs"
        if on_cells >= {"PairIdentifier", "PairType"}:
            return "diagram"
    is_nodes = not kinds and "CriticalType" in on_points and on_points & {"NodeId", "VertexId"}
    return "nodes" if is_nodes else ""


def graph_in(pieces: Sequence[Piece]) -> Arcs | None:
    """The graph, if one of the pieces is its arcs."""
    meshes = [piece for piece in pieces if isinstance(piece, MeshPiece)]
    arcs, nodes = ([mesh for mesh in meshes if role_of(mesh) == role] for role in ("arcs", "nodes"))
    if not arcs:
        return None
    if len(arcs) > 1:
        raise InputError("it holds several of TTK's graphs as one; save each as a block or a file")
    [lines] = arcs
    points = checked_points(lines.points)
    edges = _whole_arcs(lines, points)
    values = lines.point_data.get(VALUES)
    if values is None and nodes and VALUES in nodes[0].point_data:
        values = _from_nodes(points, np.unique(edges), nodes[0])
    if values is None:  # they may have been sampled from the field, under its own name
        arrays = {
            key: a for key, a in lines.point_data.items() if a.dtype.kind == "f" and a.ndim == 1
        }
        values = next(iter(arrays.values()), None)
    else:
        arrays = {VALUES: values}
    descriptor: str | None = "reeb"
    if values is not None and lines.cell_data.keys() >= {*_ENDS}:
        n_arcs = len(np.unique([lines.cell_data[key] for key in _ENDS], axis=1).T)
        descriptor = _descriptor(values, edges, only_nodes=n_arcs == len(edges))
    # Equal simplices are one, so an arc that runs beside another gets a vertex half way.
    is_first = np.zeros(len(edges), bool)
    is_first[np.unique(np.sort(edges, axis=1), axis=0, return_index=True)[1]] = True
    again = edges[~is_first]
    middles = np.arange(len(points), len(points) + len(again), dtype=np.int32)
    halves = np.column_stack([again.ravel(), middles.repeat(2)])
    return Arcs(
        points=_with_middles(points, again),
        simplices=np.concatenate([edges[is_first], halves]),
        arrays={name: _with_middles(array, again) for name, array in arrays.items()},
        descriptor=descriptor,
    )


def _with_middles(values: Floats, edges: Indices) -> Floats:
    return np.concatenate([values, values[edges].mean(axis=1, dtype=float)])


def _whole_arcs(lines: MeshPiece, points: Floats) -> Indices:
    """An edge from node to node for each arc. The samples' values are means, and no part of it."""
    edges, cells = simplices_of(lines.blocks, points)
    marks = next((lines.point_data[key] for key in _SAMPLES if key in lines.point_data), None)
    if marks is None or not (is_sample := marks[edges] != 0).any():
        return edges
    is_half = is_sample.sum(axis=1) == 1
    nodes, samples = edges[is_half][~is_sample[is_half]], edges[is_half][is_sample[is_half]]
    chains = component_labels(len(points), edges[is_sample.all(axis=1)].astype(np.int64))
    # The arcs of a Reeb graph may share samples.
    numbers = next((lines.cell_data[key] for key in _ARC_NUMBERS if key in lines.cell_data), None)
    keys = np.column_stack(
        [chains[samples], samples * 0 if numbers is None else numbers[cells[is_half]]]
    )
    _, arc, ends = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    if not len(ends) or (ends != 2).any():
        raise InputError(
            "one of TTK's sampled arcs does not run from a node to a node; save the arcs whole, "
            "or with an arc sampling of 0"
        )
    sampled = nodes[np.argsort(arc.ravel(), kind="stable")].reshape(-1, 2)
    return np.concatenate([edges[~is_sample.any(axis=1)], sampled])


def _from_nodes(points: Floats, ends: Indices, nodes: MeshPiece) -> Floats:
    """The two meshes have only their coordinates in common."""
    at: dict[tuple[float, ...], set[float]] = {}
    for place, value in zip(nodes.points.tolist(), nodes.point_data[VALUES].tolist(), strict=True):
        at.setdefault(tuple(place), set()).add(value)
    values = np.full(len(points), np.nan)
    for end, place in zip(ends, points[ends].tolist(), strict=True):
        if len(found := at.get(tuple(place), set())) != 1:
            raise InputError(
                f"an arc ends at {place}, where there is no node or more than one; "
                "save TTK's arcs and nodes as it gives them"
            )
        [values[end]] = found
    return values


def _descriptor(values: Floats, edges: Indices, *, only_nodes: bool) -> str | None:
    """A join tree forks only downward and a split tree only upward, once ties are contracted.
    Neither has a node at which nothing happens, as a contour tree may."""
    is_level = values[edges[:, 0]] == values[edges[:, 1]]
    node = component_labels(len(values), edges[is_level].astype(np.int64))
    degrees, edges = np.bincount(edges.ravel()), edges[~is_level]
    edges = np.where(values[edges[:, :1]] < values[edges[:, 1:]], edges, edges[:, ::-1])
    if only_nodes and (degrees[np.intersect1d(*edges.T)] == 2).any():
        return "reeb"
    upward, downward = (len(np.unique(ends)) < len(ends) for ends in node[edges].T)
    if upward == downward:
        return "reeb" if upward else None
    return "superlevel" if upward else "sublevel"
