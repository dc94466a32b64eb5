import numpy as np
import pytest
from matplotlib.figure import Figure

import mapperdist as md
from mapperdist import plot
from mapperdist.builders.sources.domains import Grid, Other
from mapperdist.plot import lattice, style
from mapperdist.plot.scenes import scene_of, scenes_of
from mapperdist.plot.scenes.cloud_scenes import with_pixels
from mapperdist.plot.thumbnails import thumbnail

RANDOM = np.random.default_rng(0)
# A tetrahedron, and the same with a second one on a face.
POINTS = np.array([(0, 0, 0), (4, 1, 0.2), (1, 3, 0.1), (2, 2, 1), (2, 1.5, -1)])
FACES = [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)]
SWC = "10 1 0 0 0 1 -1\n30 3 0 2 0 1 10\n20 3 3 6 0 1 30\n40 3 -2 3 0 1 30\n"
RING = np.hypot(*np.mgrid[-15:20, -15:16]) // 5 == 2


def badges(ax):
    return {text.get_text(): text.get_position() for text in ax.texts}


@pytest.mark.parametrize("superlevel", [False, True])
@pytest.mark.parametrize("shape", [(9, 12), (9, 3, 12), (1, 9, 12)])
def test_a_numbered_leaf_is_where_its_value_is_in_the_field(shape, superlevel):
    field = RANDOM.normal(size=shape)
    left, right = plot.graph_with_data(md.merge_tree(field, superlevel=superlevel), field, Figure())
    slices = np.moveaxis(field, np.argmin(shape), 0) if len(shape) == 3 else field[None]
    seen = slices.max(axis=0) if superlevel else slices.min(axis=0)
    assert np.allclose(left.images[0].get_array(), style.RAMP((seen - field.min()) / np.ptp(field)))
    assert badges(right)["1"][1] == (field.max() if superlevel else field.min())
    assert len(badges(left)) > 3
    for number, (column, row) in badges(left).items():
        assert badges(right)[number][1] in slices[:, int(row), int(column)]


def test_a_vtk_grid_has_x_across_and_y_up():
    arrays = {"other": RANDOM.normal(size=(30, 4)), "f": RANDOM.normal(size=(30, 4))}
    grid = Grid(arrays=arrays, is_xyz=True)
    ax, _ = plot.graph_with_data(md.merge_tree(grid, field="f"), grid, Figure())
    assert (ax.images[0].get_array().shape, ax.images[0].origin) == ((4, 30, 4), "lower")
    assert badges(ax)["1"] == np.unravel_index(grid.arrays["f"].argmin(), (30, 4))


def test_values_on_cells_and_lengths_of_vectors_are_found():
    pressure, wind = RANDOM.normal(size=(4, 5)), RANDOM.normal(size=(5, 6, 2))
    grid = Grid(others={"p": Other(pressure, on_cells=True), "v": Other(wind, is_vector=True)})
    assert np.allclose(scene_of(md.merge_tree(grid, field="p"), grid).heights, pressure.ravel())
    tree = md.merge_tree(grid, field="v", magnitude=True)
    assert np.allclose(scene_of(tree, grid).heights, np.linalg.norm(wind, axis=2).ravel())


@pytest.mark.parametrize("column", range(3))
def test_a_mesh_stands_upright_in_the_colours_of_its_lens(column):
    graph = md.reeb_graph(POINTS[:, column], FACES)
    scene = scene_of(graph, (POINTS, FACES))
    assert scene.heights.tolist() == scene.points[:, 1].tolist() == POINTS[:, column].tolist()


def test_a_meshs_field_may_be_given_and_is_else_left_out():
    values = [3, 1, 4, 1.5, 9]
    graph, mesh = md.reeb_graph(values, FACES), (POINTS, FACES)
    assert scene_of(graph, mesh, values).heights.tolist() == values
    assert scene_of(graph, mesh).heights is None
    assert len(plot.graph_with_data(graph, mesh, Figure())[0].collections[0].get_paths()) == 4


def test_a_solid_shows_its_outside():
    solid = [(0, 1, 2, 3), (0, 1, 2, 4)]
    ax, _ = plot.graph_with_data(md.reeb_graph(POINTS[:, 0], solid), (POINTS, solid), Figure())
    assert len(ax.collections[0].get_paths()) == 6


@pytest.mark.parametrize("options", [{}, {"lens": "path"}, {"scale": "own"}])
def test_a_neuron_is_read_from_its_file(tmp_path, options):
    (path := tmp_path / "cell.swc").write_text(SWC)
    graph = md.read_graph(path, **options)
    assert scene_of(graph, path).heights.max() == graph.values.max()
    left, _ = plot.graph_with_data(graph, path, Figure())
    assert list(badges(left).values()) == [(3, 6), (0, 0), (-2, 3)]


@pytest.mark.parametrize("lens", ["height", "x", "radial"])
def test_the_pixels_of_a_masks_vertices_are_found(lens):
    mask = RING.copy()
    mask[0, 0] = True  # too small to be kept
    with pytest.warns(md.MapperWarning, match="kept 1 of 2"):
        graph = md.Mapper(lens=lens, intervals=3 if lens == "radial" else 7).graph(mask)
    members = with_pixels(graph, mask).members
    assert sorted(np.concatenate(members)) == list(range(1, mask.sum()))
    row, column = np.nonzero(mask)
    values = {"height": 34 - row, "x": column, "radial": np.hypot(row - 15, column - 15)}[lens]
    for level, points in zip(graph.levels, members, strict=True):
        assert (abs((values[points] - graph.origin) / graph.step - level) < 0.55).all()
    if lens == "height":
        sides = [set(np.sign(column[members[v]] - 15)) for v in np.flatnonzero(graph.levels == 3)]
        assert sorted(map(tuple, sides)) == [(-1,), (1,)]


def test_many_columns_are_shown_by_their_principal_axes():
    cloud = np.zeros((50, 6))
    cloud[:, 2], cloud[:, 4] = np.linspace(0, 9, 50), np.arange(50) % 2
    scene = scene_of(md.MapperGraph([0], members=[range(50)]), cloud)
    assert np.allclose(np.ptp(scene.points, axis=0), (9, 1), atol=0.15)
    first, second = scenes_of([scene.graph] * 2, [cloud, cloud + np.eye(6)[2] * 20])
    assert np.allclose(np.linalg.norm(second.points - first.points, axis=1), 20)


@pytest.mark.parametrize("lenses", [2, 3])
def test_a_complex_lies_on_its_grid(lenses):
    corners = np.argwhere(np.ones([2] * lenses))
    cube = list(range(len(corners)))
    complex = md.MapperComplex([*corners, corners[0]], [cube])
    edges, vertices, squares = plot.graph(complex, Figure()).collections[-3:]
    points = np.asarray(vertices.get_offsets())
    assert len(np.unique(points, axis=0)) == len(points) == complex.n_vertices
    assert np.abs(points - lattice.projected(complex.levels)).max() < 0.2
    assert (np.array(edges.get_segments()) == points[complex.edges]).all()
    assert len(squares.get_paths()) == (1 if lenses == 2 else 6)
    assert thumbnail(complex, 0, 1).count("M") == complex.n_edges + 1


def test_points_take_the_colours_of_their_boxes():
    complex = md.MapperComplex([(0, 0), (0, 1), (5, 5)], [(0, 1)], members=[[2], [0], [1]])
    left, right = plot.graph_with_data(complex, RANDOM.random((3, 2)), Figure())
    ours, theirs = left.collections[0].get_facecolors(), right.collections[1].get_facecolors()
    assert np.allclose(ours[[2, 0, 1]], theirs)
    assert len(np.unique(theirs, axis=0)) == 3


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (np.ones((2, 2)), "its ids do not fit a grid of shape"),
        (np.ones(9), "its ids do not fit"),
        (np.arange(9.0).reshape(3, 3), "the values at its ids differ"),
        ((POINTS, FACES), "its ids do not fit 5 vertices"),
        ("missing.vti", "there is no file 'missing.vti'"),
    ],
)
def test_data_of_another_graph_are_refused(data, message):
    tree = md.merge_tree([[0, 5, 1], [7, 8, 9], [2, 6, 3]])
    with pytest.raises(md.InputError, match=message):
        plot.graph_with_data(tree, data, Figure())


@pytest.mark.parametrize(("lens", "columns"), [("x", [2, 0]), ("y", [2, 1]), ("z", [0, 2])])
def test_a_cloud_in_space_stands_upright_with_its_broad_side_in_view(lens, columns):
    cloud = np.argwhere(np.ones((12, 10, 14))).astype(float)
    assert (scene_of(md.Mapper(lens=lens).graph(cloud), cloud).points == cloud[:, columns]).all()


@pytest.mark.parametrize("sign", [1, -1])
def test_the_first_principal_axis_runs_the_way_of_the_lens(sign):
    rng = np.random.default_rng(0)
    points = np.linspace(0, 9, 80)[:, None] + rng.normal(0, 0.01, (80, 5))
    graph = md.Mapper(lens=sign * points[:, 0]).graph(points)
    panel = plot.graph_with_data(graph, points, Figure()).flat[0]
    dots = panel.collections[0]
    across, colours = dots.get_offsets()[:, 0], dots.get_facecolors()
    assert panel.get_xlabel() == "first principal axis"
    # The colours of the levels grow lighter upwards.
    assert colours[across.argmax(), :3].sum() > colours[across.argmin(), :3].sum()


def marked_pixels(field, other, **options):
    result = md.distance(*(md.merge_tree(one, **options) for one in (field, other)))
    region = scene_of(result.f, field).region(result.feature, result.feature.f)
    return {*map(tuple, np.argwhere(region.reshape(field.shape)).tolist())}


def test_a_basin_is_marked_on_both_sides_of_a_border_that_wraps():
    plain = np.full((5, 9), 9.0)
    plain[2, 4] = 0
    dented = plain.copy()
    dented[1, [-2, -1, 0]] = 4, 3, 2
    assert marked_pixels(dented, plain, periodic=[1]) == {(1, 7), (1, 8), (1, 0)}
    signals = np.array([2.0, 9, 0, 9, 4, 3]), np.array([9.0, 9, 0, 9, 9, 9])
    assert marked_pixels(*signals, periodic=[0]) == {(4,), (5,), (0,)}


def test_a_basin_has_the_neighbours_that_its_tree_was_built_with():
    plain = np.full((6, 6), 9.0)
    plain[1, :2] = 0, 3
    dented = plain.copy()
    dented[2, 2] = 2
    assert marked_pixels(dented, plain, neighbours=4) == {(2, 2)}
    tree = md.merge_tree(dented, neighbours=4)
    tips = md.branches(tree, dented, neighbours=4).ravel()
    assert (scene_of(tree, dented).tips(None) == tips).all()

    dented = plain.copy()
    dented[3, 4], dented[4, 3] = 2, 3
    assert marked_pixels(dented, plain, neighbours=8) == {(3, 4), (4, 3)}
