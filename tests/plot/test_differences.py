import numpy as np
import pytest
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

import mapperdist as md
from mapperdist import examples, plot
from mapperdist.plot import style

STEM = np.column_stack([np.zeros(100), np.linspace(0, 10, 100)])
ARM = np.linspace((0.1, 3.1), (5, 9), 80)
CRUMB = np.linspace((9, 0), (9, 0.5), 20)


def glowing(ax):
    """The heights of what is highlighted."""
    lines = [line.get_ydata() for line in ax.lines if line.get_gid() == "feature"]
    return set(np.concatenate([[], *lines])[~np.isnan(np.concatenate([[], *lines]))])


def coloured(colours, colour):
    return (colours == to_rgba(colour)).all(axis=-1)


@pytest.fixture(scope="module")
def clouds():
    data = STEM, np.concatenate([STEM, ARM, CRUMB])
    return md.distance(*md.Mapper().graphs(data), partial=True), data


@pytest.mark.parametrize("draw", [plot.difference, plot.interleaving])
def test_the_feature_is_marked_on_its_graph_and_its_points(clouds, draw):
    result, data = clouds
    axes = draw(result, Figure(), data=data)
    (first, second), (f, g) = axes if draw is plot.difference else axes.T
    assert result.feature.kind == "upward branch"
    assert (glowing(f), glowing(g)) == (set(), set(result.g.levels[result.feature.g.vertices]))
    assert not coloured(first.collections[0].get_facecolors(), style.MARK).any()
    dots = second.collections[0]
    marked = dots.get_offsets()[coloured(dots.get_facecolors(), style.MARK)]
    assert sorted(marked.tolist()) == sorted(data[1][result.feature.g.points].tolist())
    assert "The partial distance is" in f.figure.get_suptitle()


@pytest.mark.parametrize("draw", [plot.difference, plot.interleaving])
def test_what_vanishes_is_grey(clouds, draw):
    result = clouds[0]
    grey = coloured(draw(result, Figure())[1].collections[1].get_facecolors(), style.GONE)
    assert grey.any()
    assert (grey == np.isin(result.g.components(), result.pairing.vanished_g)).all()


def test_paired_components_share_a_colour():
    f = md.MapperGraph([0, 9, 20, 29], [(0, 1), (2, 3)])
    g = md.MapperGraph([20, 29, 0, 9], [(0, 1), (2, 3)])
    axes = plot.difference(md.distance(f, g), Figure())
    ours, theirs = (ax.collections[1].get_facecolors()[[0, 2]] for ax in axes)
    assert (ours == theirs[::-1]).all()
    assert (ours[0] != ours[1]).any()


def test_the_feature_is_marked_on_a_mask():
    bar = np.zeros((21, 15), bool)
    bar[:, :3] = True
    fork = bar.copy()
    fork[15:17], fork[3:17, 12:] = True, True
    result = md.distance(*md.Mapper().graphs([bar, fork]))
    image = plot.difference(result, Figure(), data=(bar, fork))[0, 1].images[0].get_array()
    marked = (np.abs(image - 255 * np.array(to_rgba(style.MARK))) <= 1).all(axis=-1)
    assert marked[3:14, 12:].all()
    assert not marked[:13, :3].any()


def test_given_axes_keep_their_figures_title_and_data_may_be_missing(clouds):
    axes = (figure := Figure()).subplots(2, 2)
    assert (plot.difference(clouds[0], axes, data=(None, clouds[1][1])) == axes).all()
    assert not figure.get_suptitle()
    assert [text.get_text() for text in axes[0, 0].texts] == ["no data"]


def test_data_must_be_a_pair():
    with pytest.raises(md.InputError, match="data must be a pair"):
        plot.difference(md.distance(examples.line(0, 1), examples.line(0, 2)), data=STEM)


def pits(*depths):
    """A plateau at 9 with round pits in a row."""
    rows, columns = np.mgrid[-5:6, : 11 * len(depths)]
    away = np.hypot(rows, columns % 11 - 5)
    return np.minimum(9, 9 - np.repeat(depths, 11) * (1 - away / 4))


def reddened(ax):
    red, green, *_ = np.moveaxis(ax.images[0].get_array(), -1, 0)
    return red > green + 0.2


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("depth", [(), (2,)])
def test_the_basin_to_blame_is_marked_on_a_field(sign, depth):
    data = [sign * pits(*depths) for depths in [(8, 0.1, 0.2), (8, 0.1, 5)]]
    data = [np.broadcast_to(field, (*depth, *field.shape)) for field in data]
    result = md.distance(*(md.merge_tree(field, superlevel=sign < 0) for field in data))
    first, second = plot.difference(result, Figure(), data=data)[0]
    assert not reddened(first).any()
    assert (reddened(second) == (pits(0, 0, 5) < 9)).all()
    assert second.lines[0].get_xydata().tolist() == [[27, 5]]


def test_of_a_graph_that_reaches_further_only_the_end_is_marked():
    data = pits(3, 2), pits(8, 2)
    axes = plot.difference(md.distance(*map(md.merge_tree, data)), Figure(), data=data)
    assert not reddened(axes[0, 0]).any()
    assert (reddened(axes[0, 1]) == (data[1] < 6)).all()
    assert (glowing(axes[1, 0]), min(glowing(axes[1, 1]))) == (set(), 1)
    assert max(glowing(axes[1, 1])) == pytest.approx(6, abs=0.2)

    axes = plot.difference(md.distance(examples.line(0, 5), examples.line(1, 8)), Figure())
    assert [glowing(ax) for ax in axes] == [set(), {6, 7, 8}]


def test_the_branch_to_blame_is_marked_on_a_neuron(tmp_path):
    trunk = "1 1 0 0 0 1 -1\n2 3 0 2 0 1 1\n3 3 0 9 0 1 2\n"
    paths = tmp_path / "a.swc", tmp_path / "b.swc"
    paths[0].write_text(trunk)
    paths[1].write_text(trunk + "4 3 3 2 0 1 2\n5 3 6 2 0 1 4\n")
    axes = plot.difference(md.distance(*map(md.read_graph, paths)), Figure(), data=paths)
    lines = axes[0, 1].collections[0]
    marked = np.array(lines.get_segments())[coloured(lines.get_colors(), style.MARK)]
    assert sorted(marked[0].tolist()) == [[3, 2], [6, 2]]
    assert len(marked) == 1


def sheet(width, height, holes=()):
    number = np.arange(width * height).reshape(width, height)
    squares = [number[i : i + 2, j : j + 2].ravel() for i, j in np.ndindex(width - 1, height - 1)]
    whole = md.MapperComplex(np.argwhere(number >= 0), squares)
    return whole.subgraph(np.setdiff1d(number, [number[hole] for hole in holes]))


def test_the_place_where_complexes_differ_is_boxed_in_both():
    result = md.distance(sheet(7, 6), sheet(7, 6, [(4, 2), (4, 3), (3, 2), (3, 3)]))
    feature, axes = result.feature, plot.difference(result, Figure())
    for ax, place in zip(axes, (feature.f, feature.g), strict=True):
        box = np.concatenate([line.get_xydata() for line in ax.lines if line.get_gid() == "box"])
        assert (box.min(axis=0) + 0.5).tolist() == list(feature.low)
        assert (box.max(axis=0) - 0.5).tolist() == list(feature.high)
        marked = coloured(ax.collections[1].get_facecolors(), style.MARK)
        assert np.flatnonzero(marked).tolist() == sorted(place.vertices)
    with pytest.raises(md.InputError, match="for several, draw where the two differ"):
        plot.interleaving(result)


def test_a_complex_that_reaches_further_has_its_end_and_its_lens_shown():
    result = md.distance(sheet(3, 3), sheet(3, 5))
    assert [glowing(ax) for ax in plot.difference(result, Figure())] == [set(), {3, 4}]
    assert plot.barcodes(result, Figure()).get_xlabel() == "level of lens 1"


def test_the_title_names_the_graph_whose_end_is_marked():
    result = md.distance(md.examples.line(0, 4), md.examples.line(0, 9))
    assert "G reaches up to level 9" in md.plot.difference(result)[0].figure.get_suptitle()


def test_the_wrong_subject_is_told_what_makes_the_right_one():
    with pytest.raises(md.InputError, match=r"got array.*; pass what `distance` returns$"):
        plot.difference(np.zeros((9, 4)))


def test_a_partner_is_ringed_on_its_field():
    signals = np.array([9.0, 0, 8, 2, 9]), np.array([9.0, 3, 8, 0, 9])
    result = md.distance(*map(md.merge_tree, signals))
    panels = plot.difference(result, Figure(), data=signals)[0]
    rings = [line for ax in panels for line in ax.lines if line.get_gid() == "partner"]
    tips = [min(line.get_xydata().tolist(), key=lambda at: at[1]) for line in rings]
    assert tips in ([[1, 3]], [[3, 2]])


def test_the_few_points_that_a_reason_names_are_labelled():
    signals = [11, 3, 7, 0, 10, 2, 11], [11, 0, 10, 2, 7, 3, 11]
    result = md.distance(*map(md.merge_tree, signals))
    shown = [text.get_text() for ax in plot.difference(result, Figure()) for text in ax.texts]
    assert len(shown) > 1
    assert all(f"vertex {name}" in result.explanation for name in shown)
