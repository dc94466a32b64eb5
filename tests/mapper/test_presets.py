import json

import numpy as np
import pytest
from PIL import Image

import mapperdist as md
from mapperdist import InputError, Mapper, MapperGraph
from mapperdist.io.formats.images import read_mask
from tests.strategies import every

KEY = np.zeros((30, 60), bool)  # no rotation or reflection takes it to itself
KEY[2:22, :20] = KEY[8:14, 20:] = KEY[14:24, 50:54] = KEY[14:28, 57:] = True
KEY[8:14, 5:13] = False


def apart(mapper, one, other):
    """The distance between Views, by its definition."""
    a, b = mapper.graphs([one, other])
    combine = {"sum": sum, "max": max}[a.combine]
    return min(
        combine(md.distance(a.graphs[i], b.graphs[j]).value for i, j in enumerate(pose))
        for pose in a.poses
    )


# The published graphs of four forks are those of turned images. The angles were found by search.
TURNED = {"fork-11.gif": 270, "fork-5.gif": 280, "fork-7.gif": 280, "fork-8.gif": 278}


@pytest.mark.filterwarnings("ignore::mapperdist.MapperWarning")
@pytest.mark.parametrize("kind", ["apple", "cup", "fork", "Heart", "horseshoe", "sea_snake"])
def test_paper_rebuilds_the_published_graphs(shared, kind):
    """The solid shapes are slow to cluster: one of each, or with MAPPERDIST_FULL=1 all."""
    published = json.loads((shared / "paper60.json").read_text()).values()
    entries = [entry for entry in published if entry["file"].startswith(kind)]
    assert len(entries) == 10
    for entry in every(10 if kind in ("apple", "cup", "Heart") else 1, entries):
        image = Image.fromarray(read_mask(shared / "mpeg7" / entry["file"]))
        graph = Mapper.preset("paper").graph(np.asarray(image.rotate(TURNED.get(entry["file"], 0))))
        expected = MapperGraph(entry["levels"], entry["edges"])
        assert md.distance(graph, expected).value == 0, entry["file"]


@pytest.mark.parametrize(("name", "size", "top"), [("paper", 100, 20), ("letters", 0.5, 10)])
def test_the_scripts_spread_five_intervals_over_their_levels(name, size, top):
    angle = np.linspace(0, 2 * np.pi, 1500)
    graph = Mapper.preset(name).graph(size * np.column_stack([np.cos(angle), np.sin(angle)]))
    assert (set(graph.levels), graph.scaled_to) == (set(range(top + 1)), top + 1)
    assert graph.barcode().loops.tolist() == [[0, top]]


def test_a_preset_takes_changes_and_an_unknown_one_is_refused():
    assert Mapper.preset("shapes", intervals=7).intervals == 7
    with pytest.raises(InputError, match="paper, letters, shapes"):
        Mapper.preset("pictures")


def test_shapes_ignores_position_size_turns_and_mirrors():
    shapes = Mapper.preset("shapes")
    for moved in np.rot90(KEY), KEY[::-1], np.pad(KEY, (3, 20)), KEY.repeat(2, 0).repeat(2, 1):
        assert apart(shapes, KEY, moved) == 0
    assert apart(shapes, KEY, KEY[:, :40]) > 0


@pytest.mark.parametrize("scale", ["own", "shared"])
def test_several_lenses_give_the_graph_of_each(scale):
    lenses, masks = ["x", "radial", (1, 1)], [KEY, KEY[:, :40]]
    views = Mapper(lens=lenses, scale=scale, combine="max").graphs(masks)[1]
    assert views.graphs == tuple(Mapper(lens=one, scale=scale).graphs(masks)[1] for one in lenses)
    assert (views.combine, views.poses) == ("max", ((0, 1, 2),))
    assert Mapper(lens=["x"]).graph(KEY) == Mapper(lens="x").graph(KEY)


@pytest.mark.parametrize("combine", ["sum", "max"])
def test_poses_give_the_least_distance_over_the_moved_shapes(combine):
    other = np.rot90(KEY[:, 8:])
    fixed = Mapper(lens=["x", "y", "1,1", "1,-1", "radial"], combine=combine)
    for rotations, reflections in (4, False), (2, True), (4, True):
        moved = [np.rot90(other, turn) for turn in range(0, 4, 4 // rotations)]
        moved += [mask[:, ::-1] for mask in moved if reflections]
        posed = Mapper(
            lens=fixed.lens, combine=combine, rotations=rotations, reflections=reflections
        )
        expected = min(apart(fixed, KEY, mask) for mask in moved)
        assert apart(posed, KEY, other) == apart(posed, other, KEY) == expected


def test_a_direction_brings_those_that_it_turns_into():
    views = Mapper(rotations=8, reflections=True).graph(KEY)
    assert (len(views.graphs), len(views.poses), len(views.poses[0])) == (8, 16, 4)
    assert apart(Mapper(rotations=4), KEY, np.rot90(KEY)) == 0
    assert apart(Mapper(rotations=4), KEY, KEY.T) > 0
    assert apart(Mapper(lens="x", reflections=True), KEY, KEY[:, ::-1]) == 0


def test_a_cloud_turns_about_its_third_axis():
    points = np.argwhere(KEY) @ [[1, 0, 0.3], [0, 1, 0.1]]
    cos, sin = np.cos(2 * np.pi / 3), np.sin(2 * np.pi / 3)
    turned = points @ [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]
    assert apart(Mapper(lens=["x", "z"], rotations=3), points, turned) == 0
    assert apart(Mapper(lens=["x", "z"]), points, turned) > 0
