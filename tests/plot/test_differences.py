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
