"""Merge trees and Reeb graphs of fields, beside vtkReebGraph and Higra."""

import math
import tracemalloc
from functools import partial

import higra
import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData, vtkReebGraph

import mapperdist as md
from benchmarks.common import data_folder, report, seconds
from mapperdist.io.reading.steps import read_domain

MESHES = ("human.off", "horse_ref.obj", "fertility.vtu", "casting.vtu")


def beside_vtk(path):
    mesh = read_domain(path)
    heights = np.ascontiguousarray(mesh.points[:, 1])
    surface, points, cells = vtkPolyData(), vtkPoints(), vtkCellArray()
    points.SetData(numpy_to_vtk(mesh.points, deep=True))
    cells.SetData(3, numpy_to_vtkIdTypeArray(mesh.simplices.astype(np.int64).ravel(), deep=True))
    surface.SetPoints(points)
    surface.SetPolys(cells)
    scalars = numpy_to_vtk(heights)
    ours = seconds(partial(md.reeb_graph, heights, mesh.simplices), 7)
    theirs = seconds(lambda: vtkReebGraph().Build(surface, scalars), 3)
    compared(f"Reeb graph of {path.name}", ours, "vtkReebGraph", theirs, 5)


def grid_edges(shape):
    """Those of the Freudenthal triangulation, by flat index."""
    index, blocks = np.arange(math.prod(shape)).reshape(shape), []
    for offset in np.array([*np.ndindex((2,) * len(shape))][1:]):
        tails = index[tuple(map(slice, shape - offset))]
        heads = index[tuple(map(slice, offset, shape))]
        blocks.append(np.column_stack([tails.ravel(), heads.ravel()]))
    return np.concatenate(blocks)


def beside_higra(path):
    values = np.ascontiguousarray(read_domain(path).array())
    graph = higra.UndirectedGraph(values.size)
    graph.add_edges(*grid_edges(values.shape).T)
    ours = seconds(partial(md.merge_tree, values, superlevel=True), 7)
    theirs = seconds(partial(higra.component_tree_max_tree, graph, values.ravel()), 3)
    compared(f"Merge tree of {path.name}", ours, "Higra", theirs, 2)


def compared(what, ours, peer, theirs, target):
    times = f"{ours * 1e3:.1f} ms; {peer} {theirs * 1e3:.0f} ms: {theirs / ours:.1f} times faster"
    report(what, times, theirs >= target * ours)


def waves(side, dimension=3):
    """A smooth field with a feature every 20 points or so, however large it is."""
    rng, axes = np.random.default_rng(0), np.ogrid[(slice(side),) * dimension]
    values = np.zeros((side,) * dimension, np.float32)
    for _ in range(6):
        rates = rng.uniform(0.05, 0.25, dimension)
        factors = [
            np.sin(rate * axis + rng.random()) for rate, axis in zip(rates, axes, strict=True)
        ]
        values += math.prod(factor.astype(np.float32) for factor in factors)
    return (values,)


def noise(side):
    return (np.random.default_rng(0).random((side,) * 3),)


def ocean(side):
    """Three tenths of it are land, which may make loops."""
    [values] = waves(side)
    return (np.where(np.quantile(values, 0.7) < values.T, np.float32("nan"), values),)


def triangles(side):
    corners = np.arange(side**2, dtype=np.int32).reshape(side, side)[:-1, :-1].reshape(-1, 1, 1)
    return (corners + np.int32([(0, 1, side + 1), (0, side, side + 1)])).reshape(-1, 3)


def terrain(side):
    return waves(side, 2)[0].ravel(), triangles(side)


def rough(side):
    """White noise on a mesh: every level set crosses much of it."""
    return np.random.default_rng(0).random(side**2), triangles(side)


def bytes_a_point(build, values):
    """NumPy's peak, since the kernels allocate nothing. Resident memory would miss reused pages."""
    tracemalloc.start()
    build(values)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / values.size


def growth(build, make, sides):
    small, large = (make(side) for side in sides)
    first, second = seconds(partial(build, *small), 5), seconds(partial(build, *large), 2)
    what = f"{build.__name__} of {make.__name__}"
    report(
        f"{what}, ten times the points",
        f"{first:.3f} s, then {second:.2f} s for {large[0].size:,}: {second / first:.1f} times",
        second <= 15 * first,
    )
    if large[0].ndim == 3:
        per_point = bytes_a_point(build, *large)
        report(f"{what}, memory", f"{per_point:.0f} bytes a point", per_point <= 50)


def beside_plain(name, values, **options):
    plain = seconds(partial(md.merge_tree, values), 7)
    other = seconds(partial(md.merge_tree, values, **options), 7)
    times = f"{other * 1e3:.1f} ms; plain {plain * 1e3:.1f} ms: {other / plain:.2f} times"
    report(name, times, other <= 2 * plain)


def domains():
    for name, [values] in ("waves", waves(100)), ("noise", noise(65)), ("image", waves(1000, 2)):
        beside_plain(f"Periodic tree of {name}", values, periodic=range(values.ndim))
        islands = np.where(values < np.quantile(values, 0.15), values, np.nan)
        beside_plain(f"Joined tree of {name}", islands, components="join")


def large_volume():
    [values] = waves(512)
    for build in (md.merge_tree, md.reeb_graph):
        per_point = bytes_a_point(build, values)
        measured = f"{seconds(partial(build, values)):.1f} s, {per_point:.0f} bytes a point"
        report(f"{build.__name__} of waves, 512 cubed", measured, per_point <= 50)


def main():
    real = data_folder(__doc__) / "real"
    for name in MESHES:
        beside_vtk(real / "meshes" / name)
    beside_higra(real / "isabel" / "isabel_02.vti")
    for build in (md.merge_tree, md.reeb_graph):
        growth(build, waves, (100, 215))
        growth(build, noise, (65, 140))
        growth(build, ocean, (46, 100))
        growth(build, terrain, (316, 1000))
        growth(build, rough, (316, 1000))
    domains()
    large_volume()


if __name__ == "__main__":
    main()
