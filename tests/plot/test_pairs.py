from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

import mapperdist as md
from mapperdist import examples, plot
from mapperdist.plot import style
from mapperdist.plot.maps import Map

EMPTY = md.MapperGraph([])
TORUS, LINE = examples.torus(9), examples.line(0, 11)


def test_each_panel_holds_its_smoothing():
    axes = plot.smoothings(TORUS, LINE, 2, Figure())
    assert [ax.get_title() or ax.get_title("left") for ax in axes[0]] == ["F", "$F^{2}$", "$F^{4}$"]
    assert len({ax.get_ylim() for ax in axes.flat}) == 1
    for graph, row in zip((TORUS, LINE), axes, strict=True):
        for n, ax in zip((0, 2, 4), row, strict=True):
            vertices = ax.collections[1]
            levels = vertices.get_offsets()[:, 1]
            assert levels.tolist() == graph.smoothing(n).graph.levels.tolist()
            grey = (vertices.get_facecolors() == to_rgba(style.PALE)).all(axis=1)
            assert (grey == ((levels < 0) | (levels > 11))).all()


@pytest.mark.parametrize("seed", range(4))
def test_colours_and_arrows_follow_the_witness(seed):
    f, g = (examples.random_graph(9, 8, loops=1, jitter=j, seed=seed) for j in (0, 1))
    result = md.distance(f, g)
    witness, axes = result.interleaving, plot.interleaving(result, Figure())
    for ax, source, other, cells in (axes[0], f, g, witness.phi), (axes[1], g, f, witness.psi):
        image = other.smoothing(witness.n).locate(cells, source.positions)
        edges, vertices, far_edges, far_vertices = ax.collections
        ours = np.concatenate([vertices.get_facecolors(), edges.get_colors()])
        theirs = np.concatenate([far_vertices.get_facecolors(), far_edges.get_colors()])
        assert (ours == theirs[image]).all()
        assert set(np.flatnonzero((theirs != to_rgba(style.PALE)).any(axis=1))) == set(image)

        starts, ends = vertices.get_offsets().tolist(), far_vertices.get_offsets().tolist()
        assert ax.patches
        for start, end in (arrow._posA_posB for arrow in ax.patches):
            assert ends[image[starts.index(list(start))]] == list(end)


def test_the_bar_that_forces_the_bound_is_marked():
    ax = plot.barcodes(md.distance(LINE, TORUS), Figure())
    (marked,) = (line for line in ax.lines if line.get_path_effects())
    assert list(marked.get_xdata()) == [1, 10]
    assert marked.get_color() == style.SIDES["G"]
    assert ax.get_title("left") == (
        "The distance is 3:\nat n = 2, G's loop from level 1 to 10 is left without a partner"
    )


def test_bounds_are_not_called_the_distance():
    result = replace(md.distance(LINE, TORUS), lower=2, reason="search", bar=None)
    assert "from 2 to 3" in plot.barcodes(result, Figure()).get_title("left")
    assert "from 2 to 3" in plot.interleaving(result, Figure())[0].get_xlabel()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("f", "g", "words"),
    [
        (EMPTY, EMPTY, "is 0"),
        (EMPTY, LINE, "infinite"),
        (md.MapperGraph([0, 4]), TORUS, "infinite"),
        (md.MapperGraph([0]), md.MapperGraph([3]), "is 3"),
    ],
)
def test_degenerate_pairs_are_drawn(f, g, words):
    result = md.distance(f, g)
    bars, maps = plot.barcodes(result, Figure()), plot.interleaving(result, Figure())
    assert words in bars.get_title("left")
    assert ("infinite" in maps[0].get_xlabel()) == (words == "infinite")
    for ax in bars, maps[0], plot.smoothings(f, g, 1, Figure())[0, 0]:
        ax.figure.draw_without_rendering()


def test_a_false_witness_or_no_result_is_refused():
    witness = md.distance(LINE, TORUS).interleaving
    with pytest.raises(md.InputError, match="outside its window"):
        plot.interleaving(replace(witness, phi=witness.phi * 0), Figure())
    with pytest.raises(md.InputError, match="type Distance; got <MapperGraph"):
        plot.barcodes(LINE)


def random_reeb(seed):
    random = np.random.default_rng(seed)
    edges = [(v, random.integers(v)) for v in range(1, 12)] + [*random.integers(12, size=(4, 2))]
    return md.ReebGraph(random.normal(size=12), edges)


@pytest.mark.parametrize("seed", range(6))
def test_every_piece_of_a_reeb_graph_goes_to_a_cell_at_its_own_value(seed):
    f = random_reeb(seed)
    g = f.replace(values=f.values + np.random.default_rng(seed).normal(0, 0.15, 12))
    witness = md.distance(f, g).interleaving
    one = Map(f, g, witness.n, witness.phi, witness.turns[0])
    target = one.right.graph
    ends = np.concatenate([target.values[:, None].repeat(2, 1), target.values[target.edges]])
    assert one.image.min() >= 0
    assert (ends[one.image].min(axis=1) <= one.left.heights).all()
    assert (ends[one.image].max(axis=1) >= one.left.heights).all()


def test_real_pairs_have_every_picture():
    f = md.ReebGraph([0, 0.25, 1.5, 2], [(0, 1), (1, 2), (1, 2), (2, 3)])
    result = md.distance(f, line := md.ReebGraph([0, 2], [(0, 1)]))
    assert "G^{0.3125}" in plot.interleaving(result, Figure())[0].get_title()
    (marked,) = (one for one in plot.barcodes(result, Figure()).lines if one.get_path_effects())
    assert list(marked.get_xdata()) == [0.25, 1.5]
    lines = plot.smoothings(f, line, 0.25, Figure())[1, 2].collections[0]
    heights = np.mean(lines.get_segments(), axis=1)[:, 1]
    grey = (lines.get_colors() == to_rgba(style.PALE)).all(axis=1)
    assert grey[abs(heights - 1) > 1.1].all()
    assert not grey[abs(heights - 1) < 1].any()


@pytest.mark.filterwarnings("error")
def test_a_bar_without_an_end_is_cut_off():
    trees = (md.merge_tree([0, 2, top], superlevel=True) for top in (3.5, 7))
    ax = plot.barcodes(md.distance(*trees), Figure())
    ax.figure.draw_without_rendering()
    assert -8 < ax.get_xlim()[0] < 0


def test_forests_that_differ_in_number_are_drawn():
    forests = md.merge_tree([1, 2]), md.merge_tree([1, 2, np.nan, 4])
    ax = plot.barcodes(md.distance(*forests, partial=True), Figure())
    assert "The partial distance is infinite" in ax.get_title("left")
