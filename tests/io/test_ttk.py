"""TTK's trees and Reeb graphs, with the arrays that its filters give, written by VTK."""

import numpy as np
import pytest

import mapperdist as md

pv = pytest.importorskip("pyvista")

SPLIT = [0, 2, 8, 5], [(0, 1), (1, 2), (1, 3)]
JOIN = [9, 6, 0, 3], [(1, 0), (2, 1), (3, 1)]
CONTOUR = [0, 1, 3, 4, 7, 9], [(0, 2), (1, 2), (2, 3), (3, 4), (3, 5)]
LOOP = [0, 1, 4, 5], [(0, 1), (1, 2), (1, 2), (2, 3)]


def place(node):
    return [node, node * node, 1.5]


def with_chars(mesh, name, values):
    """TTK's masks are of `char`, which NumPy takes for text."""
    from vtkmodules.vtkCommonCore import vtkCharArray

    array = vtkCharArray()
    array.SetName(name)
    for value in values:
        array.InsertNextTuple1(value)
    mesh.GetPointData().AddArray(array)


def arcs(values, edges, samples=0, *, is_tree=True):
    """The samples' values are means over a region, and need not rise along their arc."""
    points, scalars, lines, numbers = [*map(place, range(len(values)))], [*values], [], []
    for number, (low, high) in enumerate(edges):
        chain = [low, *range(len(points), len(points) + samples), high]
        points += [[number, k, -1] for k in range(samples)]
        scalars += np.linspace(values[high], values[low], samples + 2)[1:-1].tolist()
        lines += [chain[k : k + 2] for k in range(samples + 1)]
        numbers += [number] * (samples + 1)
    mesh = pv.UnstructuredGrid({pv.CellType.LINE: np.array(lines)}, np.float32(points))
    with_chars(mesh, "ttkMaskScalarField", np.arange(len(points)) >= len(values))
    mesh.cell_data["SegmentationId" if is_tree else "ArcId"] = numbers
    if is_tree:
        mesh.point_data["Scalar"] = np.float32(scalars)
        mesh.cell_data["downNodeId"], mesh.cell_data["upNodeId"] = np.array(edges)[numbers].T
    return mesh


def nodes(values, _):
    """In another order than the arcs have them."""
    order = np.arange(len(values))[::-1]
    mesh = pv.PolyData(np.float32([*map(place, order)])).cast_to_unstructured_grid()
    mesh["Scalar"], mesh["VertexId"], mesh["CriticalType"] = np.float32(values)[order], order, order
    return mesh


def saved(data, path):
    data.save(path)
    return path


@pytest.mark.parametrize(("samples", "suffix"), [(0, "vtu"), (1, "vtk"), (3, "vtu")])
@pytest.mark.parametrize(
    ("graph", "kind"),
    [(SPLIT, {"superlevel": True}), (JOIN, {"merge_tree": True}), (CONTOUR, {}), (LOOP, {})],
)
def test_arcs_are_the_graph_that_ttk_computed(tmp_path, graph, kind, samples, suffix):
    path, expected = (
        saved(arcs(*graph, samples), tmp_path / f"a.{suffix}"),
        md.ReebGraph(*graph, **kind),
    )
    for read in md.read_graph(path), md.read_graph(path, field="Scalar"):
        assert (read.merge_tree, read.superlevel) == (expected.merge_tree, expected.superlevel)
        assert read.values.tolist() == [graph[0][node] for node in read.ids]
        assert sorted(map(sorted, np.array(read.ids)[read.edges].tolist())) == sorted(
            map(sorted, graph[1])
        )
        assert read.places.tolist() == [*map(place, read.ids)]


def test_a_node_at_which_nothing_happens_marks_a_contour_tree(tmp_path):
    mesh = arcs([0, 1, 4, 5, 3], [(0, 1), (1, 2), (2, 3), (1, 4)])
    graph = md.read_graph(saved(mesh, tmp_path / "a.vtu"))
    assert (graph.merge_tree, graph.n_vertices) == (False, 4)


def test_ties_do_not_hide_the_kind_of_a_tree(tmp_path):
    mesh = arcs([0, 2, 2, 8, 5, 6], [(0, 1), (2, 1), (1, 3), (2, 4), (2, 5)])
    assert md.read_graph(saved(mesh, tmp_path / "a.vtu")).superlevel


def test_a_kind_that_is_in_doubt_or_overruled_is_noted(tmp_path):
    path = saved(arcs([0, 1], [(0, 1)]), tmp_path / "a.vtu")
    with pytest.warns(md.MapperWarning, match="no fork"):
        md.read_graph(path)
    assert md.read_graph(path, descriptor="superlevel").superlevel
    with pytest.warns(md.MapperWarning, match="split tree, whose branches are in the superlevel"):
        md.merge_tree(arcs(*SPLIT))
    assert md.merge_tree(arcs(*SPLIT), superlevel=True).n_vertices == 4


@pytest.mark.parametrize("samples", [0, 2])
def test_a_reeb_graph_has_its_values_on_its_nodes(tmp_path, samples):
    lines = arcs(*LOOP, samples, is_tree=False)
    graph = md.read_graph(saved(pv.MultiBlock([nodes(*LOOP), lines]), tmp_path / "a.vtm"))
    assert (graph.values.tolist(), graph.n_loops) == (LOOP[0], 1)
    with pytest.raises(md.InputError, match=r"not their values; save them in one \.vtm"):
        md.read_graph(saved(lines, tmp_path / "a.vtu"))


def test_nodes_alone_are_refused_and_in_a_folder_skipped(tmp_path):
    saved(arcs(*JOIN), tmp_path / "arcs.vtu")
    with pytest.raises(md.InputError, match=r"only the nodes .* give its arcs"):
        md.read_graph(saved(nodes(*JOIN), tmp_path / "nodes.vtu"))
    with pytest.warns(md.MapperWarning, match="skipped .*nodes.vtu"):
        assert list(md.read_collection(tmp_path)) == ["arcs"]


@pytest.mark.parametrize("by_output", [False, True])
def test_many_trees_in_one_file_however_grouped(tmp_path, by_output):
    trees = [([0, 2, 8, top], SPLIT[1]) for top in (5, 7, 3)]
    segmentation = pv.ImageData(dimensions=(2, 2, 1))
    segmentation["SegmentationId"] = segmentation["RegionType"] = np.arange(4)
    table = [(nodes(*tree), arcs(*tree), segmentation) for tree in trees]
    blocks = [pv.MultiBlock([*row]) for row in (zip(*table, strict=True) if by_output else table)]
    series = md.read_collection(saved(pv.MultiBlock(blocks), tmp_path / "a.vtm"))
    assert [sorted(tree.values) for tree in series.values()] == [sorted(v) for v, _ in trees]
    assert all(tree.superlevel for tree in series.values())
