"""Mesh and VTK files, written by other libraries or by hand, whole and damaged."""

import struct

import numpy as np
import pytest

import mapperdist as md
from mapperdist.io.formats import vtk_readers
from tests.fields.test_objects import torus

meshio, trimesh = pytest.importorskip("meshio"), pytest.importorskip("trimesh")
pytest.importorskip("vtkmodules")

POINTS, FACES = torus(6, 5)
POINTS = (POINTS * 64).round() / 64  # exact in every format
HEAT = POINTS @ (1, 2, 4)

HOUSE = "0 0 0\n2 0 0\n2 0 2\n0 0 2\n1 0 3\n"  # a square, and a triangle on it
HOUSE_OBJ = "".join(f"v {line}\n" for line in HOUSE.splitlines())
PLY = (
    "ply\nformat {} 1.0\nelement vertex {}\nproperty double x\nproperty double y\n"
    "property double z\nelement face 2\nproperty list uchar int vertex_indices\nend_header\n"
)
VTI = """<VTKFile type="ImageData"><ImageData WholeExtent="{0}"><Piece Extent="{0}">
{1}</Piece></ImageData></VTKFile>
"""
LEGACY = "# vtk DataFile Version 3.0\ntitle\nASCII\nDATASET "


def vti(*names, extent="0 2 0 1 0 0", on="PointData", numbers="0 5 1 6 7 8", components=1):
    arrays = "".join(
        f'<DataArray type="Float32" Name="{name}" NumberOfComponents="{components}" '
        f'format="ascii">{numbers}</DataArray>'
        for name in names
    )
    return VTI.format(extent, f"<{on}>{arrays}</{on}>")


def saved(folder, name, content):
    (path := folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.fixture(
    params=[
        "vtu",
        "text.vtu",
        "vtk",
        "text.vtk",
        "ply",
        "text.ply",
        "stl",
        "text.stl",
        "off",
        "obj",
    ]
)
def written(request, tmp_path):
    path, mesh = (
        tmp_path / f"torus.{request.param}",
        meshio.Mesh(POINTS, [("triangle", FACES.astype(np.int32))], {"heat": HEAT}),
    )
    binary = {} if request.param in ("off", "obj") else {"binary": "text" not in request.param}
    mesh.write(path, **binary)
    return path


def shape(graph):
    return sorted(map(sorted, graph.values[graph.edges].tolist()))


def test_each_format_gives_the_graph_of_the_arrays(written):
    assert shape(md.read_graph(written, lens="z")) == shape(md.reeb_graph(POINTS[:, 2], FACES))
    if written.suffix in (".vtu", ".vtk", ".ply"):
        assert md.read_graph(written) == md.merge_tree(HEAT, FACES)


def test_a_cut_file_is_never_read_in_silence(written, capfd):
    data = written.read_bytes()
    capfd.readouterr()
    for end in np.linspace(0, len(data) - 12, 12).astype(int):
        written.write_bytes(data[:end].rstrip() if written.suffix == ".obj" else data[:end])
        with pytest.raises((md.InputError, md.MapperWarning), match=written.name):
            md.read_graph(written, descriptor="reeb")
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.off", f"# a house\nOFF\n\n5 2 0\n{HOUSE}4 0 1 2 3\n3 3 2 4"),
        ("a.off", "COFF5 2 0\n" + HOUSE.replace("\n", " 9 9 9 9\n") + "4 0 1 2 3 9 9 9\n3 3 2 4\n"),
        (
            "a.obj",
            f"mtllib no\n{HOUSE_OBJ}vt 0 0\nvt 1 1\nf 1/1 2/1 3/1 4/1\ng b\nf 4/2 3/2 -1/2\n",
        ),
        ("a.obj", f"{HOUSE_OBJ}l 1 3 5\n".replace("\n", "\r\n").encode("utf-16")),
        ("a.ply", PLY.format("ascii", 5) + HOUSE + "4 0 1 2 3\n3 3 2 4\n"),
        (
            "a.ply",
            PLY.format("binary_little_endian", 5).encode()
            + struct.pack("<15dB4iB3i", *map(float, HOUSE.split()), 4, 0, 1, 2, 3, 3, 3, 2, 4),
        ),
        ("a.vtk", f"{LEGACY}POLYDATA\nPOINTS 5 float\n{HOUSE}TRIANGLE_STRIPS 1 6\n5 0 1 3 2 4\n"),
    ],
    ids=lambda value: value[:5],
)
def test_dialects_keep_the_vertex_numbers(tmp_path, name, content):
    graph = md.read_graph(saved(tmp_path, name, content))
    assert (graph.values.tolist(), list(graph.ids), graph.n_edges) == ([0, 3], [0, 4], 1)


def test_a_grid_and_the_choice_of_its_field(tmp_path):
    expected = md.merge_tree([[0, 6], [5, 7], [1, 8]])
    legacy = (
        f"{LEGACY}STRUCTURED_POINTS\nDIMENSIONS 3 2 1\nORIGIN 0 0 0\nSPACING 1 1 1\nPOINT_DATA 6\n"
        "SCALARS a int\nLOOKUP_TABLE default\n0 0 0 0 0 0\n"
        "SCALARS b int\nLOOKUP_TABLE default\n0 5 1 6 7 8\n"
    )
    for path in saved(tmp_path, "a.vti", vti("a", "b")), saved(tmp_path, "a.vtk", legacy):
        graph = md.read_graph(path, field="b")
        assert (graph, list(graph.ids)) == (expected, [(0, 0), (2, 0), (1, 0), (2, 1)])
        with pytest.raises(md.InputError, match=r"choose one of 'a', 'b'.*field="):
            md.read_graph(path)


@pytest.mark.parametrize("suffix", ["off", "obj", "ply", "vtk"])
def test_a_file_without_faces_is_a_cloud(tmp_path, suffix):
    angles = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    ring = np.column_stack([0 * angles, np.cos(angles), np.sin(angles)]).round(3)
    meshio.Mesh(ring, []).write(path := tmp_path / f"ring.{suffix}")
    assert md.read_graph(path) == md.Mapper().graph(ring)
    with pytest.raises(md.InputError, match="points without faces"):
        md.read_graph(path, descriptor="reeb")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.off", f"OFF\n5 1 0\n{HOUSE}3 0 1 9\n", "names vertex 9, which is missing"),
        ("a.obj", f"{HOUSE_OBJ}f 1 2 9\n", "names vertex 9, which is missing"),
        ("a.ply", PLY.format("ascii", 5) + HOUSE + "3 0 1 2\n3 0 1 9\n", "names vertex 9"),
        ("a.vtk", f"{LEGACY}POLYDATA\nPOINTS 5 float\n{HOUSE}POLYGONS 1 4\n3 0 1 9\n", "vertex 9"),
        ("a.ply", PLY.format("ascii", 5) + HOUSE + "3 0 1 2\n3 0 1\n", "cut short"),
        ("a.obj", "v 0 0 0\nv nan 0 1\nv 1 1 1\nf 1 2 3\n", "vertex 1 is at|damaged"),
        ("a.obj", "Hello\n", "no vertices"),
        ("a.vti", "Hello\n", "not the kind of file"),
        ("a.vti", vti("a", numbers="1 2 3"), "damaged or cut short"),
        ("a.vti", vti("a", components=2, numbers="1 " * 12), "'a' is a vector of 2"),
        ("a.vti", vti("a", extent="0 999 0 999 0 999"), "declares 1,000,000,000"),
        ("a.vtk", f"{LEGACY}POLYDATA\nPOINTS 900000000 float\n0 0 0\n", "declares 900,000,000"),
        ("a.off", "OFF\n900000000 0 0\n0 0 0\n", "declares 900,000,000"),
        ("a.ply", PLY.format("binary_big_endian", 900000000), "declares 900,000,000"),
        ("a.stl", bytes(80) + struct.pack("<I", 900000000), "declares 900,000,000"),
    ],
    ids=lambda value: value[:12],
)
def test_bad_files(tmp_path, capfd, name, content, message):
    with pytest.raises(md.InputError, match=f"{name}: .*({message})"):
        md.read_graph(saved(tmp_path, name, content))
    assert capfd.readouterr() == ("", "")


def test_without_the_extra(tmp_path, monkeypatch):
    monkeypatch.setattr(vtk_readers, "find_spec", lambda _: None)
    with pytest.raises(md.InputError, match="pip install vtk"):
        md.read_graph(saved(tmp_path, "a.vti", vti("a")))
