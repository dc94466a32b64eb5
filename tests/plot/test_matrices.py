import numpy as np
import pytest
from matplotlib.figure import Figure

import mapperdist as md
from mapperdist import examples, learn, paper, plot
from mapperdist.compare.distance_matrix import INEXACT

pytestmark = pytest.mark.filterwarnings("error")


def texts(artists):
    return [artist.get_text() for artist in artists]


def test_a_block_matrix_shows_its_entries_and_blocks():
    graph = md.MapperGraph([0, 3, 0, 1], [(0, 1), (2, 1)])
    matrix = paper.distance_matrix(graph, "vertices")
    ax, dense = plot.block_matrix(matrix, Figure()), matrix.array.toarray()
    assert (ax.images[0].get_array().mask == (dense == 0)).all()
    assert texts(ax.texts) == [f"{x:g}".replace("inf", "∞") for x in dense[dense != 0]]
    assert len(ax.collections[0].get_paths()) == 4
    assert texts(ax.get_xticklabels()) == ["0", "1", "2", "3"]


def test_no_entry_of_a_large_block_matrix_vanishes():
    ax = plot.block_matrix(paper.boundary_matrix(examples.line(0, 3000), "up"), Figure())
    pixels = ax.images[0].get_array()
    assert pixels.size < 100_000
    assert (pixels.max(axis=0) == 1).all()


def test_empty_matrices_say_so():
    ax = plot.block_matrix(paper.boundary_matrix(md.MapperGraph([0]), "up"), Figure())
    assert texts(ax.texts) == ["empty: 1 by 0"]
    assert texts(plot.heat_map(np.empty((0, 3)), Figure()).texts) == ["no distances"]


def test_the_heat_map_marks_infinite_and_inexact_entries():
    upper = np.array([[0, 4, np.inf], [1, 2, 3]])
    matrix = md.DistanceMatrix(upper, "ab", "xyz", np.array([(0, 1, 2)], INEXACT))
    ax = plot.heat_map(matrix, Figure())
    assert texts(ax.texts) == ["0", "≤4", "∞", "1", "2", "3"]
    assert texts(ax.get_yticklabels()) + texts(ax.get_xticklabels()) == list("abxyz")

    wide = md.DistanceMatrix(np.ones((2, 30)), "ab", range(30), np.array([(1, 20, 0)], INEXACT))
    assert plot.heat_map(wide, Figure()).lines[0].get_xydata().tolist() == [[20, 1]]


def test_a_large_heat_map_is_sampled_evenly():
    matrix = np.add.outer(np.arange(4500.0), np.zeros(600))
    ax = plot.heat_map(matrix, Figure())
    assert (ax.images[0].get_array() == matrix[::3]).all()
    assert len(ax.get_yticks()) < 120


def test_an_evaluation_is_grouped_by_class():
    places = np.array([0.0, 10, 1, 12, 3])
    found = learn.evaluate(np.abs(places[:, None] - places), ["b", "a", "b", "a", "b"])
    ax = plot.heat_map(found, Figure())
    assert ax.images[0].get_array()[0].tolist() == [0, 2, 10, 9, 7]
    assert (ax.get_xticks().tolist(), texts(ax.get_xticklabels())) == ([0.5, 3], ["a", "b"])


def test_the_figures_show_the_evaluation(odd_evaluation):
    found = odd_evaluation
    left_out, folded, nested, chance = plot.accuracy(found, Figure()).lines
    assert np.array_equal(chance.get_ydata(), found.chance["leave_one_out"])
    assert (left_out.get_xydata() == np.column_stack([found.ks, found.leave_one_out])).all()
    assert (folded.get_ydata() == found.five_fold).all()
    assert nested.get_ydata()[0] == found.nested
    assert (plot.confusion(found, Figure()).images[0].get_array() == found.confusion / 2).all()
    for name, marks in zip(found.classes, plot.mds(found, Figure()).collections, strict=True):
        own = found.embedding[np.array(found.labels) == name]
        assert set(map(tuple, marks.get_offsets().tolist())) == set(map(tuple, own.tolist()))


@pytest.mark.parametrize("draw", [plot.heat_map, plot.confusion, plot.mds])
def test_names_are_shown_as_they_are(draw, odd_evaluation):
    ax = draw(odd_evaluation, Figure())
    ax.figure.draw_without_rendering()
    shown = ax.get_legend().get_texts() if draw is plot.mds else ax.get_yticklabels()
    assert set(texts(shown)) == {"$\\frac{$", "<b>&amp;", "_hidden", "Ωмега", r"nul\x00\udcff"}


def test_seventy_classes_are_all_named_and_told_apart():
    places = np.arange(140.0)
    found = learn.evaluate(
        np.abs(places[:, None] - places), [f"class {i // 2}" for i in range(140)]
    )
    for draw in plot.heat_map, plot.confusion:
        ax = draw(found, Figure())
        assert texts(ax.get_xticklabels()) == texts(ax.get_yticklabels()) == list(found.classes)
    keys = plot.mds(found, Figure()).get_legend().legend_handles
    assert len({(key.get_color(), key.get_marker()) for key in keys}) == 70


@pytest.mark.parametrize("distances", [[1, 2], [[np.nan]], [[-1]], "text", examples.line(0, 1)])
def test_what_is_no_distance_matrix_is_refused(distances):
    with pytest.raises(md.InputError, match="matrix of numbers"):
        plot.heat_map(distances)
