"""Descriptors through `read_graph` and the command."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

import mapperdist as md

VALUES = np.random.default_rng(0).integers(10, 250, (4, 6, 7)).astype(np.uint8)
BUILD = {
    "reeb": md.reeb_graph,
    "sublevel": md.merge_tree,
    "superlevel": lambda values: md.merge_tree(values, superlevel=True),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("volume.npy", VALUES)
    np.save("plane.npy", VALUES[0])
    np.savetxt("series.csv", VALUES[0, 0])
    first, *rest = map(Image.fromarray, VALUES)
    first.save("plane.png")
    first.save("volume.tif", save_all=True, append_images=rest)


@pytest.mark.parametrize("descriptor", BUILD)
@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("volume.npy", ()),
        ("volume.tif", ()),
        ("plane.npy", 0),
        ("plane.png", 0),
        ("series.csv", (0, 0)),
    ],
)
def test_arrays_and_images_are_fields_when_a_descriptor_is_asked_for(name, part, descriptor):
    graph, expected = md.read_graph(name, descriptor=descriptor), BUILD[descriptor](VALUES[part])
    assert (graph, list(graph.ids)) == (expected, list(expected.ids))


def test_released_inputs_keep_their_meaning():
    np.save("mask.npy", mask := np.tri(30, dtype=bool))
    assert md.read_graph("mask.npy") == md.Mapper().graph(mask)
    assert md.read_graph("mask.npy", descriptor="mapper") == md.Mapper().graph(mask)


def test_simplifying_and_then_scaling():
    np.save("series.npy", [10, 15, 14, 18, 12])
    tree = md.read_graph("series.npy", descriptor="sublevel", simplify=1, scale="own")
    assert (tree.values.tolist(), tree.rounding) == ([0, 0.25, 1], 0.5 / 8)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"descriptor": "contour"}, "descriptor must be"),
        ({"descriptor": "reeb", "neighbours": 4}, "only for merge trees"),
        ({"descriptor": "reeb", "scale": "shared"}, "scale must be .*own"),
        ({"descriptor": "reeb", "field": "heat"}, "no field 'heat'"),
        ({"descriptor": "reeb", "mapper": md.Mapper(lens="x")}, "takes no lens"),
        ({"descriptor": "reeb", "mapper": md.Mapper(lens=["x", "y"])}, "one lens"),
        ({"lens": "geodesic"}, "meshes and neurons"),
    ],
)
def test_options_that_cannot_apply(options, message):
    with pytest.raises(md.InputError, match=message):
        md.read_graph("plane.npy", **options)


def test_options_that_change_nothing_are_noted():
    with pytest.warns(md.MapperWarning, match="settings of a mapper"):
        md.read_graph("plane.npy", descriptor="reeb", mapper=md.Mapper(intervals=5))
    with pytest.warns(md.MapperWarning, match="no field to apply periodic"):
        md.write_graph(md.examples.line(0, 3), "line.json")
        md.read_graph("line.json", periodic=[0])


def test_transparent_pixels_are_outside_the_domain():
    alpha = np.where(np.arange(7) == 3, 0, np.full((6, 7), 255)).astype(np.uint8)
    Image.fromarray(np.dstack([VALUES[0], alpha])).save("split.png")
    with pytest.warns(md.MapperWarning, match=r"^split.png: .* transparent"):
        tree = md.read_graph("split.png", descriptor="sublevel")
    assert tree == md.merge_tree(np.where(alpha, VALUES[0], np.nan))
    assert tree.n_components == 2


def test_a_damaged_image_is_named_once():
    Path("cut.png").write_bytes(Path("plane.png").read_bytes()[:60])
    with pytest.raises(md.InputError, match=r"^cut.png: (?!cut.png)"):
        md.read_graph("cut.png", descriptor="sublevel")


def test_options_that_speak_against_the_descriptor():
    np.save("linkage.npy", [[0, 1, 0.5, 2], [2, 3, 1.5, 3]])
    with pytest.warns(md.MapperWarning, match="linkage matrix, but was read as a field"):
        md.read_graph("linkage.npy", descriptor="sublevel")
    with pytest.raises(md.InputError, match="sublevel or superlevel"):
        md.read_graph("plane.npy", descriptor="reeb", merge_tree=True)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.mtl", "newmtl a\nKa 1 1 1\nKd 0.5 0.5 0.5\n"),
        ("a.pvd", '<VTKFile type="Collection"><Collection/></VTKFile>'),
        ("a.vti.series", '{"files": [{"name": "a.vti", "time": 0}]}'),
    ],
)
def test_the_companions_of_meshes_are_skipped(name, text):
    Path("all").mkdir()
    np.save("all/plane.npy", VALUES[0])
    Path("all", name).write_text(text)
    with pytest.warns(md.MapperWarning, match=f"skipped .*{name}: it only"):
        assert list(md.read_collection("all", descriptor="reeb")) == ["plane"]


@pytest.mark.parametrize(("kind", "text"), [("i2", "-9999"), ("f4", "-3.4028235e+38")])
def test_a_geotiff_has_no_data_outside_the_domain(kind, text):
    sea = np.arange(7) != 3
    values = np.where(sea, VALUES[0].astype(float), float(text)).astype(kind)
    tifffile.imwrite("sea.tif", values, extratags=[(42113, "s", 0, text, True)])
    with pytest.warns(md.MapperWarning, match="no data"):
        tree = md.read_graph("sea.tif", descriptor="sublevel")
    assert tree == md.merge_tree(np.where(sea, VALUES[0], np.nan))


def test_a_table_of_colours_does_not_change_a_field():
    colours = np.random.default_rng(1).integers(0, 2**16, (3, 256), np.uint16)
    tifffile.imwrite("shown.tif", VALUES[0], colormap=colours)
    with pytest.warns(md.MapperWarning, match="stored values"):
        assert md.read_graph("shown.tif", descriptor="sublevel") == md.merge_tree(VALUES[0])
