"""Pieces: grids and meshes as a file or a library holds them, and the domain that they make up."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.sources import attributes
from mapperdist.builders.sources.attributes import GHOST, HIDDEN_CELL, HIDDEN_POINT, Arrays, flagged
from mapperdist.builders.sources.cells import (
    JOINED,
    Block,
    grid_simplices,
    joined,
    simplices_of,
    twins_in,
)
from mapperdist.builders.sources.domains import (
    Domain,
    Grid,
    Mesh,
    Other,
    check_size,
    check_vertices,
    regular_terms,
)
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError

_BLANKED = "without blanked points"
_NO_GHOSTS = "without ghost or blanked cells"
_SPARSEST = 8  # a box with more points than this for each one of its pieces' is not allocated


@dataclass(frozen=True, eq=False, kw_only=True)
class _Piece:
    """Every array is flat, or has a row for each point or cell. `ids` names those marked as ids."""

    point_data: Arrays
    cell_data: Arrays
    ids: frozenset[str] = frozenset()
    in_pieces: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class MeshPiece(_Piece):
    points: Floats
    blocks: Sequence[Block]
    n_cells: int
    is_scan: bool = False  # from a format for shapes, and not for fields


@dataclass(frozen=True, eq=False, kw_only=True)
class GridPiece(_Piece):
    """Its arrays run through x fastest. `steps` has a row for each axis, if they are even."""

    shape: tuple[int, ...]
    terms: tuple[Floats, ...]
    start: Ints = field(default_factory=lambda: np.zeros(3, np.int64))
    steps: Floats | None = None

    @property
    def cell_shape(self) -> tuple[int, ...]:
        return tuple(max(size - 1, 1) for size in self.shape)

    @property
    def points(self) -> Floats:
        total = sum(self.terms, np.zeros((*self.shape, 3)))
        return total.reshape(-1, 3, order="F")


Piece = MeshPiece | GridPiece


def checked_points(given: Any) -> Floats:
    points = np.array(given, float)
    if points.ndim != 2 or not len(points):
        raise InputError("the mesh has no points")
    if not (usable := (np.abs(points) < 1e150).all(axis=1)).all():
        vertex = usable.argmin()
        raise InputError(f"vertex {vertex} is at {points[vertex].tolist()}, which is no place")
    return points


def domain_of(piece: Piece) -> Domain:
    """A mesh has no simplices if there are only points."""
    return _grid(piece) if isinstance(piece, GridPiece) else _mesh(piece)


def merged(pieces: Sequence[Piece], *, by_extent: bool = False) -> Piece:
    """One piece from several, with the arrays that all have. `by_extent` says that grids count
    their indices from a common origin."""
    if len(pieces) == 1:
        return pieces[0]
    grids = [piece for piece in pieces if isinstance(piece, GridPiece)]
    if len(grids) == len(pieces):
        starts = np.array([grid.start for grid in grids]) if by_extent else _starts(grids)
        if starts is not None and (whole := _pasted(grids, starts - starts.min(axis=0))):
            return whole
    return _appended([_as_mesh(p) if isinstance(p, GridPiece) else p for p in pieces])


def lie_side_by_side(pieces: Iterable[Piece]) -> bool:
    """Whether blocks look like parts of one domain, and not like steps of a series: none lies on
    the first, and some share a point with it. No more are read than it takes to tell."""
    from scipy.spatial import KDTree

    first, tree, touch = None, None, False
    for points in filter(len, map(_own_points, pieces)):
        low, high = points.min(axis=0), points.max(axis=0)
        if first is None:
            first = low, high
            kept = points
            continue
        # Each box holds the other's centre.
        if (np.abs(low + high - sum(first)) <= np.minimum(high - low, first[1] - first[0])).all():
            return False
        tree = tree or KDTree(kept)
        reach = 1e-9 * np.abs([*first]).max()
        touch = touch or bool(tree.query(points, distance_upper_bound=reach)[0].min() <= reach)
    return touch


def _own_points(piece: Piece) -> Floats:
    """Without those that only ghost cells use."""
    if isinstance(piece, GridPiece):
        return piece.points[_corners(_own_cells(piece), piece.shape).ravel(order="F")]
    if not (ghosts := flagged(piece.cell_data, GHOST, piece.n_cells)).any():
        return piece.points
    simplices, owners = simplices_of(piece.blocks, piece.points)
    return piece.points[np.unique(simplices[~ghosts[owners]])]


def _own_cells(grid: GridPiece, bits: int = GHOST) -> NDArray[np.bool_]:
    """The cells that have none of these bits."""
    shape = grid.cell_shape
    return ~flagged(grid.cell_data, bits, math.prod(shape)).reshape(shape, order="F")


def _sorted(
    piece: Piece, hidden_points: NDArray[np.bool_], hidden_cells: NDArray[np.bool_]
) -> tuple[Arrays, dict[str, Other], bool]:
    on_mesh = isinstance(piece, MeshPiece)
    is_scan = isinstance(piece, MeshPiece) and piece.is_scan
    of_points, of_cells = (
        attributes.asides(data, piece.ids, on_mesh=on_mesh, is_scan=is_scan)
        for data in (piece.point_data, piece.cell_data)
    )
    on_points, is_blanked = attributes.blanked(piece.point_data, hidden_points)
    on_cells, _ = attributes.blanked(piece.cell_data, hidden_cells)
    return *attributes.sorted_arrays(on_points, on_cells, (of_points, of_cells)), is_blanked


def _mesh(piece: MeshPiece) -> Mesh:
    points = checked_points(piece.points)
    dropped = flagged(piece.cell_data, GHOST | HIDDEN_CELL, piece.n_cells)
    hidden = flagged(piece.point_data, HIDDEN_POINT, len(points))
    arrays, others, is_blanked = _sorted(piece, hidden, np.zeros(piece.n_cells, bool))
    simplices, owners = simplices_of(piece.blocks, points)
    if dropped.any() and len(simplices):
        simplices, owners = simplices[~dropped[owners]], owners[~dropped[owners]]
        if not len(simplices):
            raise InputError("every cell is a ghost or is blanked")
    twins = twins_in(simplices, points, in_pieces=piece.in_pieces)
    named = [other.values for other in others.values() if not other.on_cells]
    traits = [column for a in (*arrays.values(), *named) for column in np.atleast_2d(a.T)]
    simplices, left = joined(simplices, twins, traits)
    details = {_BLANKED: is_blanked, _NO_GHOSTS: dropped.any(), JOINED: len(left) < len(twins)}
    return Mesh(
        points=points,
        simplices=simplices,
        arrays=arrays,
        others=others,
        owners=owners if any(other.on_cells for other in others.values()) else None,
        twins=left if len(left) else None,
        details=tuple(detail for detail, holds in details.items() if holds),
    )


def _grid(piece: GridPiece) -> Grid:
    shown = _shown(piece)
    hidden = flagged(piece.point_data, HIDDEN_POINT, math.prod(piece.shape))
    outside = hidden if shown.all() else hidden | ~_corners(shown, piece.shape).ravel(order="F")
    arrays, others, is_blanked = _sorted(piece, outside, ~shown.ravel(order="F"))
    axes = max((axis + 1 for axis, size in enumerate(piece.shape) if size > 1), default=1)

    def shaped(array: NDArray[Any], on_cells: bool = False) -> NDArray[Any]:
        shape = piece.cell_shape if on_cells else piece.shape
        return array.reshape(shape[:axes] + array.shape[1:], order="F")

    details = [_BLANKED] * is_blanked if shown.all() else [_NO_GHOSTS]
    return Grid(
        is_xyz=True,
        arrays={name: shaped(array) for name, array in arrays.items()},
        others={key: o._replace(values=shaped(o.values, o.on_cells)) for key, o in others.items()},
        terms=tuple(term.reshape(*term.shape[:axes], 3) for term in piece.terms),
        # The NaNs around a box say all that there is to say.
        shown=None if shown[_box(shown)].all() else shown.reshape(shown.shape[:axes]),
        details=tuple(details + [JOINED] * piece.in_pieces),
    )


def _shown(piece: GridPiece) -> NDArray[np.bool_]:
    """Ghost cells count only around a grid. Inside, they are left over from its assembly."""
    shown = np.zeros(piece.cell_shape, bool, order="F")
    shown[... if piece.in_pieces else _box(_own_cells(piece))] = True
    if not (shown := shown & _own_cells(piece, HIDDEN_CELL)).any():
        raise InputError("every cell is a ghost or is blanked")
    return shown


def _box(mask: NDArray[np.bool_]) -> tuple[slice, ...]:
    """The least box that holds a mask."""
    spans = (np.flatnonzero(mask.any(axis=axes)) for axes in ((1, 2), (0, 2), (0, 1)))
    return tuple(slice(span[0], span[-1] + 1) if len(span) else slice(0) for span in spans)


def _corners(cells: NDArray[np.bool_], shape: tuple[int, ...]) -> NDArray[np.bool_]:
    """The points of some cells."""
    points = np.zeros(shape, bool)
    for corner in np.ndindex(*(min(size, 2) for size in shape)):
        points[_window(corner, cells.shape)] |= cells
    return points


def _window(start: Iterable[int], shape: Iterable[int]) -> tuple[slice, ...]:
    return tuple(slice(low, low + size) for low, size in zip(start, shape, strict=True))


def _starts(grids: Sequence[GridPiece]) -> Ints | None:
    """Where images with the same steps start on one lattice, if they do."""
    steps = grids[0].steps
    if steps is None or any(
        grid.steps is None or not np.allclose(grid.steps, steps, rtol=1e-6, atol=0)
        for grid in grids
    ):
        return None
    corners = np.array([sum(term[0, 0, 0] for term in grid.terms) for grid in grids])
    starts = (corners - corners[0]) @ np.linalg.pinv(steps)
    return (
        np.rint(starts).astype(np.int64) if np.abs(starts - np.rint(starts)).max() < 1e-3 else None
    )


def _pasted(grids: Sequence[GridPiece], starts: Ints) -> GridPiece | None:
    """One grid, in which a piece's own values overwrite the ghosts of the others."""
    shape = tuple((starts + [grid.shape for grid in grids]).max(axis=0).tolist())
    if math.prod(shape) > _SPARSEST * sum(math.prod(grid.shape) for grid in grids):
        return None
    if any(np.greater(grid.shape, 1).tolist() != np.greater(shape, 1).tolist() for grid in grids):
        return None
    check_size(math.prod(shape))
    cell_shape = tuple(max(size - 1, 1) for size in shape)
    own = [*map(_own_cells, grids)]
    own_points = [_corners(cells, grid.shape) for cells, grid in zip(own, grids, strict=True)]

    def paste(
        parts: Sequence[NDArray[Any]], masks: Sequence[NDArray[np.bool_]], whole: tuple[int, ...]
    ) -> NDArray[Any]:
        rest = parts[0].shape[1:]
        total = np.zeros(whole + rest, np.result_type(*parts), order="F")
        for part, mask, start in zip(parts, masks, starts, strict=True):
            total[_window(start, mask.shape)][mask] = part.reshape(mask.shape + rest, order="F")[
                mask
            ]
        return total.reshape((-1, *rest), order="F")

    on_points, on_cells = (
        {name: paste(parts, masks, whole) for name, parts in _shared(data).items()}
        for data, masks, whole in (
            ([grid.point_data for grid in grids], own_points, shape),
            ([grid.cell_data for grid in grids], own, cell_shape),
        )
    )
    shown = [_own_cells(grid, HIDDEN_CELL).ravel(order="F") for grid in grids]
    on_cells["vtkGhostType"] = np.uint8(HIDDEN_CELL) * ~paste(shown, own, cell_shape)
    if (steps := grids[0].steps) is not None:
        corner = sum(term[0, 0, 0] for term in grids[0].terms) - starts[0] @ steps
        terms = regular_terms(shape, corner, steps)
    else:
        terms = tuple(
            np.zeros((*np.where(np.greater(t.shape[:3], 1), shape, 1), 3)) for t in grids[0].terms
        )
        for grid, start in zip(grids, starts, strict=True):
            for total, term in zip(terms, grid.terms, strict=True):
                total[_window(start * np.greater(term.shape[:3], 1), term.shape[:3])] = term
    return replace(
        grids[0], shape=shape, terms=terms, point_data=on_points, cell_data=on_cells, in_pieces=True
    )


def _as_mesh(grid: GridPiece) -> MeshPiece:
    """Numbered with z fastest, as the simplices are."""

    def turned(array: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
        return array.reshape(shape + array.shape[1:], order="F").reshape(array.shape)

    return MeshPiece(
        points=turned(grid.points, grid.shape),
        blocks=[*grid_simplices(grid.shape, np.ones(grid.cell_shape, bool))],
        n_cells=math.prod(grid.cell_shape),
        point_data={name: turned(array, grid.shape) for name, array in grid.point_data.items()},
        cell_data={name: turned(array, grid.cell_shape) for name, array in grid.cell_data.items()},
        ids=grid.ids,
    )


def _appended(meshes: Sequence[MeshPiece]) -> MeshPiece:
    blocks, n_points, n_cells = [], 0, 0
    for mesh in meshes:
        for kind, rows, numbers in mesh.blocks:
            check_vertices(rows, len(mesh.points), "cell")
            blocks.append(Block(kind, rows.astype(np.int64) + n_points, numbers + n_cells))
        n_points, n_cells = n_points + len(mesh.points), n_cells + mesh.n_cells
    check_size(n_points, n_cells)
    on_points, on_cells = (
        {name: np.concatenate(parts) for name, parts in _shared(data).items()}
        for data in ([mesh.point_data for mesh in meshes], [mesh.cell_data for mesh in meshes])
    )
    on_cells["vtkGhostType"] = np.uint8(GHOST) * np.concatenate(
        [flagged(mesh.cell_data, GHOST | HIDDEN_CELL, mesh.n_cells) for mesh in meshes]
    )
    return replace(
        meshes[0],
        points=np.concatenate([mesh.points for mesh in meshes]),
        blocks=blocks,
        n_cells=n_cells,
        point_data=on_points,
        cell_data=on_cells,
        in_pieces=True,
    )


def _shared(data: Sequence[Arrays]) -> dict[str, list[NDArray[Any]]]:
    """Each piece's part of the arrays that all have. A piece without a mask hides nothing."""
    sizes = [len(next(iter(arrays.values()), ())) for arrays in data]
    for name, usual in ("vtkGhostType", 0), ("vtkValidPointMask", 1):
        if all(sizes) and any(name in arrays for arrays in data):
            data = [
                {name: np.full(n, usual, np.uint8)} | a for a, n in zip(data, sizes, strict=True)
            ]
    return {
        name: [arrays[name] for arrays in data]
        for name, first in data[0].items()
        if all(name in arrays and arrays[name].shape[1:] == first.shape[1:] for arrays in data)
    }
