"""Other libraries' meshes, their cells, and the lenses on them."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import mapperdist as md
from mapperdist.builders.fields.choice import chosen_field
from mapperdist.builders.sources.objects import assembled, numbered, piece_of
from tests.fields.level_sets import grid_cells, torus_cells


def torus(rows=12, columns=8):
    """It stands on its rim, so that its height has two saddles."""
    u, v = np.meshgrid(
        *(np.arange(n) * 2 * np.pi / n + 0.1 for n in (rows, columns)), indexing="ij"
    )
    radius = 3 + np.cos(v)
    points = np.stack([radius * np.cos(u), np.sin(v), radius * np.sin(u)], axis=-1)
    return points.reshape(-1, 3), np.array(torus_cells(rows, columns))


def mesh_of(points, cells, point_data, cell_data):
    return assembled([piece_of(points, numbered(cells), point_data, cell_data)])


def surface(points, faces, **arrays):
    return SimpleNamespace(vertices=points, faces=faces, vertex_attributes=arrays)


@pytest.mark.parametrize("name", ["pyvista", "trimesh", "meshio"])
def test_each_library_gives_the_graph_of_the_arrays(name):
    library, (points, faces) = pytest.importorskip(name), torus()
    heat = points @ (1, 2, 3)
    if name == "pyvista":
        mesh = library.PolyData.from_regular_faces(points, faces)
        arrays = mesh.point_data
    elif name == "trimesh":
        mesh = library.Trimesh(points, faces, process=False)
        arrays = mesh.vertex_attributes
    else:
        mesh = library.Mesh(points, [("triangle", faces)])
        arrays = mesh.point_data
    assert md.reeb_graph(mesh) == md.reeb_graph(points[:, 2], faces)
    arrays["heat"], arrays["wind"] = heat, points
    assert md.merge_tree(mesh) == md.merge_tree(heat, faces)
    assert md.reeb_graph(mesh, lens="x") == md.reeb_graph(points[:, 0], faces)
    arrays["cold"] = -heat
    assert md.reeb_graph(mesh, field="cold") == md.reeb_graph(-heat, faces)
    with pytest.raises(md.InputError, match="choose one of 'heat', 'cold'"):
        md.merge_tree(mesh)
    with pytest.raises(md.InputError, match="'wind' is a vector of 3 components"):
        md.merge_tree(mesh, field="wind")


def test_a_vtk_grid_is_indexed_by_x_then_y():
    pyvista, values = pytest.importorskip("pyvista"), np.random.default_rng(0).random((5, 4))
    grid = pyvista.ImageData(dimensions=(5, 4, 1))
    grid.cell_data["mass"] = np.ones(12)
    grid.point_data["heat"] = values.ravel(order="F")
    assert list(md.merge_tree(grid).ids) == list(md.merge_tree(values).ids)


@pytest.mark.parametrize("cast", ["voxels", "hexahedra", "tetrahedra"])
def test_solid_cells_fill_their_volume_without_gaps(cast):
    pyvista = pytest.importorskip("pyvista")
    grid = pyvista.ImageData(dimensions=(4, 4, 4))
    solid = (grid.cast_to_structured_grid() if cast == "hexahedra" else grid).extract_cells(
        [cell for cell in range(27) if cell % 9 != 4]  # a tunnel along z
    )
    solid = solid.triangulate() if cast == "tetrahedra" else solid
    solid.clear_data()
    assert [md.reeb_graph(solid, lens=axis).n_loops for axis in "xyz"] == [1, 1, 0]


@pytest.mark.parametrize(
    ("kind", "corners", "volume"),
    [
        ("hexahedron", "000 100 110 010 001 101 111 011", 1),
        ("voxel", "000 100 010 110 001 101 011 111", 1),
        ("wedge", "000 100 010 001 101 011", 1 / 2),
        ("pyramid", "000 100 110 010 001", 1 / 3),
    ],
)
def test_a_solid_is_cut_exactly_however_numbered(kind, corners, volume):
    points = np.array([list(corner) for corner in corners.split()], float)
    for seed in range(20):
        number = np.random.default_rng(seed).permutation(len(points))
        mesh = mesh_of(points[np.argsort(number)], [(kind, number[None])], {}, {})
        sides = np.diff(mesh.points[mesh.simplices], axis=1)
        assert np.abs(np.linalg.det(sides)).sum() / 6 == pytest.approx(volume)


def test_a_concave_polygon_keeps_its_shape():
    letter_u = np.array([(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)])
    for turn in range(8):
        graph = md.reeb_graph(surface(np.roll(letter_u, turn, axis=0), [range(8)]))
        assert graph.values.tolist() == [0, 1, 3, 3]


def test_seams_are_joined_and_touching_solids_are_not():
    points, faces = torus()
    soup = surface(points[faces].reshape(-1, 3), np.arange(faces.size).reshape(-1, 3))
    assert md.reeb_graph(soup) == md.reeb_graph(points[:, 2], faces)
    twice = surface(np.vstack([points, points]), np.vstack([faces, faces + len(points)]))
    assert md.reeb_graph(twice).n_components == 2


def test_the_lenses_of_a_mapper():
    points, faces = torus()
    mesh = surface(np.vstack([points, (99, 99, 99)]), faces)  # an unused vertex counts for nothing
    gaps = np.linalg.norm(points[:, None] - points, axis=2)
    for lens, values in [
        ("radial", np.linalg.norm(points - points.mean(axis=0), axis=1)),
        ("eccentricity", gaps.mean(axis=1)),
        ("3,0,4", points @ (0.6, 0, 0.8)),
        (lambda p: p[:, 0] ** 2, points[:, 0] ** 2),
    ]:
        graph = md.reeb_graph(mesh, lens=lens)
        assert graph.values == pytest.approx(values[list(graph.ids)])
        assert graph.values.max() == pytest.approx(values.max())


def test_the_mean_geodesic_distance_of_each_piece():
    line = np.column_stack([np.linspace(0, 8, 801), np.zeros(801)])
    edges = np.column_stack([np.arange(800), np.arange(1, 801)])
    mesh = mesh_of(
        np.vstack([line, line / 2 + 1]), [("line", np.vstack([edges, edges + 801]))], {}, {}
    )
    exact = (line[:, 0] ** 2 + (8 - line[:, 0]) ** 2) / 16
    assert chosen_field(mesh, lens="geodesic").values == pytest.approx(
        np.r_[exact, exact / 2], abs=0.02
    )


def test_the_mean_geodesic_distance_ignores_the_pose():
    flat = np.array([(i, j, 0) for i, j in np.ndindex(30, 9)], float)
    faces = np.array([cell for cell in grid_cells((30, 9)) if len(cell) == 3])
    folded = np.column_stack([flat[:, 0].clip(max=12), flat[:, 1], (flat[:, 0] - 12).clip(min=0)])
    posed = Rotation.from_rotvec((1, 2, 3)).apply(folded)
    first, second = (
        chosen_field(mesh_of(points, [("polygon", faces)], {}, {}), lens="geodesic").values
        for points in (flat, posed)
    )
    assert first == pytest.approx(second)


@pytest.mark.parametrize(
    ("faces", "options", "message"),
    [
        ([(0, 1, 3)], {}, "names vertex 3, which is missing"),
        ([], {}, "no faces"),
        ([(0, 1, 2)], {"field": "heat"}, "no field 'heat'"),
        ([(0, 1, 2)], {"lens": "path"}, "unknown lens.*geodesic"),
        ([(0, 1, 2)], {"lens": [1, 2]}, "each of the 3 vertices"),
        ([(0, 1, 2)], {"lens": "x", "field": "heat"}, "not both"),
        ([(0, 1, 2)], {"simplices": [(0, 1)]}, "its own simplices"),
    ],
)
def test_bad_meshes(faces, options, message):
    with pytest.raises(md.InputError, match=message):
        md.reeb_graph(surface(np.eye(3), faces), **options)


@pytest.mark.parametrize("lens", ["x", "1,0,0", (2, 0, 0), np.array([1.0, 0, 0])])
def test_coordinates_and_simplices_take_a_lens(lens):
    points, faces = torus()
    assert md.reeb_graph(points, faces, lens=lens) == md.reeb_graph(points[:, 0], faces)


def test_the_height_is_not_taken_in_silence_where_it_is_a_poor_guess():
    points, faces = torus()
    with pytest.warns(md.MapperWarning, match="took the height, since 'wind' is a vector"):
        md.merge_tree(surface(points, faces, wind=points))
    with pytest.warns(md.MapperWarning, match="'heat' is an array on the cells"):
        md.merge_tree(mesh_of(points, [("polygon", faces)], {}, {"heat": points[faces[:, 0], 0]}))
    with pytest.warns(md.MapperWarning, match="flat"):
        md.reeb_graph(surface(points * [1, 1, 0], faces))
    plain = md.reeb_graph(surface(points, faces, Normals=points))
    assert plain == md.reeb_graph(surface(points, faces, wind=points), lens="z")


def test_a_field_that_is_named_as_a_lens():
    points, faces = torus()
    with pytest.raises(md.InputError, match="'Heat' is a field"):
        md.merge_tree(surface(points, faces, Heat=points[:, 0]), lens="Heat")


def test_colours_after_the_coordinates_are_not_the_height():
    meshio = pytest.importorskip("meshio")
    points, faces = torus()
    coloured = np.hstack([points, np.random.default_rng(0).random(points.shape)])
    graph = md.reeb_graph(meshio.Mesh(coloured, [("triangle", faces)]))
    assert graph == md.reeb_graph(points[:, 2], faces)


@pytest.mark.parametrize(
    ("name", "marks"), [("vtkValidPointMask", (0, 1)), ("vtkGhostType", (2, 1))]
)
def test_points_that_vtk_blanks_on_a_mesh(name, marks):
    points, faces = torus()
    hidden, heat = points[:, 0] < 0, points[:, 2]
    tree = md.merge_tree(surface(points, faces, heat=heat, **{name: np.where(hidden, *marks)}))
    assert tree == md.merge_tree(np.where(hidden, np.nan, heat), faces)


@pytest.mark.parametrize("dimensions", [(4, 3, 1), (3, 3, 3)])
def test_values_on_the_cells_of_a_mesh_are_taken_only_when_asked_for(dimensions, tmp_path):
    pyvista = pytest.importorskip("pyvista")
    mesh = pyvista.ImageData(dimensions=dimensions).cast_to_unstructured_grid()
    mesh.cell_data["t0"] = values = np.random.default_rng(0).uniform(5, 6, mesh.n_cells)
    with pytest.warns(md.MapperWarning, match="took the height.*field="):
        assert md.merge_tree(mesh) == md.merge_tree(mesh, lens="height")
    assert md.merge_tree(mesh, field="t0").values.min() == values.min()
    mesh.cell_data["t1"] = values + 1
    mesh.save(tmp_path / "steps.vtu")
    steps = md.read_collection(tmp_path / "steps.vtu", series=True)
    assert [tree.values.min() for tree in steps.values()] == [values.min(), values.min() + 1]


@pytest.mark.parametrize("lens", ["pooled-pca", "column:a"])
def test_a_lens_for_tables_is_refused_by_name(lens):
    with pytest.raises(md.InputError, match=f"the lens {lens} is for point clouds"):
        md.reeb_graph(*torus(), lens=lens)


def test_a_rank_is_a_field_unless_it_is_that_of_a_process():
    points, faces = torus()
    ranks = np.arange(len(points)) % 3
    assert md.merge_tree(surface(points, faces, rank=ranks)) == md.merge_tree(ranks, faces)
    by_height = md.merge_tree(points[:, 2], faces)
    assert md.merge_tree(surface(points, faces, mpi_rank=ranks)) == by_height
