"""Matchings, tracks and the branches of points, as CSV and as files for ParaView."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.sources.domains import Domain, Neuron
from mapperdist.compare.matching.matching import Matching
from mapperdist.compare.matching.tabular import Columns, axis_names, objects
from mapperdist.compare.matching.tracks import Tracks
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.io.formats import paraview
from mapperdist.io.formats.matrix_text import written
from mapperdist.support.arrays import NONE, Ints
from mapperdist.support.atomic import StrPath, replacing
from mapperdist.support.errors import InputError

_KIND_CODES = {"minimum": -1, "loop": 0, "maximum": 1}
_TABLES = ("", ".csv", ".txt")
_BRANCHES = (".csv", ".npy", ".vti", ".vts", ".vtu")


def write_matching(matching: Matching, path: StrPath) -> None:
    """Save a matching as a table, or as lines that ParaView opens.

    Parameters
    ----------
    matching : Matching
        From `match`.
    path : str or path
        A name that ends in .csv gets the matching's `table`. One that ends in .vtp gets a line
        from each feature to its mate, and a dot for each that is alone. The points have the arrays
        `pair` (the table's row, or -1 if alone), `graph` (0 or 1), `kind` (-1 for a minimum, 1 for
        a maximum, 0 for a loop), `value`, `height`, and `id` unless that is text.

    Raises
    ------
    InputError
        If the file cannot be written, or is .vtp and VTK is not installed.

    Examples
    --------
    >>> found = md.match(md.merge_tree([0, 5, 1, 9]), md.merge_tree([0, 5, 2, 9]))
    >>> md.write_matching(found, "pairs.csv")
    """
    _check(matching, Matching, path)
    if paraview.suffix_of(path) != paraview.SUFFIX:
        return _write_csv(matching.table, path)
    table, vertices = matching.table, matching._vertices
    rows, sides = (vertices != NONE).nonzero()
    is_paired = (vertices != NONE).all(axis=1)[rows]
    arrays = {"pair": np.where(is_paired, rows, NONE), "graph": sides, "kind": _codes(table)[rows]}
    for name in "id", "value", "height":
        arrays[name] = np.where(sides, table[f"{name}_g"][rows], table[f"{name}_f"][rows])
    both = np.vstack([paraview.in_space(paraview.positions(g)) for g in (matching.f, matching.g)])
    points = both[vertices[rows, sides] + sides * matching.f.n_vertices]
    lines = [*np.flatnonzero(is_paired).reshape(-1, 2)]
    paraview.write_lines(path, "matching", points, lines, arrays)


def write_tracks(tracks: Tracks, path: StrPath) -> None:
    """Save tracks as a table, or as lines that ParaView opens.

    Parameters
    ----------
    tracks : Tracks
        From `track`.
    path : str or path
        A name that ends in .csv gets the `table`. One that ends in .vtp gets a line through the
        places of each track, with the columns of numbers as arrays, and `kind` as -1 for a minimum,
        1 for a maximum or 0 for a loop. A line breaks where it wraps round the domain. A signal's
        places run across and its steps up; with no places, the steps run across and the values up.

    Raises
    ------
    InputError
        If the file cannot be written, or is .vtp and VTK is not installed.

    Examples
    --------
    >>> tracks = md.track([md.merge_tree([0, 5, 9]), md.merge_tree([0, 5, 2])])
    >>> md.write_tracks(tracks, "tracks.csv")
    """
    _check(tracks, Tracks, path)
    if paraview.suffix_of(path) != paraview.SUFFIX:
        return _write_csv(tracks.table, path)
    axes = axis_names(len(tracks.periods))
    shown = {1: ["x", "step"], 2: axes, 3: axes}.get(len(axes), ["step", "value"])
    points = np.column_stack([tracks.table[name] for name in shown]).astype(float)
    paraview.write_lines(
        path, "tracks", points, tracks._strokes(), tracks.table | {"kind": _codes(tracks.table)}
    )


def _codes(table: Columns) -> Ints:
    return np.array([_KIND_CODES[kind] for kind in table["kind"]], np.int64)


def check_table_name(path: StrPath) -> None:
    if paraview.suffix_of(path) == paraview.SUFFIX:
        paraview.check_vtk(path)
    elif paraview.suffix_of(path) not in _TABLES:
        raise InputError(f"cannot write {path}: the name must end in .csv or {paraview.SUFFIX}")


def _check(given: object, kind: type, path: StrPath) -> None:
    if not isinstance(given, kind):
        raise InputError(f"expected {kind.__name__}; got {type(given).__name__}")
    check_table_name(path)


def check_branches_name(path: StrPath) -> None:
    if paraview.suffix_of(path) not in _BRANCHES:
        raise InputError(f"cannot write {path}: the name must end in {', '.join(_BRANCHES)}")


def write_branches(graph: ReebGraph, domain: Domain, branches: NDArray[Any], path: StrPath) -> None:
    """For each point, the graph's number for the tip of its branch; in a table, its id too."""
    check_branches_name(path)
    if (suffix := paraview.suffix_of(path)) == ".npy":
        with replacing(path) as draft, draft.open("wb") as file:
            np.save(file, branches)
    elif suffix == ".csv":
        points: Any = np.ndindex(branches.shape) if branches.ndim > 1 else range(branches.size)
        table = {
            "point": domain.numbers if isinstance(domain, Neuron) else objects(points),
            "branch": branches.ravel(),
            "tip": objects([*graph.ids, None])[branches.ravel()],
        }
        _write_csv(table, path)
    else:
        paraview.write_domain(path, "branches", domain, {"branch": branches})


def csv_lines(table: Columns) -> Iterator[str]:
    yield ",".join(table) + "\n"
    for row in zip(*(column.tolist() for column in table.values()), strict=True):
        yield ",".join(map(_cell, row)) + "\n"


def _write_csv(table: Columns, path: StrPath) -> None:
    with replacing(path) as draft, draft.open("wb") as file:
        file.writelines(line.encode() for line in csv_lines(table))


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, int | float):
        return str(value)
    if isinstance(value, tuple) and all(isinstance(part, int) for part in value):
        return f'"{value}"'
    return written(value)
