"""NRRD, NIfTI, MetaImage, MRC and NetCDF, as their own libraries write them."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import mapperdist as md
from mapperdist.io.reading.steps import read_domain
from tests.io.volumes.make import DIRECTIONS, HOLES, ORIGIN, STEPS, VALUES

pytest.importorskip("vtkmodules")

SAMPLES = Path(__file__).parent / "volumes"
SINGLE = (
    "raw.nrrd ascii.nrrd bzip2.nrrd big_endian.nrrd apart.nhdr scaled.nii.gz second.nii pair.hdr "
    "packed.mha detached.mhd bytes.mrc floats.mrc"
)


def same(graph, values):
    expected = md.merge_tree(values)
    return (graph, list(graph.ids)) == (expected, list(expected.ids))


@pytest.mark.parametrize("name", SINGLE.split())
def test_values_axes_and_coordinates(name):
    tree = md.read_graph(SAMPLES / name)
    assert same(tree, VALUES)
    assert tree.places == pytest.approx(ORIGIN + np.array(tree.ids) @ DIRECTIONS, abs=1e-5)


@pytest.mark.parametrize("name", ["steps.nrrd", "steps.nii", "time.nc", "valid_time.nc"])
def test_an_axis_of_time_makes_a_series(name):
    series = md.read_collection(SAMPLES / name)
    assert list(series) == ["0", "1"]
    assert all(map(same, series.values(), STEPS))
    assert same(md.read_graph(f"{SAMPLES / name}:1"), STEPS[1])


def test_a_volume_of_vectors():
    with pytest.raises(md.InputError, match=r"vector of 2 components.*magnitude=True"):
        md.read_graph(SAMPLES / "vectors.nrrd")
    tree = md.read_graph(SAMPLES / "vectors.nrrd", magnitude=True)
    assert same(tree, np.hypot(*STEPS.astype(float)))


@pytest.mark.parametrize("name", ["packed", "bytes", "missing", "unwritten", "ranged"])
def test_each_way_to_mark_missing_values(name):
    tree = md.read_graph(SAMPLES / "holes.nc", field=name)
    assert same(tree, np.where(HOLES, np.nan, VALUES))
    assert tree.places[:, 1].tolist() == [[60, 50, 20, 10][lat] for _, lat, _ in tree.ids]
    assert "level, lat, lon; without missing values" in tree.reading


def test_coordinates_are_not_offered_as_fields():
    with pytest.raises(md.InputError, match=r"one of 'bytes', 'missing', 'packed', 'ranged', 'unw"):
        md.read_graph(SAMPLES / "holes.nc")


def test_a_header_and_its_values_are_one_item(tmp_path):
    for stem in "apart", "detached", "pair", "scaled":
        for path in SAMPLES.glob(f"{stem}.*"):
            shutil.copy(path, tmp_path)
    assert list(md.read_collection(tmp_path)) == ["apart", "detached", "pair", "scaled"]


@pytest.mark.parametrize("name", ["apart.nhdr", "detached.mhd", "pair.hdr"])
def test_values_that_are_missing(tmp_path, name):
    with pytest.raises(md.InputError, match="which is missing"):
        md.read_graph(shutil.copy(SAMPLES / name, tmp_path))


@pytest.mark.parametrize(("name", "form"), [("long.mha", "MET_LONG"), ("halves.mrc", "mode 12")])
def test_rare_forms_are_refused_by_name(name, form):
    with pytest.raises(md.InputError, match=f"{form}.* not read; (export|save)"):
        md.read_graph(SAMPLES / name)


@pytest.mark.parametrize(
    "name",
    [
        "raw.nrrd",
        "ascii.nrrd",
        "big_endian.nrrd",
        "scaled.nii.gz",
        "second.nii",
        "packed.mha",
        "floats.mrc",
        "time.nc",
        "valid_time.nc",
    ],
)
def test_a_cut_file_is_refused(tmp_path, capfd, name):
    data = (SAMPLES / name).read_bytes()
    for end in 30, len(data) // 2, len(data) - 20:
        (tmp_path / name).write_bytes(data[:end])
        with pytest.raises(md.InputError, match=f"{name}.*(cut short|damaged)"):
            md.read_collection(tmp_path / name)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("raw.nrrd", b"3 4 5", b"999 999 999"),
        ("big_endian.nrrd", b"3 4 5", b"999 999 999"),
        ("packed.mha", b"3 4 5", b"999 999 999"),
        ("steps.nii", b"\3\0\4\0\5\0", b"\0\2\0\2\0\2"),
        ("floats.mrc", b"\3\0\0\0\4\0\0\0\5\0\0\0", b"\0\2\0\0\0\2\0\0\0\2\0\0"),
        ("holes.nc", b"lon\0\0\0\0\5", b"lon\0\0\1\0\0"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_size_is_checked_against_the_file(tmp_path, name, old, new):
    (tmp_path / name).write_bytes((SAMPLES / name).read_bytes().replace(old, new, 1))
    with pytest.raises(md.InputError, match=r"declares [\d,]+ bytes|it lacks values"):
        md.read_graph(tmp_path / name, field="packed" if name == "holes.nc" else None)


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("i1", "signed char, int8, int8_t"),
        ("u1", "uchar, unsigned char, uint8_t"),
        ("i2", "short, short int, signed short int, int16"),
        ("u2", "ushort, unsigned short, unsigned short int, uint16"),
        ("i4", "int, signed int, int32_t"),
        ("u4", "uint, unsigned int, uint32"),
        ("i8", "longlong, long long int, signed long long, int64"),
        ("u8", "ulonglong, unsigned long long int, uint64_t"),
        ("f4", "float"),
        ("f8", "double"),
    ],
)
def test_nrrd_takes_each_spelling_of_a_type(tmp_path, code, names):
    values = np.array([-3, 0, 7]).astype(f">{code}")
    for name in names.split(", "):
        header = f"NRRD0004\ntype: {name}\nsizes: 3\nencoding: raw\nendian: big\n\n"
        (path := tmp_path / "a.nrrd").write_bytes(header.encode() + values.tobytes())
        found = read_domain(path).array()
        assert (found.dtype.str[1:], found.tolist()) == (code, values.tolist())


@pytest.mark.parametrize("key", ["TransformMatrix", "Orientation"])
def test_a_turned_metaimage_lists_the_direction_of_each_axis(tmp_path, key):
    shutil.copy(SAMPLES / "detached.raw", tmp_path)
    header = (SAMPLES / "detached.mhd").read_text()
    turned = header.replace("TransformMatrix = 0 1 0 1 0 0 0 0 1", f"{key} = 0 1 0 0 0 1 1 0 0")
    (tmp_path / "a.mhd").write_text(turned)
    tree = md.read_graph(tmp_path / "a.mhd")
    steps = [[0, 2, 0], [0, 0, 3], [4, 0, 0]]
    assert tree.places == pytest.approx(ORIGIN + np.array(tree.ids) @ steps)
