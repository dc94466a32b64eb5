import matplotlib as mpl
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import mapperdist as md
from mapperdist import examples, plot
from mapperdist.plot import style

ANGLES = np.linspace(0, 2 * np.pi, 200, endpoint=False)
CIRCLE = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
THREE = md.MapperGraph([0, 1, 2], [(0, 1), (1, 2)], members=[[0, 1], [1, 2], [3]])


def test_every_cell_is_drawn_at_its_level():
    graph = examples.random_graph(12, 6, loops=3)
    edges, vertices = plot.graph(graph, Figure()).collections
    points = np.asarray(vertices.get_offsets())
    assert points[:, 1].tolist() == graph.levels.tolist()
    for curve, ends in zip(edges.get_segments(), graph.edges, strict=True):
        assert np.allclose(sorted(curve[[0, -1]].tolist()), sorted(points[ends].tolist()))


def test_parallel_edges_part():
    graph = md.MapperGraph([0, 1], [(0, 1), (1, 0), (0, 1), (0, 1)])
    curves = plot.graph(graph, Figure()).collections[0].get_segments()
    assert np.diff(sorted(curve[len(curve) // 2, 0] for curve in curves)).min() > 0.2


def test_a_lone_vertex_shows_even_when_the_others_are_too_small_to():
    graph = md.MapperGraph([0, 2000, 7], [(0, 1)])
    assert plot.graph(graph, Figure()).collections[1].get_offsets()[:, 1].tolist() == [7]


def test_a_vertex_takes_the_mean_of_its_members_values():
    ax = plot.graph(THREE, Figure(), values=[0, 4, 8, np.nan])
    expected = style.RAMP(np.array([2 / 8, 6 / 8, np.nan]))
    assert np.allclose(ax.collections[1].get_facecolors(), expected)


def test_constant_values_have_the_colour_that_the_bar_gives_them():
    ax = plot.graph(THREE, Figure(), values=[5] * 4)
    assert sum(ax.figure.axes[1].get_ylim()) / 2 == 5
    assert np.allclose(ax.collections[1].get_facecolors(), style.RAMP(0.5))


def test_points_take_their_vertices_level_and_noise_is_grey():
    data, _ = plot.graph_with_data(THREE, np.arange(10).reshape(5, 2), Figure())
    expected = style.RAMP(np.array([0, 0.25, 0.5, 1, np.nan]))
    assert np.allclose(data.collections[0].get_facecolors(), expected)


def test_the_graph_faces_the_way_of_its_points():
    graph = md.Mapper().graph(CIRCLE)
    x = plot.graph_with_data(graph, CIRCLE, Figure())[1].collections[1].get_offsets()[:, 0]
    assert np.corrcoef(x, [CIRCLE[points, 0].mean() for points in graph.members])[0, 1] > 0.9


@pytest.mark.parametrize("depth", [None, 3])
def test_a_mask_is_shown_upright(depth):
    mask = np.tri(6, 8, dtype=bool)
    data = np.stack([mask] * depth, axis=1) if depth else mask
    ax, _ = plot.graph_with_data(md.Mapper(intervals=3).graph(data), data, Figure())
    assert ((ax.images[0].get_array()[..., 3] > 0) == mask).all()
    assert ax.images[0].origin == "upper"


def test_axes_are_taken_and_returned_and_nothing_global_changes():
    before = dict(mpl.rcParams)
    _, (left, right) = pyplot.subplots(1, 2)
    assert plot.graph(THREE, left) is left
    assert list(plot.graph_with_data(THREE, np.arange(4), [left, right])) == [left, right]
    plot.graph(THREE, Figure())
    assert len(pyplot.get_fignums()) == 1
    assert plot.graph(THREE).figure is pyplot.gcf() is not left.figure
    assert dict(mpl.rcParams) == before


def test_the_empty_graph_says_so():
    for ax in (
        plot.graph(md.MapperGraph([]), Figure()),
        plot.graph_with_data(md.MapperGraph([], members=[]), CIRCLE, Figure())[1],
    ):
        ax.figure.draw_without_rendering()
        assert [text.get_text() for text in ax.texts] == ["empty graph"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plot.graph(examples.line(0, 1), values=[1]), "does not record its members"),
        (lambda: plot.graph(THREE, values=[1, 2]), "holds point 3, but there are 2 values"),
        (lambda: plot.graph(THREE, values=list("abcd")), "one number for each"),
        (lambda: plot.graph_with_data(THREE, CIRCLE[:3]), "holds point 3, but there are 3 points"),
        (lambda: plot.graph_with_data(THREE, CIRCLE, values=range(5)), "5 values for 200 points"),
        (lambda: plot.graph_with_data(THREE, "points"), "a row of numbers"),
        (lambda: plot.graph_with_data(THREE, CIRCLE, Figure().subplots()), "must be 2 Matplotlib"),
        (lambda: plot.graph(THREE, THREE), "must be 1 Matplotlib"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(md.InputError, match=message):
        call()
