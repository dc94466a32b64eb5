"""Fields on grids in raw volumes, text and NumPy's files, and the holes in them."""

import io
import tracemalloc
import zipfile
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

import mapperdist as md
from mapperdist import InputError, MapperWarning
from mapperdist.io.formats.registry import KEYS
from mapperdist.io.reading.steps import read_data, read_with_data

GDAL = Path(__file__).parent / "samples" / "gdal"  # written by GDAL 3.10, of SURFACE
SURFACE = 100.0 + np.arange(720).reshape(20, 36) % 64
SURFACE[2, 2] = SURFACE[19, 35] = SURFACE[:16, 16:32] = np.nan
PITS = np.array([[0, 1, 5, 2, 3], [1, 2, 6, 3, 4], [2, 3, 7, 4, 5]])
VOLUME = np.random.default_rng(0).permutation(24).reshape(4, 3, 2)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def values_in(path, **options):
    [(_, domain)] = read_with_data([path], {"descriptor": "sublevel", **options})
    return domain.array()


def same(a, b):
    return np.array_equal(a, b, equal_nan=True)


@pytest.mark.parametrize(
    ("name", "dtype", "options"),
    [
        ("v_4x3x2_uint8.raw", "u1", {}),
        ("v4x3x2.raw", "u1", {}),
        ("v_4X3X2_Float32.RAW", "<f4", {}),
        ("v_1x1x1_4x3x2_int16_be.raw", ">i2", {}),
        ("v_7_4_3_2_float.bin", "<f4", {}),
        ("v_unsigned_short_4x3x2.dat", "<u2", {}),
        ("v-4x3x2-16bit.raw", "<u2", {}),
        ("v_4x3x2.raw", "<f8", {"dtype": "double"}),
        ("v_2x3x4_uint8.raw", ">u2", {"shape": (4, 3, 2), "dtype": ">u2"}),
        ("v", "<f4", {"shape": [4, 3, 2], "dtype": np.float32}),
    ],
)
def test_a_raw_volume_has_x_fastest(name, dtype, options):
    saved(name, VOLUME.astype(dtype).tobytes("F"))
    assert same(values_in(name, **options), VOLUME)


def test_a_raw_volume_may_start_like_a_pickle():
    assert values_in(saved("v_2x2_uint8.raw", b"\x80\x04\x01\x02")).max() == 128


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("v_99999x99999x99999_float64.raw", "and the file has 48"),
        ("v_4x3x2_uint8.raw", "take 24 bytes, and the file has 48"),
        ("v_0x3x2_uint8.raw", "take 0 bytes"),
        ("v_4x3x2.raw", "2 bytes, of an unknown type.*dtype="),
        ("v.raw", "unknown shape.*shape="),
    ],
)
def test_a_raw_volume_is_checked_against_its_name(name, cause):
    with pytest.raises(InputError, match=cause):
        md.read_graph(saved(name, VOLUME.astype("u2").tobytes()))


def test_the_flags_of_a_raw_volume(command):
    saved("v.raw", PITS.astype(">i2").tobytes())
    outcome = command("graph", "v.raw", "--shape", "5,3", "--dtype", ">i2")
    assert "values      0 to 7" in outcome.out
    assert "raw big-endian int16" in outcome.out


def as_text(separator, top="", label="{}", rows=PITS):
    lines = (label.format(separator.join(map(str, row)), k) for k, row in enumerate(rows, 1))
    return top + "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        as_text(" "),
        as_text(","),
        as_text("\t", "# made by hand\n"),
        as_text(",", "Heights,,,,\n,,,,\n", "{},"),
        as_text(" ", "3 5\n"),
        as_text(",", ",0,1,2,3,4\n", "{1},{0}"),
        as_text(" ", '"V1" "V2" "V3" "V4" "V5"\n', '"{1}" {0}'),
        as_text(",", "Var1,Var2,Var3,Var4,Var5\n"),
        as_text(";", rows=[[f"{value},0" for value in row] for row in PITS]),
        "NCOLS 5\nNROWS 3\ncellsize 1\n" + as_text(" ", rows=PITS.reshape(5, 3)),
    ],
)
def test_a_text_grid(text):
    assert same(values_in(saved("grid.txt", text)), PITS)


def test_gaps_slices_and_single_rows_in_text():
    gaps = values_in(saved("a.csv", "1,,3,4\n,,,\n5,NaN,7,8\n"))
    assert np.isnan(gaps).sum(axis=1).tolist() == [1, 4, 1]
    assert values_in(saved("a.csv", "1,5,3,4,0\n")).tolist() == [1, 5, 3, 4, 0]
    with pytest.warns(MapperWarning, match="2 blocks of rows"):
        assert same(values_in(saved("a.txt", f"{as_text(' ')}\n{as_text(' ')}")), [PITS, PITS])
    assert same(values_in(GDAL / "esri.asc")[::-1], SURFACE)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2 3 5\n5 6 7 8 9\n", "line 2: it has 5 values, and line 1 has 4"),
        ("1 2 3 4\n5 six 7 8\n1 2 3 4\n", "line 2: 'six'"),
        ("ncols 99999999\nnrows 99999999\n1 2\n", "cut short.*has 2 values"),
        ("t,a,b,c\n0,1.5,2,3\n1,2.5,3,4\n", "choose one of .*'a'.*columns=.*format=.grid"),
        ("0.5 1.5\n1.5 2.5\n", "columns=.*format=.grid"),
    ],
)
def test_text_that_is_no_grid(text, cause):
    with pytest.raises(InputError, match=cause):
        values_in(saved("a.txt", text))


def test_a_distance_matrix_as_a_grid_is_noted():
    np.savetxt("a.txt", abs(np.arange(5.0)[:, None] ** 2 - np.arange(5) ** 2))
    with pytest.warns(MapperWarning, match="looks like a distance matrix"):
        assert values_in("a.txt").shape == (5, 5)


@pytest.mark.parametrize(
    ("options", "warning"),
    [({"series": True}, "each is one input"), ({"dtype": "u1"}, "for raw volumes")],
)
def test_an_option_that_applies_to_nothing_is_noted(options, warning):
    with pytest.warns(MapperWarning, match=warning):
        md.read_collection(saved("a.txt", as_text(" ")), descriptor="sublevel", **options)


def test_a_guess_about_text_is_overruled():
    assert values_in(saved("a.txt", "0.5 1.5\n1.5 2.5\n"), format="grid").shape == (2, 2)
    assert values_in(saved("a.txt", as_text(" ")), columns=[2]).tolist() == [5, 6, 7]
    assert values_in(saved("a.csv", "t,v\n0,1.5\n1,2.5\n"), field="v").tolist() == [1.5, 2.5]


@pytest.mark.parametrize(
    "text",
    ["v\nabout 0.5\n5\n1\n", "v\nfive\n5\n1\n", "about 0.5\n5\n1\n", "id,v\na,n.d.\nb,5\nc,1\n"],
)
def test_a_first_value_in_words_is_noted(text):
    with pytest.warns(MapperWarning) as caught:
        assert values_in(saved("a.csv", text)).tolist() == [5, 1]
    line = text.count("\n") - 2
    assert any(f"line {line}: took" in str(warning.message) for warning in caught)


@pytest.mark.parametrize("top", ["v\n", "v\n(mm)\n", "sensor 2\n"])
def test_a_plain_header_is_not(top):
    assert values_in(saved("a.csv", top + "5\n1\n")).tolist() == [5, 1]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.txt", "2\n2\n3\n5\n6\n5\n6\n9\n6\n", "Perseus's format, of 2 by 3"),
        ("a.txt", "3\n-2 1 2\n0.5\ninf\n5\n6\n", "Perseus"),
        ("a.txt", "2 1\n10 0 MINIMA\n11 1 MAXIMA\n10 11\n", "libRG.*GraphML"),
        ("a.asc", '; by hand\n("CellBody"\n (CellBody)\n (0 0 0 2)\n)\n', "Neurolucida.*SWC"),
        ("a.txt", "( (Color Red)\n (Axon)\n (0 0 0 2)\n)\n", "Neurolucida.*SWC"),
        ("a.txt", "soma {\n pt3dadd(0, 0, 0, 1)\n}\n", "NEURON.*SWC"),
        ("a.xml", "<neuroml><cell/></neuroml>", "neuron.*SWC"),
        ("a.txt", "# AmiraMesh 3D ASCII 2.0\n1 2 3\n", "Amira"),
        ("a.txt", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n", "Gmsh.*vtu"),
        ("a.node", "2 3 0 0\n1 0 0 0\n2 1 0 0\n", "TetGen"),
        ("a.dat", 'VARIABLES="X"\nZONE N=3, E=1, F=FEPOINT\n0\n1\n2\n', "Tecplot"),
        ("a.dat", "ObjectFileName: a.raw\nResolution: 4 3 2\n", "raw volume.*shape="),
    ],
)
@pytest.mark.parametrize("descriptor", [None, "sublevel"])
def test_a_file_that_is_known_is_never_a_table(name, text, cause, descriptor):
    with pytest.raises(InputError, match=cause):
        md.read_graph(saved(name, text), descriptor=descriptor)


@pytest.mark.parametrize("name", ["a.node", "a.inp", "a.cube", "a.msk", "a_4x3.raw"])
@pytest.mark.parametrize("top", ["", "x y z\n", "# a cloud\n"])
def test_a_plain_table_is_one_under_another_formats_name(name, top):
    text = top + "0.5 1 2\n1.5 0 3\n2 2.5 4\n1 1 5.5\n"
    assert np.array_equal(read_data(saved(name, text)), read_data(saved("a.txt", text)))


def test_a_mask_is_a_companion_only_beside_its_image():
    Image.fromarray(np.pad(np.ones((9, 9), bool), 1)).save("a.tif.msk", "TIFF")
    assert md.read_graph("a.tif.msk").n_components == 1
    saved("a.tif", Path("a.tif.msk").read_bytes())
    with pytest.raises(InputError, match="only says more"):
        md.read_graph("a.tif.msk")


@pytest.mark.parametrize("format", KEYS)
def test_a_missing_file_is_called_so_in_any_format(format):
    with pytest.raises(InputError, match="No such file"):
        md.read_graph("absent_2x2", format=format)


@pytest.mark.parametrize(
    ("declared", "written"), [("-3.4028234663852886e+38", "-3.4028235e38"), ("\u22129999", "-9999")]
)
def test_esri_spells_no_data_in_two_ways(declared, written):
    text = f"ncols 2\nnrows 2\nNODATA_value {declared}\n1 2\n3 {written}\n"
    assert np.array_equal(values_in(saved("a.asc", text)), [[1, 2], [3, np.nan]], equal_nan=True)


def test_unless_it_is_said_to_be_one():
    signal = [2, 1, 2, 5, 6]
    assert values_in(saved("a.txt", "\n".join(map(str, signal))), format="table").tolist() == signal


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_an_archive(save):
    save("one.npz", v=PITS, title="pits", dt=0.5, extra=np.array([{}]))
    assert same(values_in("one.npz"), PITS)
    save("two.npz", b=PITS, a=-PITS, times=[0, 1])
    assert same(values_in("two.npz", field="a"), -PITS)
    mapper = md.Mapper(intervals=1)
    assert md.read_graph("two.npz", field="a", mapper=mapper) == mapper.graph(-PITS.astype(float))
    with pytest.raises(InputError, match=r"choose one of 'b', 'a', 'times'.*field=.*series="):
        values_in("two.npz")
    with pytest.warns(MapperWarning, match="left out 'times'"):
        steps = md.read_collection("two.npz", series=True, descriptor="sublevel")
    assert [*steps.items()] == [("b", md.merge_tree(PITS)), ("a", md.merge_tree(-PITS))]


def test_a_damaged_archive():
    np.savez_compressed(stream := io.BytesIO(), v=PITS)
    with pytest.raises(InputError, match="cut short or damaged"):
        values_in(saved("a.npz", stream.getvalue()[:-30]))
    with zipfile.ZipFile("a.npz", "w") as archive, archive.open("v.npy", "w") as member:
        header = {"shape": (10**6, 10**6), "fortran_order": False, "descr": "<f8"}
        np.lib.format.write_array_header_1_0(member, header)
    with pytest.raises(InputError, match="0 bytes for the shape"):
        values_in("a.npz")


def test_an_array_as_steps_or_as_vectors():
    np.save("v.npy", VOLUME)
    steps = md.read_collection("v.npy", series=True, descriptor="sublevel")
    assert steps == {f"v_{k}": md.merge_tree(VOLUME[k]) for k in range(4)}
    lengths = md.merge_tree(np.linalg.norm(VOLUME, axis=-1))
    assert np.allclose(md.read_graph("v.npy", magnitude=True).values, lengths.values)
    np.save("c.npy", [3 + 4j, 1, -9999])
    assert sorted(md.read_graph("c.npy", magnitude=True, nodata=-9999).values) == [1, 5]


@pytest.mark.parametrize("suffix", ["npy", "txt"])
def test_a_series_holds_one_field_at_a_time(suffix, monkeypatch):
    from mapperdist.io.reading import field_builder

    field, held = np.zeros((50, 100)), []
    for step in range(8):
        (np.save if suffix == "npy" else np.savetxt)(f"{step}.{suffix}", field)

    def graph_of(domain, options):
        held.append(tracemalloc.get_traced_memory()[0])
        return md.ReebGraph([0.0], [])

    monkeypatch.setattr(field_builder, "graph_of", graph_of)
    tracemalloc.start()
    try:
        md.read_collection(".", descriptor="sublevel")
    finally:
        tracemalloc.stop()
    assert abs(held[-1] - held[2]) < 2 * field.nbytes


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_netcdfs_fill_value_is_a_hole(dtype):
    np.save("a.npy", np.array([1, 4, 9.96921e36], dtype))
    with pytest.warns(MapperWarning, match="NetCDF's fill value"):
        assert same(values_in("a.npy"), [1, 4, np.nan])
    assert values_in("a.npy", nodata=np.nan)[2] > 9e36


def test_another_customary_fill_value_is_noted():
    np.save("a.npy", [1, -9999, 4])
    with pytest.warns(MapperWarning, match=r"took -9999 for data.*\(nodata=-9999\)"):
        assert values_in("a.npy").min() == -9999
    assert same(values_in("a.npy", nodata=-9999), [1, np.nan, 4])
    np.save("a.npy", np.array([-32768, -100, 32767], "i2"))
    assert values_in("a.npy").min() == -32768


@pytest.mark.parametrize("path", sorted(GDAL.glob("*.tif")), ids=lambda path: path.stem)
def test_the_holes_of_a_geotiff(path):
    with pytest.warns(MapperWarning) as caught:
        assert same(values_in(path), SURFACE)
    assert any("hold no data" in str(warning.message) for warning in caught)


def test_gdals_files_beside_an_image():
    tifffile.imwrite("a.tif", PITS.astype("i2"))
    saved("a.tif.aux.xml", "<PAMDataset><NoDataValue>7.0E+00</NoDataValue></PAMDataset>")
    saved("a.tfw", "1\n0\n0\n-1\n5\n5\n")
    with pytest.warns(MapperWarning, match="skipped|no data"):
        [tree] = md.read_collection(".", descriptor="sublevel").values()
    assert tree.values.max() == 6


def by_pillow(image, **options):
    image.save(stream := io.BytesIO(), **options)
    return stream.getvalue()


STORED = {
    "12-bit PGM": b"P5 5 3 4095\n" + PITS.astype(">u2").tobytes(),
    "3-bit PGM": b"P5\n# dim\n5 3\n7\n" + PITS.astype("u1").tobytes(),
    "text PGM": b"P2 5 3 1000\n" + as_text(" ").encode(),
    "PPM": b"P6 5 3 100\n" + PITS.repeat(3).astype("u1").tobytes(),
    "12-bit JPEG 2000": imagecodecs.jpeg2k_encode(PITS.astype("u2"), bitspersample=12),
    "4-bit JPEG 2000": imagecodecs.jpeg2k_encode(PITS.astype("u1"), bitspersample=4),
    "signed JPEG 2000": imagecodecs.jpeg2k_encode(PITS.astype("i2"), codecformat="j2k"),
    "PNG": by_pillow(Image.fromarray(PITS.astype("u1")), format="PNG"),
}


@pytest.mark.parametrize("kind", STORED)
def test_an_image_keeps_its_stored_values(kind):
    assert same(values_in(saved("image", STORED[kind])), PITS)
